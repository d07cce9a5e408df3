package interest

import "github.com/sddm/sddm/stm"

// A tile is a publisher's view of 64 cells: who covers them, and which update regions lie there.
type tile struct {
	covers   stm.Masks // by listener, the cells with a strength above zero
	occupied uint64    // at least the cells of all tenants

	// The occupied cells flipped since the last Settle, and the earliest time of those flips.
	flipped uint64
	since   stm.Time

	tenants []tenant
	vacancy int32 // one more than the place of a tenant that has left, or 0
	present int32 // how many have not left
}

// A tenant is the tile's side of a stay. One that has left has no cells.
type tenant struct {
	cells   uint64
	region  int32
	vacancy int32 // the next, once it has left
}

// A stay is an update region's presence in some cells of one tile over [from, until).
type stay struct {
	cells       uint64
	from, until stm.Time
	tile        *tile
	place       int32 // among its tenants
}

func (s *stay) over(floor stm.Time) bool { return s.until <= max(floor, s.from) }

func (t *tile) admit(region int, cells uint64) (place int32) {
	if place = t.vacancy - 1; place < 0 {
		place, t.tenants = int32(len(t.tenants)), append(t.tenants, tenant{})
	}
	t.vacancy, t.tenants[place] = t.tenants[place].vacancy, tenant{cells: cells, region: int32(region)}
	t.occupied |= cells
	t.present++
	return place
}

func (t *tile) evict(place int32) {
	t.tenants[place], t.vacancy = tenant{vacancy: t.vacancy}, place+1
	if t.present--; t.present == 0 {
		t.tenants, t.vacancy, t.occupied = t.tenants[:0], 0, 0
	}
}
