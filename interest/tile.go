package interest

import (
	"math/bits"
	"slices"

	"github.com/sddm/sddm/stm"
)

// A tile is a publisher's view of 64 cells: who covers them, and which update regions lie there.
type tile struct {
	covers   stm.Masks // by listener, the cells with a strength above zero
	occupied uint64    // at least the cells of all tenants

	// The occupied cells flipped since the last Settle, and the earliest time of those flips.
	flipped uint64
	since   stm.Time

	tenants []*stay
}

// A stay is an update region's presence in some cells of one tile over [from, until).
type stay struct {
	cells       uint64
	from, until stm.Time
	tile        *tile
	region      *Region
}

func (s *stay) over(floor stm.Time) bool { return s.until <= max(floor, s.from) }

func (t *tile) admit(s *stay, floor stm.Time) {
	if len(t.tenants) == cap(t.tenants) {
		t.evict(floor)
		t.tenants = slices.Grow(t.tenants, len(t.tenants)/2) // so that evictions stay rare
	}
	t.tenants, t.occupied = append(t.tenants, s), t.occupied|s.cells
}

func (t *tile) evict(floor stm.Time) {
	staying := t.tenants[:0]
	t.occupied = 0
	for _, s := range t.tenants {
		if !s.over(floor) {
			staying, t.occupied = append(staying, s), t.occupied|s.cells
		}
	}
	clear(t.tenants[len(staying):])
	t.tenants = staying
}

// addStrength adds, for each listener, the number of the stay's cells that it covers from since on.
// The tile's covers must be settled.
func (s *stay) addStrength(strength *stm.Tally, since stm.Time) {
	start := max(s.from, since)
	s.tile.covers.From(start, func(listener int, covered uint64, later []stm.MaskVersion) {
		from, n := start, bits.OnesCount64(covered&s.cells)
		for i := 0; i < len(later) && later[i].At < s.until; i++ {
			if next := bits.OnesCount64(later[i].Bits & s.cells); next != n {
				if n > 0 {
					strength.Add(listener, from, later[i].At, n)
				}
				from, n = later[i].At, next
			}
		}
		if n > 0 {
			strength.Add(listener, from, s.until, n)
		}
	})
}
