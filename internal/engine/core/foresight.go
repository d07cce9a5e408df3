package core

import (
	"cmp"
	"slices"

	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/stm"
)

// A foresight has a publisher's queued changes by what they change, to tell where an attribute will be.
// Only a federate that asks whether its attributes are wanted has one.
type foresight struct {
	moves        map[*UpdateRegion]*stm.History[*exchange.Area]
	associations map[*Object][]stm.Item[change] // in the order of the queue
}

func inQueueOrder[V any](a, b stm.Item[V]) int {
	return cmp.Or(cmp.Compare(a.At, b.At), cmp.Compare(a.Order, b.Order))
}

// sortedItems returns the items of a queue in order, to be read before it next changes.
func sortedItems[V any](queue *stm.Agenda[V]) []stm.Item[V] {
	if inOrder := queue.Upcoming(queue.Len()); len(inOrder) == queue.Len() {
		return inOrder
	}
	items := make([]stm.Item[V], 0, queue.Len())
	for item := range queue.All() {
		items = append(items, *item)
	}
	slices.SortFunc(items, inQueueOrder)
	return items
}

func (s *foresight) note(at stm.Time, order uint64, c *change) {
	switch c.kind {
	case moveRegion:
		if s.moves[c.region] == nil {
			s.moves[c.region] = new(stm.History[*exchange.Area])
		}
		s.moves[c.region].Set(at, new(c.area))
	case associate, unassociate:
		item := stm.Item[change]{At: at, Order: order, Value: *c}
		place, _ := slices.BinarySearchFunc(s.associations[c.object], item, inQueueOrder)
		s.associations[c.object] = slices.Insert(s.associations[c.object], place, item)
	}
}

// forget drops the first of the queued changes.
func (s *foresight) forget(at stm.Time, c *change) {
	switch moves := s.moves[c.region]; {
	case c.kind == moveRegion && moves != nil && moves.Last().At > at:
		moves.Reclaim(at)
	case c.kind == moveRegion:
		delete(s.moves, c.region)
	case c.kind != associate && c.kind != unassociate:
	case len(s.associations[c.object]) > 1:
		s.associations[c.object] = s.associations[c.object][1:]
	default:
		delete(s.associations, c.object)
	}
}

// foresee returns the areas in which an attribute would be published at a time that is not yet final.
func (p *publisher) foresee(o *Object, at stm.Time, member int) (areas []exchange.Area) {
	if p.ahead == nil {
		p.ahead = &foresight{map[*UpdateRegion]*stm.History[*exchange.Area]{}, map[*Object][]stm.Item[change]{}}
		for _, item := range sortedItems(&p.changes) {
			p.ahead.note(item.At, item.Order, &item.Value)
		}
	}
	if !o.exists(at) {
		return nil
	}
	for _, r := range p.regionsAt(o, at, member) {
		switch moves := p.ahead.moves[r]; {
		case at >= r.releasedAt:
		case moves != nil && moves.At(at).Value != nil:
			areas = append(areas, *moves.At(at).Value)
		default:
			areas = append(areas, r.area())
		}
	}
	return areas
}

// regionsAt may give the whole space for an attribute that has only forgotten regions, which errs on the safe side.
func (p *publisher) regionsAt(o *Object, at stm.Time, member int) (regions []*UpdateRegion) {
	for _, a := range o.associations {
		if a.topic.Attributes.Has(member) {
			regions = append(regions, a.region)
		}
	}
	for _, item := range p.ahead.associations[o] {
		if item.At > at {
			break
		}
		if c := item.Value; c.topic.Attributes.Has(member) {
			regions = slices.DeleteFunc(regions, func(r *UpdateRegion) bool { return r == c.region })
			if c.kind == associate {
				regions = append(regions, c.region)
			}
		}
	}
	if len(regions) == 0 {
		return []*UpdateRegion{&p.whole}
	}
	return regions
}
