package core

import (
	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/stm"
)

// A Subscription names what is subscribed to, and where.
type Subscription struct {
	Region     *SubscriptionRegion // nil: the whole space
	Class      schema.ClassName
	Attributes []string // none for an interaction class
	Filter     exchange.Filter
}

// AddSubscriptionRegion makes r a new region of this federate, empty until it is moved. Events name it
// by its handle.
func (f *Federate) AddSubscriptionRegion(r *SubscriptionRegion, handle Handle) {
	f.sub.addRegion(r, handle)
}

func (f *Federate) checkUnreleased(r *SubscriptionRegion) error {
	if r != nil && r.releasedAt != stm.Forever {
		return f.invalid("a subscription region that has been released")
	}
	return nil
}

// MoveSubscriptionRegion gives a region some extents from a time until its next move.
func MoveSubscriptionRegion[E ~[]R, R ~Range](f *Federate, r *SubscriptionRegion, at stm.Time, extents []E) error {
	if err := f.checkUnreleased(r); err != nil {
		return err
	}
	area, err := newArea(f, extents, func(ranges int) interest.Shape { return make(interest.Shape, ranges) })
	if err != nil {
		return err
	}
	return f.changeSubscription(at, subscriptionChange{kind: moveSubscription, region: r, area: area})
}

// ReleaseSubscriptionRegion empties a region for good from a time on.
func (f *Federate) ReleaseSubscriptionRegion(r *SubscriptionRegion, at stm.Time) error {
	if err := f.checkUnreleased(r); err != nil {
		return err
	}
	if err := f.changeSubscription(at, subscriptionChange{kind: releaseSubscription, region: r}); err != nil {
		return err
	}
	r.releasedAt = f.sub.effective(at)
	return nil
}

// Subscribe starts a subscription, or gives it another filter. The caller has checked its expression.
func (f *Federate) Subscribe(at stm.Time, s Subscription) error {
	if err := f.checkUnreleased(s.Region); err != nil {
		return err
	}
	switch every := s.Filter.Every; {
	case every < 0:
		return f.invalid("every %d updates; it must be 1 or more", every)
	case every > 1 && s.Class.Interaction:
		return f.invalid("every %d of an interaction; only updates are numbered", every)
	case every == 1:
		s.Filter.Every = 0 // one spelling, so that both share a listener
	}
	return f.turn(at, subscribe, &s)
}

// Unsubscribe ends a subscription, whatever its filter.
func (f *Federate) Unsubscribe(at stm.Time, s Subscription) error {
	s.Filter = exchange.Filter{}
	return f.turn(at, unsubscribe, &s)
}

func (f *Federate) turn(at stm.Time, kind subscriptionChangeKind, s *Subscription) error {
	c := subscriptionChange{kind: kind, region: s.Region}
	if c.region == nil {
		c.region = &f.sub.whole
	}
	if c.region.owner != f.sub {
		return f.invalid("a subscription region that this federate has not made")
	}
	class, err := f.class(s.Class)
	if err != nil {
		return err
	}
	l, err := f.listing(class, s.Attributes)
	if err != nil {
		return err
	}
	c.interest = f.sub.intern(exchange.Interest{Class: class.Number, Attributes: l.topic.Attributes, Filter: s.Filter})
	return f.changeSubscription(at, c)
}

func (f *Federate) changeSubscription(at stm.Time, c subscriptionChange) error {
	if err := f.checkStamp(at, f.time.firstSubscription()); err != nil {
		return err
	}
	f.time.accept(at)
	f.sub.queue(at, c)
	return nil
}
