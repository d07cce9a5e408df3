package replay

import (
	"context"
	"errors"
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
	// Pace, if above 0, is the most simulated seconds that pass in a real one.
	Pace float64
	// Checkpoints are taken if they have a Store. The plan sets their Until.
	Checkpoints fdk.Checkpoints

	// Joined, if set, is called from each federate's goroutine before its first call.
	Joined func(*fdk.Federate)
	// Progress, if set, is called by one federate after each of its grants.
	Progress func(now, duration int64)
}

// An Outcome is what one federate did and saw.
type Outcome struct {
	Federate int
	Entities int
	// Stats has the Updates and Deliveries of the whole replay, and the costs since it last resumed.
	Stats        fdk.Stats
	SharedGroups []keyBlock // those in Stats that other federates may count too
	Digest       uint64
	Began, Done  time.Time // its first call and its last grant
	ResumedAt    int64     // the time of the checkpoint that it went on from, or 0

	// Deliveries are kept if Options.Record is set. They lack the Unrecorded ones of a resumed run,
	// until Verify or WriteDeliveries has put those back.
	Deliveries []Delivery
	Unrecorded unrecorded

	Reckoned bool // and so has an Accuracy
	Accuracy accuracy
}

// Run runs the plan, and returns an outcome for each federate that ran here, in order.
func (p *Plan) Run(ctx context.Context, o Options) ([]Outcome, error) {
	here, err := p.Choose(o.Only)
	if err := errors.Join(err, p.checkOptions(&o)); err != nil {
		return nil, err
	}
	if o.Transport == nil {
		o.Transport = fdk.Local()
	}
	quiet := o
	quiet.Progress = nil
	outcomes, federates, models := make([]Outcome, len(here)), make([]*fdk.Federate, len(here)), make(map[string]fdk.Model, len(here))
	owned := p.tracksByOwner()
	for i, number := range here {
		own := &quiet
		if i == 0 {
			own = &o
		}
		models[p.name(number)] = func(ctx context.Context, f *fdk.Federate) (err error) {
			federates[i] = f
			outcomes[i], err = p.runFederate(ctx, f, number, owned[number], own)
			return err
		}
	}
	federation := p.federation(o.Federation, p.traceName(&o, len(here)))
	if err := fdk.Run(ctx, o.Transport, federation, models, slices.Concat(o.Federate, p.checkpointOptions(o.Checkpoints))...); err != nil {
		return nil, err
	}
	for i, f := range federates {
		outcomes[i].addCosts(f) // only now, as a federate may resend after its last grant
	}
	return outcomes, nil
}

func (p *Plan) checkOptions(o *Options) error {
	switch {
	case !(o.Pace >= 0):
		return fmt.Errorf("the pace must not be %v", o.Pace)
	case o.Checkpoints.Store != nil && p.Unsynchronized:
		return errors.New("an unsynchronized run cannot be repeated, so it has no checkpoints")
	}
	return nil
}

// traceName costs nothing where the trace is compared with no other. The two hashes of one trace
// differ, so a refusal has to show which is which.
func (p *Plan) traceName(o *Options, federatesHere int) string {
	switch {
	case o.Checkpoints.Store != nil:
		return fmt.Sprintf("with checkpoints, trace %x", p.checksum())
	case federatesHere < p.Federates:
		return fmt.Sprintf("trace %x", p.fingerprint())
	}
	return "all in one process"
}

func (o *Outcome) addCosts(f *fdk.Federate) {
	stats := f.Stats()
	stats.Updates, stats.Deliveries = o.Stats.Updates, o.Stats.Deliveries
	o.Stats, o.SharedGroups = stats, packKeys(f.SharedGroups())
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
