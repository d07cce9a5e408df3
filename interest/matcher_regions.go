package interest

import (
	"slices"

	"github.com/sddm/sddm/stm"
)

// A region is an update region: its shapes over time, and where they lie on the grid.
type region struct {
	staleSince  stm.Time // its list is right at all needed times before this
	neededUntil stm.Time // the latest of those
	movedSince  stm.Time // its stays are right before this, which is not before staleSince
	boxUntil    stm.Time // its box is its shape from the last ShapeAt until this
	shapes      stm.Timeline[Shape]
	stays       []stay // in order of time
}

type move struct {
	region int
	at     stm.Time
	shape  Shape
}

// Add makes a region that is empty at all times, and returns its number.
func (m *Matcher) Add() int {
	if len(m.regions) == cap(m.regions) {
		m.regions, m.boxes = slices.Grow(m.regions, len(m.regions)), slices.Grow(m.boxes, len(m.boxes))
	}
	m.boxes = append(m.boxes, make([]Range, m.grid.dims)...)
	m.regions = append(m.regions, region{staleSince: stm.Forever, neededUntil: -1, movedSince: stm.Forever})
	return len(m.regions) - 1
}

// Shapes returns a region's shape over time as of the last Settle, for reading until the next Add.
func (m *Matcher) Shapes(region int) *stm.Timeline[Shape] { return &m.regions[region].shapes }

// ShapeAt is a quick Shapes(region).At(at), for times that never fall. It is valid until the next call.
func (m *Matcher) ShapeAt(region int, at stm.Time) Shape {
	r, box := &m.regions[region], m.boxes[region*m.grid.dims:][:m.grid.dims]
	if at < r.boxUntil {
		return box
	}
	shape, later := r.shapes.From(at)
	if len(shape) == len(box) {
		if r.boxUntil = stm.Forever; len(later) > 0 {
			r.boxUntil = later[0].At
		}
		copy(box, shape)
	}
	return shape
}

// Move gives a region a shape from a time until its next move. It keeps the shape.
func (m *Matcher) Move(region int, at stm.Time, shape Shape) {
	m.moves = append(m.moves, move{})
	last := &m.moves[len(m.moves)-1]
	if last.region, last.at, last.shape = region, at, shape; len(m.moves) == batch {
		m.applyMoves()
	}
}

func (m *Matcher) applyMoves() {
	m.preloadMoves()
	for i := range m.moves {
		move := &m.moves[i]
		r := &m.regions[move.region]
		r.boxUntil = min(r.boxUntil, move.at)
		r.shapes.Reclaim(m.floor)
		version := &r.shapes.Edit(move.at)[0]
		if !m.grid.sameCells(version.Value, move.shape) {
			m.uproot(move.region, move.at)
		}
		version.Value = move.shape
	}
	m.moves = m.moves[:0]
}

// endStays ends a region's stays by a time, and drops those that are over.
func (m *Matcher) endStays(r *region, by stm.Time) {
	stays := r.stays
	for i := len(stays) - 1; i >= 0 && stays[i].until > by; i-- {
		if stays[i].until = by; stays[i].from >= by {
			stays[i].evict()
			stays = stays[:i]
		}
	}
	// Waiting until half are over keeps the cost of each constant.
	if len(stays) > 0 && stays[(len(stays)-1)/2].until <= m.floor {
		over := 0
		for ; over < len(stays) && stays[over].until <= m.floor; over++ {
			stays[over].evict()
		}
		stays = stays[:copy(stays, stays[over:])]
	}
	r.stays = stays
}

// lodge lays a region's shapes on the grid, from a time up to the latest one needed.
func (m *Matcher) lodge(number int, from stm.Time) {
	r := &m.regions[number]
	shape, later := r.shapes.From(from)
	for from <= r.neededUntil {
		for len(later) > 0 && m.grid.sameCells(shape, later[0].Value) {
			later = later[1:]
		}
		next := stm.Version[Shape]{At: stm.Forever}
		if len(later) > 0 {
			next, later = later[0], later[1:]
		}
		m.patches = m.grid.outlook(m.patches, shape, m.levels)
		for _, p := range m.patches {
			t := m.tiles.tile(p.Tile)
			r.stays = append(r.stays, stay{p.Cells, from, next.At, t, t.admit(number, p)})
		}
		from, shape = next.At, next.Value
	}
	r.movedSince = from
}
