package core

import (
	"fmt"

	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// A clock is where a federate stands in time, and what it has asked for.
type clock struct {
	now       stm.Time // -1 until a founder's first grant
	lookahead stm.Time
	floor     stm.Time    // the greatest now + lookahead since the first grant
	position  lbts.Moment // events up to here are done with; ahead of now only within a next
	final     lbts.Moment // nothing that it sends or changes can lie before this
	latest    stm.Time    // the greatest stamp of an accepted call

	phase   lbts.Phase
	waiting bool
	limit   lbts.Moment // of the last request
}

func newClock(f schema.Federate) clock {
	c := clock{now: -1, latest: -1, lookahead: min(f.Lookahead, stm.MaxTime)}
	c.position = lbts.Moment{Time: -1, Round: lbts.Closed}
	if f.Start > 0 {
		c.position.Time = f.Start
		c.grant()
	}
	c.limit = c.position
	return c
}

// after returns the earliest moment for sending once m has been granted.
func (c *clock) after(m lbts.Moment) lbts.Moment {
	return lbts.Later(c.final, m.After(c.lookahead))
}

func (c *clock) grant() {
	c.now, c.phase, c.waiting = c.position.Time, lbts.Steady, false
	c.floor, c.final = max(c.floor, c.now.Plus(c.lookahead)), c.after(c.position)
}

// The earliest legal stamps for subscriptions, for objects and update regions, and for messages.
func (c *clock) firstSubscription() stm.Time { return c.now + 1 }
func (c *clock) firstChange() stm.Time       { return max(c.now+1, c.floor) }
func (c *clock) firstMessage() stm.Time      { return c.final.Time }

// Now returns the time of the last grant, or -1 before a founder's first.
func (f *Federate) Now() stm.Time { return f.clock.now }

// Lookahead returns the current lookahead.
func (f *Federate) Lookahead() stm.Time { return f.clock.lookahead }

// Earliest returns the earliest stamp that is legal for every call.
func (f *Federate) Earliest() stm.Time { return f.clock.firstChange() }

// SetLookahead changes the lookahead. The floor never falls.
func (f *Federate) SetLookahead(lookahead stm.Time) error {
	if lookahead < 0 {
		return f.invalid(fmt.Sprintf("a lookahead of %d", lookahead))
	}
	if f.clock.lookahead = min(lookahead, stm.MaxTime); f.clock.now >= 0 {
		f.clock.grant()
	}
	return nil
}

// A Request asks for time to move on.
type Request struct {
	To        stm.Time
	Next      bool // stop at the earliest event
	Available bool // leave the instant open for further rounds
}

// Request starts a wait, which some later Step ends. No other call may be made until then.
func (f *Federate) Request(r Request) error {
	c := &f.clock
	if err := f.checkStamp(r.To, max(c.now, 0)); err != nil {
		return err
	}
	f.events.reset()
	c.waiting, c.limit = true, lbts.Moment{Time: r.To}
	switch {
	case !r.Available, r.To == c.now && c.position.Round == lbts.Closed:
		c.limit.Round = lbts.Closed
	case r.To == c.now:
		c.limit.Round = c.position.Round + 1
	}
	switch {
	case !r.Next:
		c.final = c.after(c.limit)
	case r.Available:
		c.phase = lbts.NextRound
	default:
		c.phase = lbts.Next
	}
	return nil
}

// Waiting reports whether a request has yet to be granted.
func (f *Federate) Waiting() bool { return f.clock.waiting }

// accept notes the stamp of a call that has passed its checks.
func (c *clock) accept(at stm.Time) { c.latest = max(c.latest, at) }

// effective returns the time from which a change of a region, subscription or association holds.
// Without synchronization each one overwrites the only version.
func (f *Federate) effective(at stm.Time) stm.Time {
	if f.schema.Unsynchronized {
		return 0
	}
	return at
}
