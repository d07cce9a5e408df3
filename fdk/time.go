package fdk

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/stm"
)

// Time is logical time: a whole number of ticks from 0 to [MaxTime]. A tick means what the model
// wants; [Second] and [Seconds] are for those that make it a microsecond.
type Time = stm.Time

// The greatest time, and a second in ticks of a microsecond.
const (
	MaxTime Time = stm.MaxTime
	Second  Time = 1_000_000
)

// never stands for a time that does not come.
const never = stm.Forever

// Seconds returns the nearest time to s seconds, or [MaxTime] if that is less.
func Seconds(s float64) Time {
	if ticks := math.Round(s * float64(Second)); ticks > -float64(MaxTime) {
		return Time(min(ticks, float64(MaxTime)))
	}
	return -MaxTime // NaN too, which every call then refuses
}

// InSeconds is the inverse of [Seconds].
func InSeconds(t Time) float64 { return float64(t) / float64(Second) }

// Advance waits until the federate's time can be to, and returns all events up to and at that time.
//
// A request cannot be taken back: if ctx ends first the federate fails, with an error that names
// those it was waiting for.
func (f *Federate) Advance(ctx context.Context, to Time) ([]Event, error) {
	return f.request(ctx, core.Request{To: to})
}

// Next is like [Federate.Advance], but stops at the time of the earliest event if there is one by
// limit. [Federate.Now] tells where it stopped. A far limit, even [MaxTime], costs no more than a
// near one.
func (f *Federate) Next(ctx context.Context, limit Time) ([]Event, error) {
	return f.request(ctx, core.Request{To: limit, Next: true})
}

// AdvanceAvailable is like [Federate.Advance], but leaves the instant open: with no lookahead the
// federate may then update and send at [Federate.Now], and such a message is in the round after
// its sender's. The call reaches round 0 of a later time, or the next round of the current one.
func (f *Federate) AdvanceAvailable(ctx context.Context, to Time) ([]Event, error) {
	return f.request(ctx, core.Request{To: to, Available: true})
}

// NextAvailable is like [Federate.AdvanceAvailable], but stops at the time and round of the earliest
// event if that comes sooner.
func (f *Federate) NextAvailable(ctx context.Context, limit Time) ([]Event, error) {
	return f.request(ctx, core.Request{To: limit, Next: true, Available: true})
}

// Handle moves from event to event until the federate's time is until, and passes each to handler
// with [Federate.Now] at the event's time. The handler may make any call but a request for time.
// An error from it ends the loop, and the rest of that time's events are dropped. If the federate
// resigns meanwhile, Handle returns nil after that time's events.
func (f *Federate) Handle(ctx context.Context, until Time, handler func(Event) error) error {
	err := f.call(func() error {
		if handler == nil {
			return fmt.Errorf("federate %q: %w: the handler is nil", f.name, ErrInvalid)
		}
		if f.handling {
			return fmt.Errorf("federate %q: %w", f.name, ErrBusy)
		}
		f.handling = true
		return nil
	})
	if restored := f.Restored(); errors.Is(err, ErrResigned) && restored != nil && restored.Resigned {
		return nil
	}
	if err != nil {
		return err
	}
	defer func() {
		f.mu.Lock()
		defer f.mu.Unlock()
		f.handling = false
	}()
	for {
		events, now, err := f.nextToHandle(ctx, until)
		if errors.Is(err, ErrResigned) {
			return nil
		}
		for i := 0; i < len(events) && err == nil; i++ {
			err = handler(events[i])
		}
		if err != nil || now == until {
			return err
		}
	}
}

func (f *Federate) nextToHandle(ctx context.Context, until Time) (events []Event, now Time, err error) {
	if err := f.enter(); err != nil {
		return nil, 0, err
	}
	defer f.mu.Unlock()
	events, err = f.wait(ctx, core.Request{To: until, Next: true})
	return events, f.core.Now(), err
}

// mostSkipped bounds how many requests in a row are granted without telling the others.
const mostSkipped = 256

func (f *Federate) request(ctx context.Context, r core.Request) ([]Event, error) {
	if err := f.enter(); err != nil {
		return nil, err
	}
	defer f.mu.Unlock()
	if f.handling {
		return nil, fmt.Errorf("federate %q: %w", f.name, ErrBusy)
	}
	return f.wait(ctx, r)
}

