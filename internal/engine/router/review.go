package router

import (
	"github.com/sddm/sddm/distlist"
	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/stm"
)

// Toggle takes in a listener's flips, of which those of one tile must be together. It makes good what they
// change in the log up to a time, and defers what lies far beyond.
func (r *Router) Toggle(a Address, flips []interest.Flip, through stm.Time) error {
	l := r.listeners.byAddress[a]
	if l == nil {
		return errListener
	}
	r.reachLevels(flips)
	// All flips come before any review: a passel that lies in two tiles would otherwise be retracted
	// for leaving the one, and then resent for entering the other.
	space, dirty := r.space(r.schema.Classes[l.Class]), r.scratch.dirty[:0]
	for len(flips) > 0 {
		t, touched := space.Use(flips[0].Tile), flips[0]
		for ; len(flips) > 0 && flips[0].Tile == touched.Tile; flips = flips[1:] {
			r.flip(l, t, flips[0])
			touched.Cells, touched.At = touched.Cells|flips[0].Cells, min(touched.At, flips[0].At)
		}
		if t.log.Reaches(touched.At) || l.watches && len(t.states) > 0 {
			dirty = append(dirty, touched)
		}
	}
	r.scratch.dirty = dirty
	r.Review(a, dirty, through)
	r.tidy(space)
	return nil
}

func (r *Router) flip(l *listener, t *tile, f interest.Flip) {
	f.Listener = l.slot
	if r.schema.Declared.Unsynchronized {
		f.At = 0
	}
	t.covers.Flip(&f, r.floor)
	if r.cells != nil {
		r.cells.Flip(l.Federate, l.Number, &f)
	}
}

// reachLevels logs all that is kept on the levels that these flips are the first to use. Until now nobody
// could meet it there.
func (r *Router) reachLevels(flips []interest.Flip) {
	levels := r.levels
	for i := range flips {
		levels = levels.With(flips[i].Patch)
	}
	fresh := levels &^ r.levels
	if fresh == 0 {
		return
	}
	r.levels = levels
	for item := range r.log.live.All() {
		for i := range item.Value.logged {
			entry := &item.Value.logged[i]
			space := r.space(entry.passel().Topic.Class)
			for _, patch := range r.patchesOf(nil, entry.area(), fresh) {
				item.Value.place(space.Use(patch.Tile), patch.Cells, entry)
			}
		}
	}
	for _, s := range r.states {
		r.placeState(s, s.Faces, fresh)
	}
}

// Review compares a listener's coverage with who holds the logged passels in some patches, each from its
// time on. They come as flips, but nothing is flipped. It does nothing for a listener that has retired meanwhile.
func (r *Router) Review(a Address, patches []interest.Flip, through stm.Time) {
	l := r.listeners.byAddress[a]
	if l == nil {
		return
	}
	space, rest := r.space(r.schema.Classes[l.Class]), r.scratch.rest[:0]
	for _, patch := range patches {
		t := space.Find(patch.Tile)
		if t == nil {
			continue
		}
		r.reviewStates(l, t, &patch)
		cells := t.covers.Cells(l.slot)
		patch.At = t.log.Review(patch.Cells, max(patch.At, r.floor), through, func(at stm.Time, e *distlist.Entry[logged]) {
			if covered, holds := coversAt(cells, e.Cells, at), e.Update.holders.Has(l.slot); covered && !holds {
				r.lateAdd(l, e.Update)
			} else if holds && !covered {
				r.lateDelete(l, e.Update)
			}
		})
		if patch.At != stm.Forever {
			rest = append(rest, patch)
		}
	}
	r.scratch.rest = rest
	if len(rest) > 0 {
		r.out.Defer(a, rest)
	}
}

func coversAt(cells *stm.Timeline[uint64], chosen uint64, at stm.Time) bool {
	return cells != nil && cells.At(at)&chosen != 0
}

// lateAdd resends a passel to a listener that has no copy. As a review makes good only the net difference, a
// listener's copies and retractions alternate, however many changes have come.
func (r *Router) lateAdd(l *listener, entry *logged) {
	pub, p := entry.batch.publisher, entry.passel()
	if !r.hears(pub, l.slot) || !r.takes(l, entry) {
		return
	}
	entry.holders = entry.holders.With(l.slot)
	joined := p.Source.List.Add(entry.batch.At.Time, l.slot)
	r.changeList(pub, p.Source, joined)
	pub.Resends++
	pub.Bytes += int64(size(p))
	r.sendOne(l, entry, exchange.Parcel{})
}

// lateDelete retracts a listener's copy of a passel, unless it still meets the passel in another tile.
func (r *Router) lateDelete(l *listener, entry *logged) {
	if r.hasStrength(l, entry) {
		return
	}
	pub, p := entry.batch.publisher, entry.passel()
	entry.holders = entry.holders.Without(l.slot)
	p.Source.List.Delete(entry.batch.At.Time, l.slot)
	r.changeList(pub, p.Source, distlist.Roll{})
	pub.Retractions++
	r.sendOne(l, entry, exchange.Parcel{Retracts: true})
}

// hasStrength reports whether a listener covers any cell of a passel at its stamp.
func (r *Router) hasStrength(l *listener, entry *logged) (found bool) {
	r.eachTile(r.space(entry.passel().Topic.Class), entry.area(), func(t *tile, patch interest.Patch) {
		found = found || coversAt(t.covers.Cells(l.slot), patch.Cells, entry.batch.At.Time)
	})
	return found
}

func (r *Router) sendOne(l *listener, entry *logged, parcel exchange.Parcel) {
	parcel.Batch, parcel.Picks, parcel.Listener = entry.batch.Batch, r.onePick(entry.place), l.Number
	r.scratch.deliveries = append(r.scratch.deliveries[:0], exchange.Delivery{Federate: l.Federate, Parcel: parcel})
	r.out.Deliver(r.scratch.deliveries)
	r.scratch.deliveries[0] = exchange.Delivery{}
	r.LateCopies++
}

// onePick returns a lasting slice with just one place in it.
func (r *Router) onePick(place int32) []int32 {
	for int(place) >= len(r.scratch.picks) {
		r.scratch.picks = append(r.scratch.picks, int32(len(r.scratch.picks)))
	}
	return r.scratch.picks[place : place+1]
}
