package core

import (
	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/stm"
)

// fewChanges is how many changes are announced however far ahead they lie, as undoing them costs little.
const fewChanges = 256

// A subscriber keeps a federate's subscriptions. Each change goes through three stages:
//
//  1. It is pending, until the federate's time comes near its stamp, or only a few are pending.
//  2. It is announced: it enters its region's history and its listeners' cell strength, whose flips go to
//     the publishers. Changes that come in any order thus mostly take effect in order of time.
//  3. It is followed, once the federate's position reaches it: it enters the listeners' exact indexes, and
//     what was before it is forgotten.
type subscriber struct {
	grid         *interest.Grid
	ignoreStamps bool // the unsynchronized baseline: each change overwrites the only version
	out          *exchange.Submission

	pending   stm.Agenda[subscriptionChange]  // in the order of calls within one time
	announced stm.Agenda[*SubscriptionRegion] // by the stamps that the indexes have yet to follow
	followed  stm.Time                        // the indexes are as of this time
	// How many of each have been made.
	calls, regionsMade uint64

	whole     SubscriptionRegion
	regions   map[uint64]*SubscriptionRegion // by id; nil unless there are checkpoints
	listeners listeners
	interned  *exchange.Interest // that of the last call
	ahead     reader

	// moved, if set, is told of each area in which the indexes have changed.
	moved func(exchange.Area)
}

// A subscriptionChange is a call that has not been announced.
type subscriptionChange struct {
	kind     subscriptionChangeKind
	region   *SubscriptionRegion
	area     exchange.Area      // of a move
	interest *exchange.Interest // of subscribe and unsubscribe
}

type subscriptionChangeKind uint8

// The kinds of subscription change. Checkpoints hold these numbers.
const (
	moveSubscription subscriptionChangeKind = iota
	releaseSubscription
	subscribe
	unsubscribe
	subscriptionChangeKinds
)

func newSubscriber(s *schema.Schema, out *exchange.Submission) *subscriber {
	sub := &subscriber{
		grid: s.Grid, ignoreStamps: s.Declared.Unsynchronized && !s.Declared.OwnStamps, out: out,
		followed: -1, listeners: newListeners(s.Grid),
	}
	sub.whole = SubscriptionRegion{owner: sub, releasedAt: stm.Forever, queuedAt: -1}
	sub.whole.shapes.Set(0, wholeSpace(s))
	return sub
}

func (s *subscriber) addRegion(r *SubscriptionRegion, handle Handle) {
	s.regionsMade++
	*r = SubscriptionRegion{owner: s, id: s.regionsMade, handle: handle, releasedAt: stm.Forever, queuedAt: -1}
	if s.regions != nil {
		s.regions[r.id] = r
	}
}

// intern returns a lasting copy of an interest, which calls in a row share.
func (s *subscriber) intern(i exchange.Interest) *exchange.Interest {
	if s.interned == nil || *s.interned != i {
		s.interned = new(i)
	}
	return s.interned
}

// effective returns the time from which a change holds.
func (s *subscriber) effective(at stm.Time) stm.Time {
	if s.ignoreStamps {
		return 0
	}
	return at
}

func (s *subscriber) queue(at stm.Time, c subscriptionChange) {
	s.calls++
	*s.pending.Add(s.effective(at), s.calls) = c
}

// announce announces the changes up to a horizon, and returns the earliest stamp among their flips, or stm.Forever.
func (s *subscriber) announce(horizon stm.Time) (earliest stm.Time) {
	for n := 0; s.pending.Len() > 0 && (s.pending.Next() <= max(horizon, 0) || s.pending.Len() <= fewChanges); n++ {
		if n%readAtOnce == fewToRead {
			s.ahead.changes(s.pending.Upcoming(readAtOnce))
		}
		first := s.pending.First()
		s.apply(first.At, &first.Value)
		s.pending.Drop()
	}
	s.listeners.settle(s.out, s.effective(s.followed+1))
	s.listeners.retireIdle(s.out, s.followed)
	earliest = stm.Forever
	for i := range s.out.Flips { // each answer empties the submission
		earliest = min(earliest, s.out.Flips[i].At)
	}
	return earliest
}

func (s *subscriber) apply(at stm.Time, c *subscriptionChange) {
	r := c.region
	switch {
	case c.kind == releaseSubscription:
		for version := range r.shapes.From(at) {
			s.move(r, max(version.At, at), exchange.Area{})
		}
	case at >= r.releasedAt: // it was scheduled beyond the release, or is an unsubscribe after it
		return
	case c.kind == moveSubscription:
		s.move(r, at, c.area)
	default:
		s.turn(r, at, c)
	}
	if r.queuedAt != at {
		r.queuedAt = at
		s.announced.Push(at, 0, r)
	}
}

// follow brings the exact indexes to a time, all of whose changes have been announced.
func (s *subscriber) follow(to stm.Time) {
	for n := 0; s.announced.Next() <= to; n++ {
		if n%readAtOnce == fewToRead {
			s.ahead.regions(s.announced.Upcoming(readAtOnce))
		}
		r := s.announced.Pop()
		if r.queuedAt <= to {
			r.queuedAt = -1
		}
		s.followRegion(r, to)
	}
	s.followed = max(s.followed, to)
}

func (s *subscriber) followRegion(r *SubscriptionRegion, to stm.Time) {
	area := r.shapes.At(to).Value
	if s.moved != nil {
		s.moved(r.shapes.At(s.followed).Value)
		s.moved(area)
	}
	r.shapes.Reclaim(to)
	released := to >= r.releasedAt
	for link := &r.subscriptions; *link != nil; {
		sub := *link
		sub.wants.Reclaim(to)
		wanted := sub.wants.At(to).Value.listener
		if released {
			wanted = nil
		}
		sub.index(wanted, r, area)
		if released || wanted == nil && sub.wants.Last().At <= to {
			*link = sub.next
		} else {
			link = &sub.next
		}
	}
	if released {
		delete(s.regions, r.id)
	}
}
