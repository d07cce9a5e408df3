package interest

import (
	"math/bits"
	"slices"

	"github.com/sddm/sddm/stm"
)

// A tile is a publisher's view of 64 cells: who covers them, and which update regions lie there.
type tile struct {
	listeners []int32                // sorted
	covers    []stm.Timeline[uint64] // for each listener, the cells with a strength above zero
	tenants   []*stay

	// The cells flipped since the last Settle, and the earliest time of those flips.
	flipped uint64
	since   stm.Time
}

// A stay is an update region's presence in some cells of one tile over [from, until).
type stay struct {
	cells       uint64
	from, until stm.Time
	tile        *tile
	region      *Region
}

func (s *stay) over(floor stm.Time) bool { return s.until <= max(floor, s.from) }

func (t *tile) flip(f *Flip, floor stm.Time) {
	i, known := slices.BinarySearch(t.listeners, int32(f.Listener))
	if !known {
		t.listeners = slices.Insert(t.listeners, i, int32(f.Listener))
		t.covers = slices.Insert(t.covers, i, stm.Timeline[uint64]{})
	}
	t.covers[i].Reclaim(floor)
	versions := t.covers[i].Edit(max(f.At, floor))
	for v := range versions {
		versions[v].Value ^= f.Cells
	}
}

func (t *tile) admit(s *stay, floor stm.Time) {
	if len(t.tenants) == cap(t.tenants) {
		t.evict(floor)
		t.tenants = slices.Grow(t.tenants, len(t.tenants)/2) // so that evictions stay rare
	}
	t.tenants = append(t.tenants, s)
}

func (t *tile) evict(floor stm.Time) {
	t.tenants = slices.DeleteFunc(t.tenants, func(s *stay) bool { return s.over(floor) })
}

// reclaim forgets the past, and reports whether nothing is left.
func (t *tile) reclaim(floor stm.Time) (empty bool) {
	t.evict(floor)
	for i := len(t.covers) - 1; i >= 0; i-- {
		t.covers[i].Reclaim(floor)
		if cells, later := t.covers[i].From(floor); cells == 0 && len(later) == 0 {
			t.listeners = slices.Delete(t.listeners, i, i+1)
			t.covers = slices.Delete(t.covers, i, i+1)
		}
	}
	return len(t.tenants) == 0 && len(t.covers) == 0 && t.flipped == 0
}

// addStrength adds, for each listener, the number of the stay's cells that it covers from since on.
func (s *stay) addStrength(strength *stm.Tally, since stm.Time) {
	for i, listener := range s.tile.listeners {
		from := max(s.from, since)
		covered, later := s.tile.covers[i].From(from)
		n := bits.OnesCount64(covered & s.cells)
		for _, v := range later {
			if v.At >= s.until {
				break
			}
			if next := bits.OnesCount64(v.Value & s.cells); next != n {
				if n > 0 {
					strength.Add(int(listener), from, v.At, n)
				}
				from, n = v.At, next
			}
		}
		if n > 0 {
			strength.Add(int(listener), from, s.until, n)
		}
	}
}
