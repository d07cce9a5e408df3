package interest

import (
	"slices"

	"github.com/sddm/sddm/stm"
)

// A Matcher keeps one publisher's update regions matched against every listener's coverage.
//
// Moves and flips only note from when a region's list is stale. Its cumulative strength is summed
// afresh once that reaches a time for which the list is needed, so a burst of changes gives one net
// answer, and a list that nobody needs costs nothing.
type Matcher struct {
	grid    *Grid
	tiles   atlas[tile]
	levels  uint32 // the levels on which some listener has had a region
	regions []region
	boxes   []Range // by region: a copy of its shape in use, as they are then read in order
	floor   stm.Time

	ahead flipQueue

	// What the next Settle has to do.
	moves   []move
	flipped []*tile
	late    []int32 // the regions that are stale at a time needed

	// Scratch.
	strength  stm.Tally
	crossings []stm.Crossing
	patches   []Patch
	targets   []*tile
	touches   []touch
	junk      stm.Time // see preload.go
}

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

type touch struct {
	region int32
	since  stm.Time
}

// Restate is told a region's list anew from since on, as operations in time order that start from
// an empty list: a crossing to positive is an Add of the listener, and one to zero a Delete. They
// reach up to the latest time needed, and are valid during the call.
type Restate func(region int, since stm.Time, operations []stm.Crossing)

// NewMatcher returns a matcher with no regions and no listeners.
func NewMatcher(g *Grid) *Matcher { return &Matcher{grid: g, tiles: newAtlas[tile]()} }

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

// Flip takes in changes of the listeners' coverage. Each listener's are cheapest in order of time.
func (m *Matcher) Flip(flips []Flip) {
	levels, listeners := m.levels, 0
	for i := range flips {
		levels, listeners = levels|1<<(flips[i].Tile%summary), max(listeners, flips[i].Listener+1)
	}
	if m.strength.Widen(listeners); levels != m.levels {
		m.levels = levels
		for number := range m.regions {
			m.uproot(number, m.floor)
		}
	}
	m.ahead.put(flips, m.applyFlips)
}

// reach applies the flips up to a time.
func (m *Matcher) reach(horizon stm.Time) {
	if horizon > m.ahead.horizon {
		m.ahead.advance(horizon, m.applyFlips)
		m.touchFlipped()
	}
}

func (m *Matcher) applyFlips(flips []Flip) {
	for flips := range slices.Chunk(flips, batch) {
		for i, t := range m.tilesOf(flips) {
			f := &flips[i]
			if t.covers.Full() {
				t.covers.Reclaim(m.floor, &m.strength)
			}
			if t.covers.Toggle(f.Listener, f.At, f.Cells); f.Cells&t.occupied == 0 {
				continue
			}
			if t.flipped == 0 {
				m.flipped, t.since = append(m.flipped, t), f.At
			}
			t.flipped, t.since = t.flipped|f.Cells, min(t.since, f.At)
		}
	}
}

// Settle restates the lists that have changed at a time for which they were needed.
func (m *Matcher) Settle(restate Restate) {
	m.applyMoves()
	m.touchFlipped()
	for _, number := range m.late {
		m.refresh(int(number), m.regions[number].staleSince, restate)
	}
	m.late = m.late[:0]
}

// Need has a region's list be right over [from, through], now and after every Settle. It must follow
// a Settle, with no Move or Flip between. from must never fall: the times that it skips are never matched.
func (m *Matcher) Need(region int, from, through stm.Time, restate Restate) {
	m.reach(through)
	r := &m.regions[region]
	if r.neededUntil = max(r.neededUntil, through); r.staleSince <= through {
		m.refresh(region, max(r.staleSince, from), restate)
	}
}

// Strength returns a region's cumulative strength for a listener at a needed time, right after a
// Settle: how many of the region's cells the listener covers.
func (m *Matcher) Strength(region, listener int, at stm.Time) int {
	m.sumStrength(&m.regions[region], at, at)
	return m.strength.At(listener, at)
}

// Reclaim lets the past before floor go.
func (m *Matcher) Reclaim(floor stm.Time) {
	m.reach(floor)
	m.floor = floor
	m.tiles.sweep(func(t *tile) bool {
		if t.present == 0 {
			t.covers.Reclaim(floor, &m.strength)
		}
		return t.present > 0 || !t.covers.Zero()
	})
}

func (m *Matcher) touchFlipped() {
	for tiles := range slices.Chunk(m.flipped, batch) {
		m.touchTenants(tiles)
	}
	m.flipped = m.flipped[:0]
}

func (m *Matcher) touchTenants(tiles []*tile) {
	m.preloadTenants(tiles)
	touches := m.touches[:0]
	for _, t := range tiles {
		t.occupied = 0
		for _, tenant := range t.tenants {
			if t.occupied |= tenant.cells; tenant.cells&t.flipped != 0 {
				touches = append(touches, touch{tenant.region, t.since})
			}
		}
		t.flipped = 0
	}
	m.touches = touches
	m.preloadTouched()
	for _, touch := range touches {
		// A region that has fallen out of use leaves the grid, so that flips need not pass it again.
		if r := &m.regions[touch.region]; r.neededUntil < r.staleSince && r.staleSince < m.floor {
			r.movedSince = r.staleSince
			m.endStays(r, r.movedSince)
		}
		m.touch(int(touch.region), touch.since)
	}
}

func (m *Matcher) touch(number int, since stm.Time) {
	r := &m.regions[number]
	if since <= r.neededUntil && r.neededUntil < r.staleSince {
		m.late = append(m.late, int32(number))
	}
	r.staleSince = min(r.staleSince, since)
}

func (m *Matcher) uproot(number int, since stm.Time) {
	m.regions[number].movedSince = min(m.regions[number].movedSince, since)
	m.touch(number, since)
}

// refresh restates a list from since up to the latest time needed.
func (m *Matcher) refresh(number int, since stm.Time, restate Restate) {
	r := &m.regions[number]
	if since = max(since, m.floor); since > r.neededUntil { // the floor has passed all that was needed
		r.staleSince = since
		r.movedSince = max(r.movedSince, since)
		return
	}
	if m.endStays(r, r.movedSince); r.movedSince <= r.neededUntil {
		m.lodge(number, max(r.movedSince, since))
	}
	m.sumStrength(r, since, r.neededUntil)
	r.staleSince, m.crossings = min(r.movedSince, m.strength.Next()), m.strength.Crossings(m.crossings[:0])
	restate(number, since, m.crossings)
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

func (m *Matcher) sumStrength(r *region, since, through stm.Time) {
	m.strength.Reset(through)
	for i := len(r.stays) - 1; i >= 0 && r.stays[i].until > since; i-- {
		if s := &r.stays[i]; s.from <= through {
			m.strength.Add(&s.tile.covers, s.cells, max(s.from, since), s.until)
		}
	}
}
