package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/reckon"
)

// The paper's tanks send every 10 seconds. Ours also do when they would be reckoned a metre off.
var reckoning = reckon.Policy{Attribute: "motion", Threshold: 1, Heartbeat: 10 * fdk.Second}

// An asker leaves the work to agents. It sends its motion only when that cannot be reckoned, asks
// the reflector for its threat, and has the firing tanks keep back the shells that do not hit it.
type asker struct {
	motion reckon.Publisher[reckon.FirstOrder]
	answer string
}

func newAsker() lookout { return new(asker) }

func (a *asker) start(f *fdk.Federate, tank *fdk.Object) error {
	a.motion = reckon.Publisher[reckon.FirstOrder]{Object: tank, Policy: &reckoning}
	hitsMe := fdk.Filter{Where: fmt.Sprintf("values.hit == b%q", f.Name())}
	return errors.Join(f.SubscribeInteraction(0, "Threat", nil), f.SubscribeInteractionFiltered(0, "Shell", nil, hitsMe))
}

func (a *asker) report(f *fdk.Federate, at fdk.Time, motion reckon.FirstOrder) error {
	if _, err := a.motion.Update(at, motion); err != nil {
		return err
	}
	_, err := f.Send(at, "Query", nil, fdk.Floats("position", motion.Position[:2]...))
	return err
}

func (a *asker) hear(e fdk.Event) { a.answer = e.Value("tank").Text() }
func (a *asker) threat() string   { return a.answer }

// reflect is the paper's threat reflector. It reckons where every tank is, and answers each query.
func (b *battle) reflect(ctx context.Context, f *fdk.Federate) error {
	if err := errors.Join(f.Subscribe(0, "Tank", nil, "motion"), f.SubscribeInteraction(0, "Query", nil)); err != nil {
		return err
	}
	tanks := reckon.NewReceiver[reckon.FirstOrder]("motion")
	for f.Now() < battleEnd {
		events, err := f.Next(ctx, battleEnd)
		for _, e := range events { // all the motions of an instant come before any answer
			b.count(e)
			err = errors.Join(err, tanks.Observe(e))
		}
		if err = errors.Join(err, answer(f, events, tanks)); err != nil {
			return err
		}
	}
	return nil
}

func answer(f *fdk.Federate, events []fdk.Event, tanks *reckon.Receiver[reckon.FirstOrder]) error {
	names := tanks.Names()
	for _, query := range events {
		if query.Kind != fdk.Receive {
			continue
		}
		s := searchFrom(placeIn(query))
		for _, name := range names {
			if place, _ := tanks.Position(name, query.At); name.From != query.From {
				s.consider(name.Object, place)
			}
		}
		if _, err := f.SendTo(query.At+1, "Threat", []string{query.From}, nil, fdk.Text("tank", s.nearest)); err != nil {
			return err
		}
	}
	return nil
}
