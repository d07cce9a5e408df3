package replay

import (
	"context"
	"time"

	"github.com/sddm/sddm/fdk"
)

// A federate is one member of a replay: the calls that it makes and the events that it gets.
type federate struct {
	model *model
	inbox *inbox
}

func (p *Plan) runFederate(ctx context.Context, f *fdk.Federate, number int, tracks []int32, o *Options) (Outcome, error) {
	if o.Joined != nil {
		o.Joined(f)
	}
	outcome := Outcome{Federate: number, Entities: len(tracks)}
	var saved state
	if restored := f.Restored(); restored != nil {
		outcome.ResumedAt = int64(restored.At)
		if err := saved.decode(restored.State); err != nil {
			return outcome, err
		}
	}
	fed := federate{newModel(p, f, number, tracks, saved.Horizon), newInbox(p, o)}
	if f.Restored() != nil {
		if err := fed.restore(&saved); err != nil {
			return outcome, err
		}
	}
	if o.Checkpoints.Store != nil {
		f.OnCheckpoint(fed.save)
	}
	outcome.Began = time.Now()
	err := fed.live(ctx, o)
	outcome.Done, outcome.Stats.Updates = time.Now(), fed.model.updates
	fed.inbox.conclude(&outcome)
	return outcome, err
}

// live makes each call as late as a live model could, so that region changes race with other
// federates' updates. Each request follows from the horizon alone, so a restored federate begins by
// repeating the one in which it was saved.
func (fed federate) live(ctx context.Context, o *Options) error {
	m, p, pace := fed.model, fed.model.plan, pacer{rate: o.Pace}
	for horizon := max(m.horizon, p.Lookahead); ; {
		if err := m.callUntil(horizon); err != nil {
			return err
		}
		now := min(m.nextCall()-p.Lookahead, p.Duration)
		events, err := m.f.Advance(ctx, fdk.Time(now))
		if err != nil {
			return err
		}
		if err := fed.inbox.receive(now, events); err != nil {
			return err
		}
		if o.Progress != nil {
			o.Progress(now, p.Duration)
		}
		if err := pace.await(ctx, now); err != nil || now == p.Duration {
			return err
		}
		horizon = now + 2*p.Lookahead
	}
}