// wait makes a request, and returns its events once it is granted. The caller holds the lock.
func (f *Federate) wait(ctx context.Context, r core.Request) ([]Event, error) {
	if err := f.core.Request(r); err != nil {
		return nil, err
	}
	f.events.reset()
	f.refusal = ErrBusy
	// While the bound is known to be past the next event, the gateway has nothing to add.
	if r.Next && f.skipped < mostSkipped && f.core.StopsEarly() {
		f.skipped++
		f.core.MoveOn()
	}
	if f.core.Waiting() {
		f.waitForGrant(ctx)
	}
	f.refusal = nil
	if ctx.Err() != nil && f.skipped > 0 {
		f.await(ctx)
	}
	if f.interrupted && f.Err() == nil {
		_ = f.resign() // a failure shows in refused
	}
	if f.refusal != nil || f.Err() != nil {
		return nil, f.refused()
	}
	return f.events.list, nil
}

func (f *Federate) waitForGrant(ctx context.Context) {
	const manyEvents = 1024 // their batches are worth having back at once
	goesOn := func() bool { return f.Err() == nil && !f.interrupted }
	congested := false
	for goesOn() && f.core.Waiting() {
		if f.core.AtCut() {
			f.saveAtCut()
			continue
		}
		congested = f.exchange()
		if f.core.Waiting() && !f.answer.Ready && !f.core.AtCut() || ctx.Err() != nil {
			f.await(ctx)
		}
	}
	if !congested && !f.core.HasFinalDrafts() && len(f.events.list) < manyEvents {
		f.submitted = -1 // the keeper will tell of the grant, if no other request does first
		return
	}
	for goesOn() {
		if congested := f.exchange(); !congested {
			return
		}
		f.await(ctx)
	}
}

// await lets go of the lock until there may be something to do.
func (f *Federate) await(ctx context.Context) {
	f.mu.Unlock()
	defer f.mu.Lock()
	switch ended := ctx.Done(); {
	case ctx.Err() != nil:
	case ended == nil || ended == f.life: // its end fails the federate, which wakes it
		<-f.woken
		return
	default:
		select {
		case <-f.woken:
			return
		case <-ended:
		}
	}
	f.abandon(context.Cause(ctx))
}

// SetLookahead changes the lookahead. A lower one takes hold only as time moves on:
// [Federate.Earliest] never falls.
func (f *Federate) SetLookahead(lookahead Time) error {
	return f.call(func() error {
		earliest := f.core.Earliest()
		err := f.core.SetLookahead(lookahead)
		if f.core.Earliest() > earliest { // others may be waiting for just this
			f.exchange()
		}
		return err
	})
}

// ask puts a question to the core, which is allowed at any time.
func ask[T any](f *Federate, question func(*core.Federate) T) T {
	f.mu.Lock()
	defer f.mu.Unlock()
	return question(f.core)
}

// Now returns the time last granted. Before a founder's first grant it is -1.
func (f *Federate) Now() Time { return ask(f, (*core.Federate).Now) }

// Lookahead returns the current lookahead.
func (f *Federate) Lookahead() Time { return ask(f, (*core.Federate).Lookahead) }

// Earliest returns the first stamp that is legal for every call: later than [Federate.Now], and at
// least the greatest Now plus lookahead that the federate has had since its first grant.
func (f *Federate) Earliest() Time { return ask(f, (*core.Federate).Earliest) }

// Bound returns the lower bound on time stamp (LBTS) as far as it is known: no other federate will
// send anything new that is stamped earlier. It never falls. It depends on how far the others have
// got, so a repeatable model must not let it decide anything.
func (f *Federate) Bound() Time {
	f.hub.mu.Lock()
	defer f.hub.mu.Unlock()
	f.bound = max(f.bound, min(f.hub.gateway.Bound(f.member).Time, MaxTime))
	return f.bound
}

// WaitingFor returns the names of the federates that keep this one from its grant or, once it has
// resigned, from leaving. Call it from another goroutine than the one that waits.
func (f *Federate) WaitingFor() []string {
	f.hub.mu.Lock()
	defer f.hub.mu.Unlock()
	return f.hub.gateway.Blockers(f.member)
}
