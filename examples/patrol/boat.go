package main

import (
	"context"
	"encoding/json"
	"errors"
	"log"
	"math"
	"math/rand/v2"

	"github.com/sddm/sddm/fdk"
)

const (
	baySide  = 100
	sight    = 15
	stride   = 10
	patience = 20 // minutes alone before a distress call
)

var errBreakdown = errors.New("it broke down")

// A logbook is all of a boat's state that the federation does not keep for it.
type logbook struct {
	Minute           fdk.Time // that it has asked for
	X, Y             float64
	Sightings, Calls int
	CallAt           fdk.Time // the stamp of its distress call; 0 if none is pending
}

// saved is what a boat hands to a checkpoint. Handles cannot be saved, but their IDs can.
type saved struct {
	Log              logbook
	Spot, View, Call uint64
}

type boat struct {
	number  uint64
	breakAt fdk.Time
	log     *logbook

	hull *fdk.Object
	spot *fdk.UpdateRegion
	view *fdk.SubscriptionRegion
	call fdk.Message // stamped ahead, and retracted if company comes first
}

func (b *boat) live(ctx context.Context, f *fdk.Federate) error {
	f.OnCheckpoint(b.save)
	if err := b.begin(f); err != nil {
		return err
	}
	// A checkpoint is taken within a request for time, so the loop begins with one: a restored boat
	// repeats the request, and none of the calls before it.
	for {
		events, err := f.Advance(ctx, b.log.Minute)
		if err != nil {
			return err
		}
		met := b.note(events)
		switch b.log.Minute {
		case lastMinute:
			return nil
		case b.breakAt - 1:
			return errBreakdown
		}
		b.log.Minute++
		if err := errors.Join(b.sail(), b.signal(f, met)); err != nil {
			return err
		}
	}
}

func (b *boat) begin(f *fdk.Federate) (err error) {
	if restored := f.Restored(); restored != nil {
		log.Printf("%s goes on from minute %d", f.Name(), restored.At)
		return b.restore(restored)
	}
	b.hull, err = f.Register(0, "Boat", "hull")
	b.spot, b.view = f.NewUpdateRegion(), f.NewSubscriptionRegion()
	return errors.Join(err, b.hull.Associate(0, b.spot, "position"), b.sail(),
		f.Subscribe(0, "Boat", b.view, "position"), f.SubscribeInteraction(0, "Distress", nil))
}

func (b *boat) save() ([]byte, error) {
	return json.Marshal(saved{*b.log, b.spot.ID(), b.view.ID(), b.call.ID()})
}

func (b *boat) restore(restored *fdk.Restored) error {
	var s saved
	if err := json.Unmarshal(restored.State, &s); err != nil {
		return err
	}
	*b.log, b.hull = s.Log, restored.Object("hull")
	b.spot, b.view, b.call = restored.UpdateRegion(s.Spot), restored.SubscriptionRegion(s.View), restored.Message(s.Call)
	return nil
}

func (b *boat) note(events []fdk.Event) (met int) {
	for _, e := range events {
		if e.Kind == fdk.Reflect {
			met++
		} else {
			b.log.Calls++
		}
	}
	b.log.Sightings += met
	return met
}

// sail draws from a generator of the boat and the minute, which then needs no saving.
func (b *boat) sail() error {
	l, random := b.log, rand.New(rand.NewPCG(b.number, uint64(b.log.Minute)))
	step := func(from float64) float64 {
		return math.Mod(from+float64(random.IntN(2*stride+1)-stride)+baySide, baySide)
	}
	l.X, l.Y = step(l.X), step(l.Y)
	_, err := b.hull.Update(l.Minute, fdk.Floats("position", l.X, l.Y))
	return errors.Join(err, b.spot.Set(l.Minute, fdk.Point(l.X, l.Y)), b.view.Set(l.Minute, fdk.Around(sight, l.X, l.Y)))
}

func (b *boat) signal(f *fdk.Federate, met int) (err error) {
	switch pending := b.log.CallAt >= b.log.Minute; {
	case pending && met > 0:
		b.log.CallAt = 0
		return b.call.Retract()
	case !pending && met == 0:
		b.log.CallAt = b.log.Minute + patience
		b.call, err = f.Send(b.log.CallAt, "Distress", nil)
	}
	return err
}
