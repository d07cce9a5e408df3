package interest

import "github.com/sddm/sddm/stm"

// A large federation waits mostly for memory, and twenty cache misses cost little more than one if
// they overlap. So work is done in batches, each after a few tight loops that merely read what it
// will need. Their sums are kept as junk, or the compiler would drop them. They change no result.
const batch = 256

// Preload starts to fetch a shape. The caller must keep the result.
func (s Shape) Preload() stm.Time {
	if len(s) == 0 {
		return 0
	}
	return stm.Time(s[0].Lo)
}

// Preload starts to fetch what it takes to need these regions at a time, and to read their shapes.
// It returns, in the same storage, those whose lists will be restated.
func (m *Matcher) Preload(regions []int, at stm.Time) (restated []int) {
	m.reach(at)
	junk, changed, stale := m.junk, 0, 0
	for _, number := range regions {
		r := &m.regions[number]
		if regions[changed] = number; min(r.staleSince, r.boxUntil) <= at {
			changed++
		}
	}
	for _, number := range regions[:changed] {
		junk += m.regions[number].shapes.Preload()
	}
	for _, number := range regions[:changed] {
		r := &m.regions[number]
		junk += r.shapes.At(at).Preload()
		if regions[stale] = number; r.staleSince <= at {
			stale++
		}
	}
	for _, number := range regions[:stale] {
		if stays := m.regions[number].stays; len(stays) > 0 {
			junk += stays[0].from + stays[len(stays)-1].until
		}
	}
	tiles := m.targets[:0]
	for _, number := range regions[:stale] {
		stays := m.regions[number].stays
		for i := len(stays) - 1; i >= 0 && stays[i].until == stays[len(stays)-1].until; i-- {
			tiles = append(tiles, stays[i].tile)
		}
	}
	m.preloadTenants(tiles)
	for _, t := range tiles {
		junk += t.covers.PreloadAll() + stm.Time(m.tiles.preload(t.key))
	}
	m.junk, m.targets = junk, tiles
	return regions[:stale]
}

func (m *Matcher) preloadMoves() {
	for i := range m.moves {
		m.junk += m.regions[m.moves[i].region].shapes.Preload()
	}
	for i := range m.moves {
		m.junk += m.regions[m.moves[i].region].shapes.At(m.moves[i].at).Preload()
	}
}

// tilesOf returns the tile of each flip, ready for it.
func (m *Matcher) tilesOf(flips []Flip) []*tile {
	junk, tiles := m.junk, m.targets[:0]
	for i := range flips {
		junk += stm.Time(m.tiles.preload(flips[i].Tile))
	}
	for i := range flips {
		tiles = append(tiles, m.tiles.tile(flips[i].Tile))
	}
	for _, t := range tiles {
		junk += t.since + stm.Time(t.occupied)
	}
	for _, t := range tiles {
		junk += t.covers.PreloadEnd()
	}
	m.junk, m.targets = junk, tiles
	return tiles
}

func (m *Matcher) preloadTenants(tiles []*tile) {
	junk := m.junk
	for _, t := range tiles {
		junk += stm.Time(t.occupied) + stm.Time(t.present)
	}
	for _, t := range tiles {
		if n := len(t.tenants); n > 0 {
			junk += stm.Time(t.tenants[0].region + t.tenants[n/2].region + t.tenants[n-1].region)
		}
	}
	m.junk = junk
}

func (m *Matcher) preloadTouched() {
	junk := m.junk
	for _, touch := range m.touches {
		junk += m.regions[touch.region].staleSince
	}
	m.junk = junk
}

// tilesOfAdditions returns the tile of each addition, ready for it.
func (c *Coverage) tilesOfAdditions() []*stm.Counters {
	junk, tiles := c.junk, c.targets[:0]
	for i := range c.additions {
		junk += stm.Time(c.tiles.preload(c.additions[i].tile))
	}
	for i := range c.additions {
		tiles = append(tiles, c.tiles.tile(c.additions[i].tile))
	}
	for _, t := range tiles {
		junk += t.Preload()
	}
	c.junk, c.targets = junk, tiles
	return tiles
}

func (x *Index) preloadBoxes(numbers []int32) {
	junk := x.junk
	for _, number := range numbers {
		if i := max(int(number), 0) * x.dims; i < len(x.boxes) {
			junk += x.boxes[i].Lo
		}
	}
	x.junk = junk
}

// Preload starts to fetch what it takes to Set these numbers.
func (x *Index) Preload(numbers []int32) {
	x.preloadBoxes(numbers)
	var junk int32
	for _, number := range numbers {
		if int(number) < len(x.places) {
			junk += x.places[number].slot
		}
	}
	for _, number := range numbers {
		if int(number) < len(x.places) && x.places[number].shelf != nil {
			p := x.places[number]
			for _, t := range p.shelf.tables {
				junk += p.shelf.numbers[p.slot] + t.heads[t.links[p.slot].head]
			}
		}
	}
	x.junk += float64(junk)
}
