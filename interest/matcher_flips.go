package interest

import (
	"slices"

	"github.com/sddm/sddm/stm"
)

// A touch says that cells under a region have flipped.
type touch struct {
	region int32
	since  stm.Time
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
