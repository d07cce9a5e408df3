package interest

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/sddm/sddm/stm"
)

// A Flip says that from At on, each cell of the patch is the opposite of what it was for the
// listener: covered or bare. Flips may be applied in any order.
type Flip struct {
	Patch
	At       stm.Time
	Listener int
}

// Coverage is one listener's cell strength over time: how many of its subscription regions cover
// each cell.
type Coverage struct {
	grid      *Grid
	listener  int
	tiles     atlas[stm.Counters]
	additions []addition // those yet to reach their tiles
	unsettled []unsettledTile
	floor     stm.Time

	// Scratch.
	old, new []Patch
	flips    []Flip
	ends     []int32
	targets  []*stm.Counters
	junk     stm.Time // see preload.go
}

type addition struct {
	tile        uint64
	from, until stm.Time
	up, down    uint64
}

type unsettledTile struct {
	key      uint64
	strength *stm.Counters
}

// NewCoverage returns the coverage of a listener that has no region yet.
func NewCoverage(g *Grid, listener int) *Coverage {
	return &Coverage{grid: g, listener: listener, tiles: newAtlas[stm.Counters]()}
}

// Move records that over [from, until) a region has shape after where it had shape before.
func (c *Coverage) Move(from, until stm.Time, before, after Shape) {
	c.old, c.new = c.grid.footprints(c.old, c.new, before, after)
	for _, entered := range c.new {
		var left uint64
		for i := range c.old {
			if c.old[i].Tile == entered.Tile {
				left, c.old[i].Cells = c.old[i].Cells, 0
				break
			}
		}
		c.add(entered.Tile, from, until, entered.Cells&^left, left&^entered.Cells)
	}
	for _, left := range c.old {
		c.add(left.Tile, from, until, 0, left.Cells)
	}
}

func (c *Coverage) add(key uint64, from, until stm.Time, up, down uint64) {
	if up|down == 0 {
		return
	}
	if c.additions = append(c.additions, addition{key, from, until, up, down}); len(c.additions) == batch {
		c.applyAdditions()
	}
}

func (c *Coverage) applyAdditions() {
	for i, strength := range c.tilesOfAdditions() {
		a := &c.additions[i]
		if strength.Settled() {
			strength.Reclaim(c.floor)
			c.unsettled = append(c.unsettled, unsettledTile{a.tile, strength})
		}
		strength.Add(a.from, a.until, a.up, a.down)
	}
	c.additions = c.additions[:0]
}

// Settle appends, in order of time, the net flips of all moves since the last call.
func (c *Coverage) Settle(into []Flip) []Flip {
	c.applyAdditions()
	c.flips = c.flips[:0]
	for _, tile := range c.unsettled {
		tile.strength.Settle(func(at stm.Time, toggled uint64) {
			c.flips = append(c.flips, Flip{Patch{tile.key, toggled}, at, c.listener})
		})
	}
	c.unsettled = c.unsettled[:0]
	into = slices.Grow(into, len(c.flips))[:len(into)+len(c.flips)]
	c.sortFlips(into[len(into)-len(c.flips):])
	return into
}

// sortFlips deals the flips into short spans of time, which leaves little to compare.
func (c *Coverage) sortFlips(sorted []Flip) {
	first, last := stm.MaxTime, stm.Time(0)
	for i := range c.flips {
		first, last = min(first, c.flips[i].At), max(last, c.flips[i].At)
	}
	if first >= last {
		copy(sorted, c.flips)
		return
	}
	shift := max(0, bits.Len64(uint64(last-first))-bits.Len(uint(len(sorted)))-1)
	c.ends = append(c.ends[:0], make([]int32, (last-first)>>shift+2)...)
	for i := range c.flips {
		c.ends[(c.flips[i].At-first)>>shift+1]++
	}
	for i := 1; i < len(c.ends); i++ {
		c.ends[i] += c.ends[i-1]
	}
	for i := range c.flips {
		end := &c.ends[(c.flips[i].At-first)>>shift]
		sorted[*end] = c.flips[i]
		*end++
	}
	for i := 1; i < len(sorted); i++ {
		if sorted[i].At < sorted[i-1].At {
			span := (sorted[i].At - first) >> shift
			start := int32(0)
			if span > 0 {
				start = c.ends[span-1]
			}
			slices.SortFunc(sorted[start:c.ends[span]], func(a, b Flip) int { return cmp.Compare(a.At, b.At) })
		}
	}
}

// Snapshot appends flips that bring a publisher who has seen none up to the last Settle.
func (c *Coverage) Snapshot(into []Flip) []Flip {
	for _, s := range c.tiles.slots {
		if s.tile == nil {
			continue
		}
		s.tile.Replay(func(at stm.Time, toggled uint64) {
			if toggled != 0 {
				into = append(into, Flip{Patch{s.key, toggled}, at, c.listener})
			}
		})
	}
	return into
}

// Strength returns the settled cell strength at a time, for one cell (0 to 63) of a tile.
func (c *Coverage) Strength(tile uint64, cell int, at stm.Time) int {
	if strength := c.tiles.slot(tile).tile; strength != nil {
		return strength.At(cell, at)
	}
	return 0
}

// Reclaim lets the past before floor go. No later Move may begin before it.
func (c *Coverage) Reclaim(floor stm.Time) {
	c.floor = floor
	c.tiles.sweep(func(strength *stm.Counters) bool {
		strength.Reclaim(floor)
		return !strength.Zero()
	})
}
