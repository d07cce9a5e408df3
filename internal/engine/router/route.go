package router

import (
	"slices"

	"github.com/sddm/sddm/distlist"
	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/base/invariant"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/stm"
)

// Route sends a batch's passels to their regions' lists, and logs them.
func (r *Router) Route(pub *Publisher, b *exchange.Batch) {
	if invariant.Enabled {
		invariant.Check(b.At.Time >= r.floor, "nothing is published before the floor")
	}
	lb := r.log.open(pub, b)
	for i := range b.Passels {
		p, entry := &b.Passels[i], &lb.logged[i]
		listed := r.list(entry, p)
		if listed != p.Source.List.Current() {
			r.changeList(pub, p.Source, p.Source.List.Advance(b.At.Time, listed))
		} else {
			p.Source.List.Advance(b.At.Time, listed)
		}
		entry.holders = r.pick(entry, p, listed)
		r.account(pub, entry, p)
	}
	r.dispatch(lb)
	if r.schema.Declared.Unsynchronized {
		r.log.spent.Push(b.At.Time, 0, lb)
	} else {
		r.log.keep(lb)
	}
	if len(b.Passels) > 0 {
		r.tidy(r.space(b.Passels[0].Topic.Class))
	}
}

// list returns who is on the list of a passel's region at its stamp: the listeners for which its
// cumulative strength is above zero. It logs the passel in each tile that it looks in.
func (r *Router) list(entry *logged, p *exchange.Passel) distlist.Roll {
	lb, space, listed := entry.batch, r.space(p.Topic.Class), &r.scratch.listed
	federates, unheard := r.listeners.federates, lb.publisher.unheard
	r.scratch.patches = r.sight(r.scratch.patches, entry.area(), r.levels)
	for _, patch := range r.scratch.patches {
		t := space.Use(patch.Tile)
		for _, cover := range t.covers.At(lb.At.Time) {
			if cover.Cells&patch.Cells == 0 {
				continue
			}
			if federate := federates[cover.Listener]; federate != unheard && federate != retiredMark {
				listed.Add(cover.Listener)
			}
		}
		if !r.schema.Declared.Unsynchronized {
			lb.place(t, patch.Cells, entry)
		}
	}
	return listed.Take(p.Source.List.Current())
}

// pick gives a passel to those on its list that take it, and returns them.
func (r *Router) pick(entry *logged, p *exchange.Passel, listed distlist.Roll) (holders distlist.Roll) {
	declined := &r.scratch.listed
	for slot := range listed.All() {
		l := r.listeners.slots[slot]
		if known := l.takesAllOf == p.Topic && p.Detail == nil; !known && !r.takes(l, entry) {
			declined.Add(slot)
			continue
		}
		if len(l.picks) == 0 {
			r.scratch.picked = append(r.scratch.picked, l)
		}
		l.picks = append(l.picks, entry.place)
	}
	return listed.Minus(declined.Take(distlist.Roll{}))
}

// takes reports whether a listener wants a passel, if their regions overlap.
func (r *Router) takes(l *listener, entry *logged) bool {
	p := entry.passel()
	if !l.Meets(p.Topic) {
		return false
	}
	if p.Detail != nil && p.Detail.Addressed {
		if _, named := slices.BinarySearch(p.Detail.Recipients, r.schema.Federates[l.Federate].Name); !named {
			return false
		}
	}
	if l.Filter == (exchange.Filter{}) {
		l.takesAllOf = p.Topic
		return true
	}
	return takesAnOrdinal(l, p) && (l.predicate == nil || r.verdict(l.predicate, entry))
}

func takesAnOrdinal(l *listener, p *exchange.Passel) bool {
	for i, rest := 0, p.Values; len(rest) > 0; i++ {
		member, _, after := rest.Next()
		if l.Attributes.Has(member) && !l.Filter.Skips(p.OrdinalOf(i)) {
			return true
		}
		rest = after
	}
	return p.Topic.Class.Interaction
}

// dispatch sends each listener its picks of a batch as one parcel.
func (r *Router) dispatch(lb *loggedBatch) {
	deliveries := append(r.scratch.deliveries[:0], r.scratch.surplus...)
	for _, l := range r.scratch.picked {
		start := len(lb.picks)
		lb.picks, l.picks = append(lb.picks, l.picks...), l.picks[:0]
		parcel := exchange.Parcel{Batch: lb.Batch, Picks: lb.picks[start:], Listener: l.Number}
		deliveries = append(deliveries, exchange.Delivery{Federate: l.Federate, Parcel: parcel})
	}
	r.Copies += int64(len(lb.picks))
	if len(deliveries) > 0 {
		r.out.Deliver(deliveries)
	}
	clear(deliveries)
	r.scratch.deliveries, r.scratch.picked, r.scratch.surplus = deliveries, r.scratch.picked[:0], nil
}

// Wanted reports whether some listener that wants a topic shares a cell with one of some areas at a time.
func (r *Router) Wanted(pub *Publisher, topic *exchange.Topic, areas []exchange.Area, at stm.Time) bool {
	wanted := false
	for _, area := range areas {
		r.eachTile(r.space(topic.Class), area, func(t *tile, patch interest.Patch) {
			for _, cover := range t.covers.At(max(at, r.floor)) {
				wanted = wanted || cover.Cells&patch.Cells != 0 && r.hears(pub, cover.Listener) && r.listeners.slots[cover.Listener].Meets(topic)
			}
		})
	}
	return wanted
}

// hears reports whether the listener in a slot can get what a publisher sends.
func (r *Router) hears(pub *Publisher, slot int) bool {
	return !r.listeners.isRetired(slot) && r.listeners.federates[slot] != pub.unheard
}

// eachTile visits the tiles in use that an area lies in.
func (r *Router) eachTile(space *interest.Tiles[tile], a exchange.Area, visit func(*tile, interest.Patch)) {
	r.scratch.amending = r.sight(r.scratch.amending, a, r.levels)
	for _, patch := range r.scratch.amending {
		if t := space.Find(patch.Tile); t != nil {
			visit(t, patch)
		}
	}
}
