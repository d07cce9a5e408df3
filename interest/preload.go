package interest

import "github.com/sddm/sddm/stm"

// A large federation waits mostly for memory, and twenty cache misses cost little more than one if
// they overlap. So work is done in batches, each after a few tight loops that merely read what it
// will need. Their sums are kept as junk, or the compiler would drop them. They change no result.
const batch = 64

// Preload starts to fetch a shape. The caller must keep the result.
func (s Shape) Preload() stm.Time {
	if len(s) > 0 && s[0].Lo < s[len(s)-1].Hi {
		return 1
	}
	return 0
}

// Preload starts to fetch what it takes to need these regions at a time, and to read their shapes.
func (m *Matcher) Preload(regions []int, at stm.Time) {
	junk, tiles := m.junk, m.targets[:0]
	for _, number := range regions {
		r := &m.regions[number]
		if junk += r.shapes.Preload(); r.staleSince <= at && len(r.stays) > 0 {
			junk += r.stays[0].from + r.stays[len(r.stays)-1].until
		}
	}
	for _, number := range regions {
		r := &m.regions[number]
		junk += r.shapes.At(at).Preload()
		for i := 0; r.staleSince <= at && i < len(r.stays); i++ {
			tiles = append(tiles, r.stays[i].tile)
		}
	}
	m.preloadTenants(tiles)
	for _, t := range tiles {
		junk += t.covers.PreloadAll()
	}
	m.junk, m.targets = junk, tiles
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

// PreloadShapes starts to fetch what it takes to ask whether these numbers overlap something.
func (x *Index) PreloadShapes(numbers []int32) {
	junk := x.junk
	for _, number := range numbers {
		if i := int(number) * x.dims; i < len(x.boxes) {
			junk += x.boxes[i].Lo
		}
	}
	x.junk = junk
}

// PreloadPlaces starts to fetch what it takes to Set these numbers.
func (x *Index) PreloadPlaces(numbers []int32) {
	x.PreloadShapes(numbers)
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

// PreloadSearches starts to fetch what it takes to Search for these shapes, if they are all of a size.
func (x *Index) PreloadSearches(shapes []Shape) {
	if len(shapes) < 2 || len(shapes[0]) != x.dims {
		return
	}
	for _, s := range x.shelves {
		if len(s.numbers) < cachedBoxes {
			continue
		}
		t, chains := s.tableFor(x, shapes[0]), x.chains[:0]
		for _, shape := range shapes {
			if len(shape) == x.dims && sizeOf(shape) == sizeOf(shapes[0]) {
				chains = s.appendHeads(chains, t, shape)
			}
		}
		for i, head := range chains {
			chains[i] = t.heads[head]
		}
		var junk int32
		for _, slot := range chains {
			junk += t.links[max(0, t.links[max(0, slot)].next)].next
		}
		x.chains, x.junk = chains, x.junk+float64(junk)
	}
}
