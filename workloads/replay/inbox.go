package replay

import (
	"fmt"

	"github.com/sddm/sddm/fdk"
)

// An inbox is what one federate makes of its events. It has taken all those up to through.
type inbox struct {
	plan    *Plan
	through int64
	count   int64
	digest  *digest
	record  *record  // nil unless deliveries are kept
	picture *picture // nil without dead reckoning
}

func newInbox(p *Plan, o *Options) *inbox {
	in := &inbox{plan: p, through: -1, digest: newDigest()}
	if o.Record {
		in.record = new(record)
	}
	if p.Reckon {
		in.picture = newPicture(p)
	}
	return in
}

// receive takes the events of a grant.
func (in *inbox) receive(now int64, events []fdk.Event) error {
	for i := range events {
		e := &events[i]
		if in.plan.Open && !in.plan.declares(e.From) {
			continue // what a guest publishes is no part of the replay
		}
		entity := numberNamed(e.Object)
		if uint(entity) >= uint(len(in.plan.Tracks)) || len(e.Values) != 1 {
			return strangerError(e)
		}
		if in.picture != nil {
			if err := in.observe(e, entity); err != nil {
				return err
			}
			continue
		}
		if len(e.Values[0].Data) != positionBytes {
			return strangerError(e)
		}
		in.digest.addPosition(int64(e.At), entity, (*[positionBytes]byte)(e.Values[0].Data))
		in.note(e, entity)
	}
	in.through = now
	if in.picture != nil {
		in.picture.measureBefore(now + 1)
	}
	return nil
}

func (in *inbox) observe(e *fdk.Event, entity int) error {
	if e.Kind == fdk.Reflect {
		in.digest.add(int64(e.At), entity, e.Values[0].Data)
		in.note(e, entity)
	}
	return in.picture.observe(e)
}

func (in *inbox) note(e *fdk.Event, entity int) {
	in.count++
	if in.record != nil {
		in.record.add(int64(e.At)/in.plan.Period, entity)
	}
}

func strangerError(e *fdk.Event) error {
	return fmt.Errorf("federate %s sent an update of %q, which is no entity of this trace", e.From, e.Object)
}

// conclude fills in the receiver's part of an outcome.
func (in *inbox) conclude(o *Outcome) {
	o.Digest, o.Stats.Deliveries = in.digest.sum(), in.count
	if in.record != nil {
		o.Deliveries, o.Unrecorded = in.record.deliveries, in.record.unrecorded
	}
	if in.picture != nil {
		o.Reckoned, o.Accuracy = true, in.picture.accuracy
	}
}
