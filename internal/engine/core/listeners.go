package core

import (
	"slices"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/stm"
)

// A listener is all the regions of one federate that want the same things: their cell strength over time,
// for the publishers, and their exact shapes at the federate's position.
type listener struct {
	exchange.Listener
	coverage *interest.Coverage
	exact    areaIndex

	handles []Handle // of the regions, by their numbers in exact
	vacant  []int

	lastUse    stm.Time // no subscription takes it up at a later stamp
	unsettled  bool     // it is in listeners.unsettled
	introduced bool     // the publishers know of it
}

func (l *listener) hasRegions() bool { return len(l.vacant) < len(l.handles) }

// occupy returns a number in exact for a region.
func (l *listener) occupy(h Handle) (slot int) {
	if last := len(l.vacant) - 1; last >= 0 {
		slot, l.vacant = l.vacant[last], l.vacant[:last]
		l.handles[slot] = h
		return slot
	}
	l.handles = append(l.handles, h)
	return len(l.handles) - 1
}

func (l *listener) vacate(slot int) {
	l.exact.set(slot, exchange.Area{})
	l.handles[slot], l.vacant = nil, append(l.vacant, slot)
}

// listeners is those of one federate.
type listeners struct {
	grid       *interest.Grid
	all        []*listener // by rising number
	byInterest map[exchange.Interest]*listener
	byClass    map[int][]*listener
	unsettled  []*listener
	last       *listener // the one last looked up

	made, keptAtSweep int
}

func newListeners(g *interest.Grid) listeners {
	return listeners{grid: g, byInterest: map[exchange.Interest]*listener{}, byClass: map[int][]*listener{}}
}

// wanting returns the listener with an interest, for use from a time on, or nil if it wants nothing.
func (ls *listeners) wanting(i exchange.Interest, from stm.Time) *listener {
	if i.Attributes.Empty() {
		return nil
	}
	if ls.last == nil || ls.last.Interest != i {
		ls.last = ls.byInterest[i]
	}
	if ls.last == nil {
		ls.made++
		l := &listener{
			Listener: exchange.Listener{Number: ls.made, Interest: i},
			coverage: interest.NewCoverage(ls.grid, ls.made), exact: newAreaIndex(ls.grid.Dimensions()),
		}
		ls.last, ls.byInterest[i] = l, l
		ls.all, ls.byClass[i.Class] = append(ls.all, l), append(ls.byClass[i.Class], l)
	}
	ls.last.lastUse = max(ls.last.lastUse, from)
	return ls.last
}

// numbered returns the listener with that number, or nil if it has retired.
func (ls *listeners) numbered(number int) *listener {
	if i, found := slices.BinarySearchFunc(ls.all, number, func(l *listener, number int) int { return l.Number - number }); found {
		return ls.all[i]
	}
	return nil
}

// move records that over [from, until) a region of a listener, which may be nil, has another area.
func (ls *listeners) move(l *listener, from, until stm.Time, before, after exchange.Area) {
	if l == nil {
		return
	}
	dims := ls.grid.Dimensions()
	l.coverage.Move(from, until, before.In(dims), after.In(dims))
	l.lastUse = max(l.lastUse, from)
	if !l.unsettled {
		l.unsettled, ls.unsettled = true, append(ls.unsettled, l)
	}
}

// settle submits where cell strength has crossed zero. No later move may begin before floor.
func (ls *listeners) settle(out *exchange.Submission, floor stm.Time) {
	for _, l := range ls.unsettled {
		had := len(out.Flips)
		out.Flips = l.coverage.SettleByTile(out.Flips)
		l.unsettled = false
		l.coverage.Reclaim(floor)
		if len(out.Flips) > had && !l.introduced {
			l.introduced, out.Listeners = true, append(out.Listeners, l.Listener)
		}
	}
	clear(ls.unsettled)
	ls.unsettled = ls.unsettled[:0]
}

// retireIdle drops the listeners that have no region from a time on, whenever their number has doubled.
// Copies may still be on their way to one; they could match no region, and are dropped as extra.
func (ls *listeners) retireIdle(out *exchange.Submission, followed stm.Time) {
	const fewListeners = 4
	if len(ls.all) <= 2*ls.keptAtSweep+fewListeners {
		return
	}
	all := ls.all
	ls.all, ls.last = nil, nil
	clear(ls.byClass)
	for _, l := range all {
		if l.hasRegions() || l.lastUse > followed {
			ls.all, ls.byClass[l.Class] = append(ls.all, l), append(ls.byClass[l.Class], l)
			continue
		}
		delete(ls.byInterest, l.Interest)
		if l.introduced {
			out.Retired = append(out.Retired, l.Number)
		}
	}
	ls.keptAtSweep = len(ls.all)
}

// An areaIndex is an exact index that gains dimensions as its areas do.
type areaIndex struct {
	*interest.Index
	dims int
}

func newAreaIndex(dims int) areaIndex { return areaIndex{interest.NewIndex(dims), dims} }

func (x *areaIndex) set(number int, a exchange.Area) {
	if a.Dims > x.dims {
		x.Index, x.dims = x.Widened(a.Dims), a.Dims
	}
	x.Set(number, a.In(x.dims))
}

func (x *areaIndex) meets(a exchange.Area) bool { return x.Meets(a.In(x.dims)) }

// each calls found, perhaps more than once, with each number that overlaps an area.
func (x *areaIndex) each(a exchange.Area, found func(number int)) {
	x.Search(a.In(x.dims), func(number int) bool {
		found(number)
		return true
	})
}
