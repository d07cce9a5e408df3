package interest

import "github.com/sddm/sddm/stm"

// A tile is a publisher's view of 64 cells: who covers them, and which update regions lie there.
type tile struct {
	covers   stm.Masks // by listener, the cells with a strength above zero
	occupied uint64    // at least the cells of all tenants

	// The occupied cells flipped since the last Settle, and the earliest time of those flips.
	flipped uint64
	since   stm.Time

	key     uint64 // known once it has had a tenant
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

func (t *tile) admit(region int, p Patch) (place int32) {
	if place = t.vacancy - 1; place < 0 {
		place, t.tenants = int32(len(t.tenants)), append(t.tenants, tenant{})
	}
	t.vacancy, t.tenants[place] = t.tenants[place].vacancy, tenant{cells: p.Cells, region: int32(region)}
	t.key, t.occupied = p.Tile, t.occupied|p.Cells
	t.present++
	return place
}

func (s *stay) evict() {
	t := s.tile
	t.tenants[s.place], t.vacancy = tenant{vacancy: t.vacancy}, s.place+1
	if t.present--; t.present == 0 {
		t.tenants, t.vacancy, t.occupied = t.tenants[:0], 0, 0
	}
}
