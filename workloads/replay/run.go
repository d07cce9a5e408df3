package replay

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/sddm/sddm/fdk"
)

// Options says where a plan runs, and what is kept of it. None of it changes a delivery.
type Options struct {
	Transport  fdk.Transport // nil: in this process
	Federation string        // its name on the transport
	Only       []int         // the federates that run here; nil: all
	Record     bool          // keep every delivery, for Verify and WriteDeliveries
	Federate   []fdk.Option

	// Joined, if set, is called from each federate's goroutine before its first call.
	Joined func(*fdk.Federate)
	// Progress, if set, is called by one federate after each of its grants.
	Progress func(now, duration int64)
}

// An Outcome is what one federate did and saw.
type Outcome struct {
	Federate     int
	Entities     int
	Stats        fdk.Stats
	SharedGroups []keyBlock // those in Stats that other federates may count too
	Digest       uint64
	Deliveries   []Delivery // if recorded
	Began, Done  time.Time  // its first call and its last grant
}

// A Delivery is an update that a federate received.
type Delivery struct {
	Instant uint32 // its time, in periods
	Entity  uint32 // its place in the plan's tracks
}

// Run runs the plan, and returns an outcome for each federate that ran here, in order.
func (p *Plan) Run(ctx context.Context, o Options) ([]Outcome, error) {
	here, err := p.Choose(o.Only)
	if err != nil {
		return nil, err
	}
	if o.Transport == nil {
		o.Transport = fdk.Local()
	}
	outcomes, federates, models := make([]Outcome, len(here)), make([]*fdk.Federate, len(here)), map[string]fdk.Model{}
	owned := p.tracksByOwner()
	for i, number := range here {
		models[p.name(number)] = func(ctx context.Context, f *fdk.Federate) (err error) {
			own := o
			if i > 0 {
				own.Progress = nil
			}
			federates[i] = f
			outcomes[i], err = p.runFederate(ctx, f, number, owned[number], &own)
			return err
		}
	}
	if err := fdk.Run(ctx, o.Transport, p.federation(o.Federation, len(here) < p.Federates), models, o.Federate...); err != nil {
		return nil, err
	}
	for i, f := range federates {
		outcomes[i].Stats = f.Stats() // only now, as a federate may resend after its last grant
		outcomes[i].SharedGroups = packKeys(f.SharedGroups())
	}
	return outcomes, nil
}

// Choose checks a choice of federates, and returns it in order. nil chooses all.
func (p *Plan) Choose(only []int) (here []int, err error) {
	for _, number := range only {
		if number < 0 || number >= p.Federates {
			return nil, fmt.Errorf("there is no federate %d: they are numbered from 0 to %d", number, p.Federates-1)
		}
	}
	if only != nil {
		return slices.Compact(slices.Sorted(slices.Values(only))), nil
	}
	for number := range p.Federates {
		here = append(here, number)
	}
	return here, nil
}

func (p *Plan) runFederate(ctx context.Context, f *fdk.Federate, number int, tracks []int32, o *Options) (Outcome, error) {
	if o.Joined != nil {
		o.Joined(f)
	}
	m, seen := newModel(p, number, tracks), newDigest()
	outcome := Outcome{Federate: number, Entities: len(m.entities), Began: time.Now()}
	err := m.run(ctx, f, func(now int64, events []fdk.Event) error {
		for i := range events {
			e := &events[i]
			entity := entityNamed(e.Object)
			if len(e.Values) != 1 || len(e.Values[0].Data) != payloadBytes || uint(entity) >= uint(len(p.Tracks)) {
				return fmt.Errorf("federate %s sent an update of %q, which is no entity of this trace", e.From, e.Object)
			}
			seen.add(int64(e.At), entity, (*[payloadBytes]byte)(e.Values[0].Data))
			if o.Record {
				outcome.Deliveries = append(outcome.Deliveries, Delivery{uint32(int64(e.At) / p.Period), uint32(entity)})
			}
		}
		if o.Progress != nil {
			o.Progress(now, p.Duration)
		}
		return nil
	})
	outcome.Done, outcome.Digest = time.Now(), seen.sum()
	return outcome, err
}
