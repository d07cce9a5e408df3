package fdk_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/sddm/sddm/fdk"
)

// A ship sails east, and a lighthouse sees it while it is near. The ship stamps its whole voyage at
// once and resigns; the lighthouse still gets just what lies in its region.
func Example() {
	sea := fdk.Federation{
		Dimensions: []fdk.Dimension{{Name: "east", Hi: 100}, {Name: "north", Hi: 100}},
		Objects:    []fdk.ObjectClass{{Name: "Ship", Attributes: []string{"position"}}},
		Members:    []fdk.Member{{Name: "fleet"}, {Name: "lighthouse", ScopeEvents: true}},
	}
	fleet := func(_ context.Context, f *fdk.Federate) error {
		place := f.NewUpdateRegion()
		ship, err := f.Register(0, "Ship", "Argo")
		err = errors.Join(err, ship.Associate(0, place, "position"))
		for t := range fdk.Time(10) {
			east := 10 * float64(t)
			_, refusal := ship.Update(t, fdk.Floats("position", east, 50))
			err = errors.Join(err, refusal, place.Set(t, fdk.Point(east, 50)))
		}
		return err
	}
	lighthouse := func(ctx context.Context, f *fdk.Federate) error {
		beam := f.NewSubscriptionRegion()
		if err := errors.Join(beam.Set(0, fdk.Around(10, 45, 45)), f.Subscribe(0, "Ship", beam, "position")); err != nil {
			return err
		}
		return f.Handle(ctx, fdk.MaxTime, func(e fdk.Event) error {
			fmt.Println(e.At, e.Kind, e.Object, e.Value("position").Floats())
			return nil
		})
	}
	models := map[string]fdk.Model{"fleet": fleet, "lighthouse": lighthouse}
	if err := fdk.Run(context.Background(), fdk.Local(), sea, models); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 4 enter Argo []
	// 4 reflect Argo [40 50]
	// 5 reflect Argo [50 50]
	// 6 leave Argo []
}

// A question and its answer take no time at all.
func ExampleFederate_NextAvailable() {
	market := fdk.Federation{
		Interactions: []fdk.InteractionClass{{Name: "Ask"}, {Name: "Quote", Parameters: []string{"price"}}},
		Members:      []fdk.Member{{Name: "buyer"}, {Name: "seller"}},
	}
	buyer := func(ctx context.Context, f *fdk.Federate) error {
		_, err := f.Send(7, "Ask", nil)
		if err := errors.Join(err, f.SubscribeInteraction(0, "Quote", nil)); err != nil {
			return err
		}
		quotes, err := f.NextAvailable(ctx, fdk.MaxTime)
		for _, e := range quotes {
			fmt.Println("asked at 7, and quoted", e.Value("price").Float(0), "at", e.At)
		}
		return err
	}
	seller := func(ctx context.Context, f *fdk.Federate) error {
		if err := f.SubscribeInteraction(0, "Ask", nil); err != nil {
			return err
		}
		if _, err := f.NextAvailable(ctx, fdk.MaxTime); err != nil {
			return err
		}
		_, err := f.Send(f.Now(), "Quote", nil, fdk.Floats("price", 12.5))
		return err
	}
	models := map[string]fdk.Model{"buyer": buyer, "seller": seller}
	if err := fdk.Run(context.Background(), fdk.Local(), market, models); err != nil {
		log.Fatal(err)
	}
	// Output: asked at 7, and quoted 12.5 at 7
}

// A clock that is stopped takes back the chime that it had planned.
func ExampleMessage_Retract() {
	house := fdk.Federation{
		Interactions: []fdk.InteractionClass{{Name: "Chime"}},
		Members:      []fdk.Member{{Name: "clock"}, {Name: "sleeper"}},
	}
	clock := func(ctx context.Context, f *fdk.Federate) error {
		_, errAt6 := f.Send(6, "Chime", nil)
		at7, errAt7 := f.Send(7, "Chime", nil)
		_, err := f.Advance(ctx, 6)
		return errors.Join(errAt6, errAt7, err, at7.Retract())
	}
	sleeper := func(ctx context.Context, f *fdk.Federate) error {
		if err := f.SubscribeInteraction(0, "Chime", nil); err != nil {
			return err
		}
		return f.Handle(ctx, 12, func(e fdk.Event) error {
			fmt.Println("woken at", e.At)
			return nil
		})
	}
	models := map[string]fdk.Model{"clock": clock, "sleeper": sleeper}
	if err := fdk.Run(context.Background(), fdk.Local(), house, models); err != nil {
		log.Fatal(err)
	}
	// Output: woken at 6
}

// A federate that is run by hand, and a stamp that breaks its lookahead.
func ExampleJoin() {
	ctx := context.Background()
	tower := fdk.Federation{
		Interactions: []fdk.InteractionClass{{Name: "Chime"}},
		Members:      []fdk.Member{{Name: "clock", Lookahead: 5}},
	}
	f, err := fdk.Join(ctx, fdk.Local(), tower, "clock")
	if err != nil {
		log.Fatal(err)
	}
	defer f.Fail(nil) // so that nobody is left waiting after a panic or an early return

	if _, err := f.Advance(ctx, 10); err != nil {
		return
	}
	_, err = f.Send(12, "Chime", nil)
	if early, ok := errors.AsType[*fdk.StampError](err); ok {
		fmt.Println(early)
		_, err = f.Send(early.Earliest, "Chime", nil)
	}
	fmt.Println(errors.Join(err, f.Close(ctx)))
	// Output:
	// federate "clock": time 12 is too early; the earliest legal one is 15
	// <nil>
}

// A visitor joins a town whose clock is at 10, knowing only the town's name.
func ExampleAdmit() {
	ctx, transport := context.Background(), fdk.Local()
	town := fdk.Federation{
		Name: "town", Open: true,
		Interactions: []fdk.InteractionClass{{Name: "Chime"}},
		Members:      []fdk.Member{{Name: "clock"}},
	}
	clock, err := fdk.Join(ctx, transport, town, "clock")
	if err != nil {
		log.Fatal(err)
	}
	_, errAt6 := clock.Send(6, "Chime", nil)
	_, errAt12 := clock.Send(12, "Chime", nil)
	_, err = clock.Advance(ctx, 10)
	if err := errors.Join(errAt6, errAt12, err); err != nil {
		log.Fatal(err)
	}

	visitor, err := fdk.Admit(ctx, transport, fdk.Federation{Name: "town"}, fdk.Member{Name: "visitor"})
	if err := errors.Join(err, clock.Resign()); err != nil {
		log.Fatal(err)
	}
	err = visitor.Run(ctx, func(ctx context.Context, f *fdk.Federate) error {
		fmt.Println("arrived at", f.Now())
		if err := f.SubscribeInteraction(f.Now()+1, "Chime", nil); err != nil {
			return err
		}
		return f.Handle(ctx, fdk.MaxTime, func(e fdk.Event) error {
			fmt.Println("heard a chime at", e.At)
			return nil
		})
	})
	if err := errors.Join(err, clock.Close(ctx)); err != nil {
		log.Fatal(err)
	}
	// Output:
	// arrived at 10
	// heard a chime at 12
}
