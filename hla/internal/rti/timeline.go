package rti

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/hla/internal/logical"
	"github.com/sddm/sddm/hla/internal/seat"
	"github.com/sddm/sddm/hla/internal/wire"
)

// A timeline is a federation's life in the engine, from the first federate that asks to be regulating
// or constrained until there is none. It keeps each time-stamped message while anybody can get it.
type timeline struct {
	hall    *seat.Hall
	stop    context.CancelFunc
	agents  int      // that are not dismissed
	granted fdk.Time // no later seat starts before this

	messages map[uint64]*message // by serial
	bytes    int
	trimAt   int // so many messages
}

const leastTrim = 1024

func newTimeline(x *federation) *timeline {
	ctx, stop := context.WithCancel(context.Background())
	return &timeline{hall: seat.NewHall(ctx, x.model), stop: stop, messages: map[uint64]*message{}, trimAt: leastTrim}
}

func (t *timeline) keep(m *message) {
	t.messages[m.serial] = m
	t.bytes += m.bytes
}

func (t *timeline) discard(m *message) {
	delete(t.messages, m.serial)
	t.bytes -= m.bytes
}

// slowest returns the federate that is furthest behind of those that get time-stamp order, or nil.
func (x *federation) slowest() (slowest *federate) {
	for _, f := range x.federates {
		if f.constraint != off && !f.dropped && (slowest == nil || f.open < slowest.open) {
			slowest = f
		}
	}
	return slowest
}

// trim discards the messages that every federate has passed, and every later one will start after.
func (x *federation) trim() {
	t := x.timeline
	needed := x.time.Time(t.granted)
	if f := x.slowest(); f != nil {
		needed = min(needed, f.open)
	}
	for _, m := range t.messages {
		if m.at < needed {
			t.discard(m)
		}
	}
	t.trimAt = 2*len(t.messages) + leastTrim
}

// makeRoom is called before a message is kept. Past the limit, a federate that only listens gives way,
// as nothing else would make the others wait for it.
func (x *federation) makeRoom() error {
	t, limit := x.timeline, x.rti.config.TimedBytes
	if len(t.messages) >= t.trimAt || t.bytes > limit {
		x.trim()
	}
	if t.bytes <= limit {
		return nil
	}
	if f := x.slowest(); f != nil && f.regulation == off && f.open < x.time.Time(t.granted) {
		f.drop(fmt.Errorf("it has fallen so far behind that the time-stamped messages under way pass the limit of %d bytes", limit))
		return x.makeRoom()
	}
	return fmt.Errorf("the time-stamped messages under way pass the limit of %d bytes; more can be sent once time has advanced", limit)
}

func (f *federate) awaits(m *message) bool {
	return m.at >= f.open && m.sender != f.handle && !slices.Contains(m.had, f.handle)
}

// awaited returns the messages that the federate may yet get in time-stamp order, in the order of their stamps.
func (f *federate) awaited() (messages []*message) {
	if f.constraint != on {
		return nil
	}
	for _, m := range f.timeline.messages {
		if f.awaits(m) {
			messages = append(messages, m)
		}
	}
	slices.SortFunc(messages, func(a, b *message) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.serial, b.serial)) })
	return messages
}

// promise returns the earliest stamp that a regulating federate can yet use, if no message that is not
// yet sent can reach it before bound.
func (f *federate) promise(bound logical.Time) logical.Time {
	r := f.request
	if r == nil {
		return f.floor
	}
	grant := r.limit
	if r.next {
		grant = min(grant, bound)
		for _, m := range f.timeline.messages {
			if f.awaits(m) {
				grant = min(grant, m.at)
			}
		}
	}
	return max(f.floor, f.time.Add(grant, f.lookahead))
}

// galt returns the greatest available logical time, which is undefined if nobody else regulates.
func (f *federate) galt() (galt logical.Time, defined bool) {
	bound, galt := f.time.Final(), f.time.Final()
	for _, g := range f.federates {
		if g.regulation == on {
			bound = min(bound, g.promise(f.time.Final()))
		}
	}
	for _, g := range f.federates {
		if g.regulation == on && g != f {
			galt, defined = min(galt, g.promise(bound)), true
		}
	}
	return galt, defined
}

func (f *federate) queryGALT(c *call) error {
	galt, defined := f.galt()
	c.result.Flag, c.result.Time = defined, wire.Time{Bits: int64(galt), Valid: defined}
	return nil
}

func (f *federate) queryLITS(c *call) error {
	lits, defined := f.galt()
	for _, m := range f.awaited() {
		if _, matched := f.match(m); matched {
			lits, defined = min(lits, m.at), true
			break
		}
	}
	c.result.Flag, c.result.Time = defined, wire.Time{Bits: int64(lits), Valid: defined}
	return nil
}
