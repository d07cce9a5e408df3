package interest

import "github.com/sddm/sddm/stm"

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
	ahead   flipQueue
	floor   stm.Time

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

// Restate is told a region's list anew from since on, as operations in time order that start from
// an empty list: a crossing to positive is an Add of the listener, and one to zero a Delete. They
// reach up to the latest time needed, and are valid during the call.
type Restate func(region int, since stm.Time, operations []stm.Crossing)

// NewMatcher returns a matcher with no regions and no listeners.
func NewMatcher(g *Grid) *Matcher { return &Matcher{grid: g, tiles: newAtlas[tile]()} }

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

func (m *Matcher) sumStrength(r *region, since, through stm.Time) {
	m.strength.Reset(through)
	for i := len(r.stays) - 1; i >= 0 && r.stays[i].until > since; i-- {
		if s := &r.stays[i]; s.from <= through {
			m.strength.Add(&s.tile.covers, s.cells, max(s.from, since), s.until)
		}
	}
}
