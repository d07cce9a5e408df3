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
	for first := 0; first < len(b.Passels); first += locatedAtOnce {
		entries := lb.logged[first:min(first+locatedAtOnce, len(b.Passels))]
		spots := r.locate(entries)
		for i := range entries {
			entry := &entries[i]
			r.route(entry, spots[:entry.spots])
			spots = spots[entry.spots:]
		}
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

// locatedAtOnce is enough passels for the cache misses on their tiles to overlap.
const locatedAtOnce = 32

// A spot is the cells of one tile that a passel lies in.
type spot struct {
	tile   *tile
	cells  uint64
	covers []interest.Cover // of the tile, at the passel's stamp
}

// locate returns the spots of some passels of one batch, one passel's after another's. Each step is a short
// loop of its own, so that the processor waits for many tiles at once.
func (r *Router) locate(entries []logged) []spot {
	patches, spots := r.scratch.located[:0], r.scratch.spots[:0]
	for i := range entries {
		r.scratch.patches = r.patchesOf(r.scratch.patches, entries[i].area(), r.levels)
		entries[i].spots = int32(len(r.scratch.patches))
		patches = append(patches, r.scratch.patches...)
	}
	spots = slices.Grow(spots, len(patches))[:len(patches)]
	for i, n := 0, 0; i < len(entries); i++ {
		space := r.space(entries[i].passel().Topic.Class)
		for end := n + int(entries[i].spots); n < end; n++ {
			spots[n].tile, spots[n].cells = space.Use(patches[n].Tile), patches[n].Cells
		}
	}
	at := entries[0].batch.At.Time
	for i := range spots {
		spots[i].covers = spots[i].tile.covers.At(at)
	}
	for i := range spots {
		if covers := spots[i].covers; len(covers) > 0 {
			r.scratch.read += covers[0].Listener + covers[len(covers)-1].Listener + len(spots[i].tile.states)
		}
	}
	r.scratch.located, r.scratch.spots = patches, spots
	return spots
}

// route moves the list of a passel's region on to its stamp, gives it to those on the list, and logs it.
func (r *Router) route(entry *logged, spots []spot) {
	lb, p := entry.batch, entry.passel()
	var listed distlist.Roll
	if p.Detail != nil && p.Detail.Addressed { // it does not go to the list, which then stays as it is
		listed = r.addressees(spots, lb.publisher, p.Detail.Recipients)
	} else {
		listed = r.listed(spots, lb.publisher, p.Source.List.Current())
		r.advanceList(lb, p.Source, listed)
	}
	entry.holders = r.pick(entry, p, listed)
	r.account(lb.publisher, entry, p)
	for i := 0; i < len(spots) && !r.schema.Declared.Unsynchronized; i++ {
		lb.place(spots[i].tile, spots[i].cells, entry)
	}
}

func (r *Router) advanceList(lb *loggedBatch, s *exchange.Source, listed distlist.Roll) {
	changed := listed != s.List.Current()
	joined := s.List.Advance(lb.At.Time, listed)
	if changed {
		r.changeList(lb.publisher, s, joined)
	}
}

// addressees is listed, less those that are surely no recipient. Where a thousand federates listen everywhere,
// a message to one of them must not cost a list of them all.
func (r *Router) addressees(spots []spot, pub *Publisher, recipients []string) distlist.Roll {
	const fewRecipients = 8
	if len(recipients) > fewRecipients {
		return r.listed(spots, pub, distlist.Roll{})
	}
	for _, name := range recipients {
		id := int32(r.schema.ID(name))
		for i := 0; i < len(spots) && id >= 0 && id != pub.unheard; i++ {
			for _, cover := range spots[i].covers {
				if r.listeners.federates[cover.Listener] == id && cover.Cells&spots[i].cells != 0 {
					r.scratch.listed.Add(cover.Listener)
				}
			}
		}
	}
	return r.scratch.listed.Take(distlist.Roll{})
}

// listed returns the listeners for which a region's cumulative strength is above zero: those that cover one of
// its cells. Whether one does is a toss-up, so they are counted in without a branch.
func (r *Router) listed(spots []spot, pub *Publisher, likely distlist.Roll) distlist.Roll {
	federates, found := r.listeners.federates, r.scratch.found[:0]
	for i := range spots {
		cells, n := spots[i].cells, len(found)
		found = slices.Grow(found, len(spots[i].covers))[:n+len(spots[i].covers)]
		for _, cover := range spots[i].covers {
			federate := federates[cover.Listener]
			found[n] = cover.Listener
			n += oneIf(cover.Cells&cells != 0) & oneIf(federate != pub.unheard) & oneIf(federate != retiredMark)
		}
		found = found[:n]
	}
	for _, slot := range found {
		r.scratch.listed.Add(slot)
	}
	r.scratch.found = found
	return r.scratch.listed.Take(likely)
}

func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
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

// takes reports whether a listener wants a passel, if their regions overlap. It remembers what it can of the answer.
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
	r.scratch.amending = r.patchesOf(r.scratch.amending, a, r.levels)
	for _, patch := range r.scratch.amending {
		if t := space.Find(patch.Tile); t != nil {
			visit(t, patch)
		}
	}
}
