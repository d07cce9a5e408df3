package core

import (
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/stm"
)

// A Handle is what the driver knows a subscription region as.
type Handle interface{ ID() uint64 }

// A SubscriptionRegion says where a federate wants what it subscribes to. Its histories have the
// announced changes, from the time that the indexes have reached.
type SubscriptionRegion struct {
	shapes        stm.History[exchange.Area]
	subscriptions *subscription // a chain
	queuedAt      stm.Time      // a stamp at which it is in subscriber.announced, or -1
	releasedAt    stm.Time      // or stm.Forever

	owner  *subscriber
	id     uint64
	handle Handle // nil for the whole space
}

// ID returns the region's place among its federate's subscription regions, from 1.
func (r *SubscriptionRegion) ID() uint64 { return r.id }

// A subscription is the attributes of one class that a region takes with one filter, over time. At any
// time, an attribute is in at most one of a region's subscriptions to a class.
type subscription struct {
	next  *subscription
	wants stm.History[want]

	indexed *listener // the one whose index has the region now, or nil
	slot    int       // and its number there

	kind *exchange.Interest // has its class and filter
}

// A want is one version of a subscription.
type want struct {
	listener *listener // that of its attributes, or nil if there are none
	// named has the attributes that calls have set at this very stamp, on or off. Each attribute is a step
	// function of its own, so an earlier change of one holds only until it is named again.
	named *stm.Set
}

func (w want) attributes() stm.Set {
	if w.listener == nil {
		return stm.Set{}
	}
	return w.listener.Attributes
}

// move gives a region an area from a time until its next move.
func (s *subscriber) move(r *SubscriptionRegion, at stm.Time, after exchange.Area) {
	before, end := r.shapes.At(at).Value, r.shapes.Next(at)
	r.shapes.Set(at, after)
	for sub := r.subscriptions; sub != nil; sub = sub.next {
		for from := at; from < end; {
			until := min(sub.wants.Next(from), end)
			s.listeners.move(sub.wants.At(from).Value.listener, from, until, before, after)
			from = until
		}
	}
}

// turn carries out a subscribe or unsubscribe. The attributes leave the region's other subscriptions to
// the class either way, which is how a later call replaces a filter.
func (s *subscriber) turn(r *SubscriptionRegion, at stm.Time, c *subscriptionChange) {
	chosen := s.subscriptionFor(r, c.interest)
	for sub := r.subscriptions; sub != nil; sub = sub.next {
		switch {
		case sub == chosen && c.kind == subscribe:
			s.revise(r, sub, at, &c.interest.Attributes, stm.Set.Union)
		case sub.kind.Class == c.interest.Class:
			s.revise(r, sub, at, &c.interest.Attributes, stm.Set.Minus)
		}
	}
}

// subscriptionFor returns a region's subscription with the class and filter of an interest.
func (s *subscriber) subscriptionFor(r *SubscriptionRegion, i *exchange.Interest) *subscription {
	var sibling *subscription
	for sub := r.subscriptions; sub != nil; sub = sub.next {
		if sub.kind.Class == i.Class && sub.kind.Filter == i.Filter {
			return sub
		}
		if sub.kind.Class == i.Class {
			sibling = sub
		}
	}
	sub := &subscription{next: r.subscriptions, kind: i}
	if sibling != nil { // calls with later stamps may have come first, and they end this one too
		for version := range sibling.wants.From(s.followed + 1) {
			sub.wants.Set(version.At, want{named: version.Value.named})
		}
	}
	r.subscriptions = sub
	return sub
}

// revise combines some attributes with those of a subscription, from a time until each is named again.
func (s *subscriber) revise(r *SubscriptionRegion, sub *subscription, at stm.Time, named *stm.Set, combine func(have, named stm.Set) stm.Set) {
	sub.markNamed(at, named)
	governed := *named // those for which this call is still the last word
	for version := range sub.wants.From(at) {
		old := version.Value
		if version.At > at && old.named != nil {
			governed = governed.Minus(*old.named)
		}
		if governed.Empty() {
			return
		}
		if attributes := combine(old.attributes(), governed); attributes != old.attributes() {
			l := s.listeners.wanting(exchange.Interest{Class: sub.kind.Class, Attributes: attributes, Filter: sub.kind.Filter}, version.At)
			s.handOver(r, version.At, sub.wants.Next(version.At), old.listener, l)
			sub.wants.Set(version.At, want{l, old.named})
		}
	}
}

// markNamed makes sure that a version begins at a stamp, and notes that a call has named some attributes there.
func (sub *subscription) markNamed(at stm.Time, attributes *stm.Set) {
	inForce := sub.wants.At(at)
	if inForce.At == at && inForce.Value.named != nil {
		attributes = new(attributes.Union(*inForce.Value.named))
	}
	sub.wants.Set(at, want{inForce.Value.listener, attributes})
	if l := inForce.Value.listener; l != nil { // an earlier change may yet leave it idle until this version
		l.lastUse = max(l.lastUse, at)
	}
}

// handOver moves a region's cells over [from, end) from one listener's strength to another's.
func (s *subscriber) handOver(r *SubscriptionRegion, from, end stm.Time, giver, taker *listener) {
	for from < end {
		area, until := r.shapes.At(from).Value, min(r.shapes.Next(from), end)
		s.listeners.move(giver, from, until, area, exchange.Area{})
		s.listeners.move(taker, from, until, exchange.Area{}, area)
		from = until
	}
}

// index puts a region in a listener's exact index, and takes it out of any other that this subscription used.
func (sub *subscription) index(l *listener, r *SubscriptionRegion, area exchange.Area) {
	if sub.indexed != nil && sub.indexed != l {
		sub.indexed.vacate(sub.slot)
	}
	if l != nil && sub.indexed != l {
		sub.slot = l.occupy(r.handle)
	}
	sub.indexed = l
	if l != nil {
		l.exact.set(sub.slot, area)
	}
}
