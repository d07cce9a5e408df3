package interest

import (
	"maps"
	"slices"

	"github.com/sddm/sddm/stm"
)

// A Matcher keeps one publisher's update regions matched against every listener's coverage.
//
// Moves and flips only note what they touch. Settle then sums each touched region's cumulative
// strength from the earliest time touched, so a burst of changes gives one net answer.
type Matcher struct {
	grid    *Grid
	tiles   map[uint64]*tile
	levels  uint32 // the levels on which some listener has had a region
	regions []*Region
	floor   stm.Time
	sweeper sweeper

	flipped []*tile
	touched []*Region

	// Scratch.
	strength  stm.Tally
	crossings []stm.Crossing
	patches   []Patch
	versions  []stm.MaskVersion

	recent [1 << recentBits]recentTile // a cache in front of tiles, where most flips find theirs
}

const recentBits = 8

type recentTile struct {
	key  uint64
	tile *tile
}

// A Region is an update region: a shape over time.
type Region struct {
	shapes stm.Timeline[Shape]
	stays  []*stay // in order of their start
	number int

	// The earliest times from which the stays, and the cumulative strength, are out of date.
	movedSince, touchedSince stm.Time
}

// Shapes returns the region's shape over time, for reading.
func (r *Region) Shapes() *stm.Timeline[Shape] { return &r.shapes }

// NewMatcher returns a matcher with no regions and no listeners.
func NewMatcher(g *Grid) *Matcher { return &Matcher{grid: g, tiles: map[uint64]*tile{}} }

// Add makes r, which is empty at all times, the matcher's next region, and returns its number.
func (m *Matcher) Add(r *Region) int {
	*r = Region{number: len(m.regions), movedSince: stm.Forever, touchedSince: stm.Forever}
	m.regions = append(m.regions, r)
	return r.number
}

// Move gives a region a shape from a time until its next move. It keeps the shape.
func (m *Matcher) Move(r *Region, at stm.Time, shape Shape) {
	r.shapes.Reclaim(m.floor)
	version := &r.shapes.Edit(at)[0]
	if !m.grid.sameCells(version.Value, shape) {
		m.uproot(r, at)
	}
	version.Value = shape
}

// Flip takes in a change of a listener's coverage.
func (m *Matcher) Flip(f *Flip) {
	if level := f.Tile % summary; m.levels&(1<<level) == 0 {
		m.levels |= 1 << level
		for _, r := range m.regions {
			m.uproot(r, m.floor)
		}
	}
	t := m.tile(f.Tile)
	if t.covers.Crowded() {
		m.settleCovers(t)
	}
	if t.covers.Toggle(f.Listener, f.At, f.Cells); f.Cells&t.occupied == 0 {
		return
	}
	if t.flipped == 0 {
		m.flipped, t.since = append(m.flipped, t), f.At
	}
	t.flipped, t.since = t.flipped|f.Cells, min(t.since, f.At)
}

// Settle calls restate for each region whose list of listeners may have changed. The operations, in
// time order, replace all earlier ones from since on, starting from an empty list: a crossing to
// positive is an Add of the listener, and one to zero a Delete. They are valid during the call.
func (m *Matcher) Settle(restate func(region int, since stm.Time, operations []stm.Crossing)) {
	for _, t := range m.flipped {
		t.evict(m.floor)
		for _, s := range t.tenants {
			if since := max(t.since, s.from); s.cells&t.flipped != 0 && since < s.until {
				m.touch(s.region, since)
			}
		}
		t.flipped = 0
	}
	m.flipped = m.flipped[:0]
	for _, r := range m.touched {
		if r.movedSince != stm.Forever {
			m.resettle(r, max(r.movedSince, m.floor))
		}
		since := max(r.touchedSince, m.floor)
		r.movedSince, r.touchedSince = stm.Forever, stm.Forever
		m.sumStrength(r, since)
		m.crossings = m.strength.Crossings(m.crossings[:0])
		restate(r.number, since, m.crossings)
	}
	m.touched = m.touched[:0]
}

// Strength returns a region's cumulative strength for a listener at a time, right after a Settle:
// how many of the region's cells the listener covers.
func (m *Matcher) Strength(r *Region, listener int, at stm.Time) int {
	m.sumStrength(r, at)
	return m.strength.At(listener, at)
}

// Reclaim lets the past before floor go.
func (m *Matcher) Reclaim(floor stm.Time) {
	m.floor = floor
	if m.sweeper.due(len(m.tiles)) {
		maps.DeleteFunc(m.tiles, func(_ uint64, t *tile) bool {
			t.evict(floor)
			m.settleCovers(t)
			return len(t.tenants) == 0 && t.covers.Zero()
		})
		m.sweeper.done(len(m.tiles))
		clear(m.recent[:])
	}
}

func (m *Matcher) tile(key uint64) *tile {
	m.sweeper.work++
	recent := &m.recent[key*0x9e3779b97f4a7c15>>(64-recentBits)]
	if recent.key != key || recent.tile == nil {
		if recent.key, recent.tile = key, m.tiles[key]; recent.tile == nil {
			recent.tile = new(tile)
			m.tiles[key] = recent.tile
		}
	}
	return recent.tile
}

func (m *Matcher) settleCovers(t *tile) { m.versions = t.covers.Settle(m.floor, m.versions) }

func (m *Matcher) touch(r *Region, since stm.Time) {
	if r.touchedSince == stm.Forever {
		m.touched = append(m.touched, r)
	}
	r.touchedSince = min(r.touchedSince, since)
}

func (m *Matcher) uproot(r *Region, since stm.Time) {
	r.movedSince = min(r.movedSince, since)
	m.touch(r, since)
}

// resettle ends a region's stays at since, and lays its shapes on the grid from there on.
func (m *Matcher) resettle(r *Region, since stm.Time) {
	r.stays = slices.DeleteFunc(r.stays, func(s *stay) bool {
		s.until = min(s.until, since)
		return s.over(m.floor)
	})
	shape, later := r.shapes.From(since)
	for _, next := range later {
		if !m.grid.sameCells(shape, next.Value) {
			m.lodge(r, shape, since, next.At)
			shape, since = next.Value, next.At
		}
	}
	m.lodge(r, shape, since, stm.Forever)
}

func (m *Matcher) lodge(r *Region, shape Shape, from, until stm.Time) {
	m.patches = m.grid.outlook(m.patches, shape, m.levels)
	for _, p := range m.patches {
		s := &stay{cells: p.Cells, from: from, until: until, tile: m.tile(p.Tile), region: r}
		s.tile.admit(s, m.floor)
		r.stays = append(r.stays, s)
	}
}

func (m *Matcher) sumStrength(r *Region, since stm.Time) {
	m.strength.Reset()
	for _, s := range r.stays {
		if s.until <= since {
			continue
		}
		if !s.tile.covers.Settled() {
			m.settleCovers(s.tile)
		}
		s.addStrength(&m.strength, since)
	}
}
