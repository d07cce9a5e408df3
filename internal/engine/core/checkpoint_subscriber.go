package core

import (
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/stm"
)

// A subscriber is saved as the calls that would make it again from the cut on.
type savedCalls = []stm.Item[subscriptionChange]

func (s *subscriber) save(a *archive, cut stm.Time) {
	regions := inIDOrder(s.regions)
	calls := s.appendSubscriptions(make(savedCalls, 0, 2*len(regions)+s.pending.Len()), &s.whole, cut)
	for _, r := range regions {
		for version := range r.shapes.From(cut) {
			calls = appendCall(calls, max(version.At, cut), subscriptionChange{kind: moveSubscription, region: r, area: version.Value})
		}
		calls = s.appendSubscriptions(calls, r, cut)
		if r.releasedAt != stm.Forever {
			calls = appendCall(calls, r.releasedAt, subscriptionChange{kind: releaseSubscription, region: r})
		}
	}
	for _, item := range sortedItems(&s.pending) {
		if c := item.Value; c.kind != releaseSubscription && item.At < c.region.releasedAt {
			calls = append(calls, item)
		}
	}
	s.code(a, &regions, &calls)
}

func appendCall(calls savedCalls, at stm.Time, c subscriptionChange) savedCalls {
	return append(calls, stm.Item[subscriptionChange]{At: at, Value: c})
}

// appendSubscriptions turns off all that is named at each later stamp, and then turns on what is wanted there.
func (s *subscriber) appendSubscriptions(calls savedCalls, r *SubscriptionRegion, cut stm.Time) savedCalls {
	for _, kind := range [...]subscriptionChangeKind{unsubscribe, subscribe} {
		for sub := r.subscriptions; sub != nil; sub = sub.next {
			for version := range sub.wants.From(cut) {
				i := exchange.Interest{Class: sub.kind.Class, Attributes: attributesToTurn(kind, version, cut), Filter: sub.kind.Filter}
				if !i.Attributes.Empty() {
					calls = appendCall(calls, max(version.At, cut), subscriptionChange{kind: kind, region: r, interest: s.intern(i)})
				}
			}
		}
	}
	return calls
}

func attributesToTurn(kind subscriptionChangeKind, version stm.Version[want], cut stm.Time) (attributes stm.Set) {
	switch w, ahead := version.Value, version.At > cut; {
	case !ahead && kind == subscribe:
		return w.attributes()
	case !ahead || w.named == nil:
		return attributes
	case kind == subscribe:
		return w.attributes().Intersect(*w.named)
	default:
		return *w.named
	}
}

func (s *subscriber) restore(a *archive) {
	var regions []*SubscriptionRegion
	var calls savedCalls
	s.code(a, &regions, &calls)
	for _, item := range calls {
		s.queue(item.At, item.Value)
	}
}

func (s *subscriber) code(a *archive, regions *[]*SubscriptionRegion, calls *savedCalls) {
	wire.List(a.Coder, regions, func(ref **SubscriptionRegion) {
		if a.Reading() {
			r, handle := a.handles.NewSubscriptionRegion()
			*ref, *r = r, SubscriptionRegion{owner: s, handle: handle, queuedAt: -1}
		}
		wire.Int(a.Coder, &(*ref).id)
		a.Time(&(*ref).releasedAt)
		s.regions[(*ref).id] = *ref
	})
	wire.Int(a.Coder, &s.regionsMade)
	items(a, calls, func(c *subscriptionChange) {
		wire.Below(a.Coder, &c.kind, int(subscriptionChangeKinds))
		s.codeRegion(a, &c.region)
		a.Area(&c.area)
		if c.kind >= subscribe {
			a.interest(&c.interest)
		}
	})
}

// codeRegion codes a reference. The whole space has the id 0.
func (s *subscriber) codeRegion(a *archive, ref **SubscriptionRegion) {
	var id uint64
	if !a.Reading() {
		id = (*ref).id
	}
	wire.Int(a.Coder, &id)
	switch {
	case !a.Reading():
	case id == 0:
		*ref = &s.whole
	default:
		*ref = s.regions[id]
		a.Require(*ref != nil)
	}
}
