package interest

import "github.com/sddm/sddm/stm"

// A Matcher keeps one publisher's update regions matched against every listener's coverage, as the
// thesis does: it sums a region's cumulative strength over time, and yields an Add or a Delete
// wherever that crosses zero.
//
// Deprecated: the engine sums strength at the stamp of each update, with [Covers]. This is the plain
// twin that it is tested against.
type Matcher struct {
	grid    *Grid
	levels  Levels // on which some listener has had a region
	tiles   map[uint64]*stm.Masks
	regions []matchedRegion
	floor   stm.Time
}

type matchedRegion struct {
	shapes      stm.Timeline[Shape]
	staleSince  stm.Time // its list is right at all needed times before this
	neededFrom  stm.Time // the earliest of those
	neededUntil stm.Time // and the latest
}

// Restate is told a region's list anew from since on, as operations in time order that start from
// an empty list: a crossing to positive is an Add of the listener, and one to zero a Delete. They
// reach up to the latest time needed, and are valid during the call.
type Restate func(region int, since stm.Time, operations []stm.Crossing)

// NewMatcher returns a matcher with no regions and no listeners.
//
// Deprecated: see [Matcher].
func NewMatcher(g *Grid) *Matcher { return &Matcher{grid: g, tiles: map[uint64]*stm.Masks{}} }

// Add makes a region that is empty at all times, and returns its number.
func (m *Matcher) Add() int {
	m.regions = append(m.regions, matchedRegion{staleSince: stm.Forever, neededFrom: stm.Forever, neededUntil: -1})
	return len(m.regions) - 1
}

// Shapes returns a region's shape over time, for reading until the next Add.
func (m *Matcher) Shapes(region int) *stm.Timeline[Shape] { return &m.regions[region].shapes }

// ShapeAt returns a region's shape at a time.
func (m *Matcher) ShapeAt(region int, at stm.Time) Shape { return m.regions[region].shapes.At(at) }

// Move gives a region a shape from a time until its next move. It keeps the shape.
func (m *Matcher) Move(region int, at stm.Time, shape Shape) {
	r := &m.regions[region]
	r.shapes.Reclaim(m.floor)
	r.shapes.Set(at, shape)
	r.staleSince = min(r.staleSince, at)
}

// Flip takes in changes of the listeners' coverage.
func (m *Matcher) Flip(flips []Flip) {
	since := stm.Forever
	for _, f := range flips {
		if m.tiles[f.Tile] == nil {
			m.tiles[f.Tile] = new(stm.Masks)
		}
		m.tiles[f.Tile].Toggle(f.Listener, f.At, f.Cells)
		m.levels, since = m.levels.With(f.Patch), min(since, f.At)
	}
	for i := range m.regions {
		m.regions[i].staleSince = min(m.regions[i].staleSince, since)
	}
}

// Settle restates the lists that may have changed at a time for which they were needed.
func (m *Matcher) Settle(restate Restate) {
	for region := range m.regions {
		m.refresh(region, m.floor, restate)
	}
}

// Need has a region's list be right over [from, through], now and after every Settle. It must follow
// a Settle, with no Move or Flip between. from must never fall: the times that it skips are never matched.
func (m *Matcher) Need(region int, from, through stm.Time, restate Restate) {
	r := &m.regions[region]
	r.neededFrom, r.neededUntil = min(r.neededFrom, from), max(r.neededUntil, through)
	m.refresh(region, max(from, m.floor), restate)
}

func (m *Matcher) refresh(region int, from stm.Time, restate Restate) {
	r := &m.regions[region]
	if since := max(r.staleSince, from); since <= r.neededUntil {
		strength := m.sumStrength(r, max(since, r.neededFrom), r.neededUntil)
		r.staleSince = r.neededUntil + 1
		restate(region, since, strength.Crossings(nil))
	}
}

func (m *Matcher) sumStrength(r *matchedRegion, since, through stm.Time) *stm.Tally {
	strength := new(stm.Tally)
	strength.Reset(through)
	for at := since; at <= through; at = r.shapes.Next(at) {
		for _, p := range m.grid.Sight(nil, r.shapes.At(at), m.levels) {
			if masks := m.tiles[p.Tile]; masks != nil {
				strength.Add(masks, p.Cells, at, r.shapes.Next(at))
			}
		}
	}
	return strength
}

// Strength returns a region's cumulative strength for a listener at a time: how many of the region's
// cells the listener covers.
func (m *Matcher) Strength(region, listener int, at stm.Time) int {
	return m.sumStrength(&m.regions[region], at, at).At(listener, at)
}

// Reclaim lets the past before floor go.
func (m *Matcher) Reclaim(floor stm.Time) {
	m.floor = floor
	for key, masks := range m.tiles {
		masks.Reclaim(floor, nil)
		if masks.Zero() {
			delete(m.tiles, key)
		}
	}
}
