package core

import (
	"maps"
	"slices"

	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/stm"
)

// A callWriter saves a subscriber as the calls that would make it again from the cut on.
type callWriter struct {
	*archive
	sub   *subscriber
	cut   stm.Time
	call  stm.Item[subscriptionChange] // the one being written
	calls int
}

func (s *subscriber) save(a *archive, cut stm.Time) {
	regions := inOrder(maps.All(s.regions), len(s.regions), s.regionsMade)
	s.codeRegions(a, &regions)
	w, start := &callWriter{archive: a, sub: s, cut: cut}, len(a.Data())
	w.subscriptions(&s.whole)
	for _, r := range regions {
		for version := range r.shapes.From(cut) {
			w.write(version.At, 0, subscriptionChange{kind: moveSubscription, region: r, area: version.Value})
		}
		w.subscriptions(r)
		if r.releasedAt != stm.Forever {
			w.write(r.releasedAt, 0, subscriptionChange{kind: releaseSubscription, region: r})
		}
	}
	for _, item := range sortedItems(&s.pending) {
		if c := item.Value; c.kind != releaseSubscription && item.At < c.region.releasedAt {
			w.write(item.At, item.Order, c)
		}
	}
	a.MakeList(start, w.calls)
}

func (w *callWriter) write(at stm.Time, order uint64, c subscriptionChange) {
	w.call = stm.Item[subscriptionChange]{At: max(at, w.cut), Order: order, Value: c}
	codeItem(w.archive, &w.call, func(c *subscriptionChange) { w.sub.codeChange(w.archive, c) })
	w.calls++
}

// subscriptions turns off all that is named at each later stamp, and then turns on what is wanted there.
func (w *callWriter) subscriptions(r *SubscriptionRegion) {
	for _, kind := range [...]subscriptionChangeKind{unsubscribe, subscribe} {
		for sub := r.subscriptions; sub != nil; sub = sub.next {
			for version := range sub.wants.From(w.cut) {
				i := exchange.Interest{Class: sub.kind.Class, Attributes: attributesToTurn(kind, version, w.cut), Filter: sub.kind.Filter}
				if !i.Attributes.Empty() {
					w.write(version.At, 0, subscriptionChange{kind: kind, region: r, interest: w.sub.intern(i)})
				}
			}
		}
	}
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
	var calls []stm.Item[subscriptionChange]
	s.codeRegions(a, &regions)
	a.Require(!slices.ContainsFunc(regions, func(r *SubscriptionRegion) bool { return r.id > s.regionsMade }))
	items(a, &calls, func(c *subscriptionChange) { s.codeChange(a, c) })
	for _, item := range calls {
		s.queue(item.At, item.Value)
	}
}

func (s *subscriber) codeRegions(a *archive, regions *[]*SubscriptionRegion) {
	wire.List(a.Coder, regions, func(ref **SubscriptionRegion) {
		if a.Reading() {
			r, handle := a.handles.NewSubscriptionRegion()
			*ref, *r = r, SubscriptionRegion{owner: s, handle: handle, queuedAt: -1}
		}
		wire.Int(a.Coder, &(*ref).id)
		a.Time(&(*ref).releasedAt)
		if a.Reading() {
			s.regions[(*ref).id] = *ref
		}
	})
	wire.Int(a.Coder, &s.regionsMade)
}

func (s *subscriber) codeChange(a *archive, c *subscriptionChange) {
	wire.Below(a.Coder, &c.kind, int(subscriptionChangeKinds))
	s.codeRegion(a, &c.region)
	a.Area(&c.area)
	if c.kind >= subscribe {
		a.interest(&c.interest)
	}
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
