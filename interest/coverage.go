package interest

import (
	"cmp"
	"maps"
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
	tiles     map[uint64]*stm.Counters
	unsettled []unsettledTile
	floor     stm.Time
	sweeper   sweeper
	old, new  []Patch // scratch
}

type unsettledTile struct {
	key      uint64
	strength *stm.Counters
}

// NewCoverage returns the coverage of a listener that has no region yet.
func NewCoverage(g *Grid, listener int) *Coverage {
	return &Coverage{grid: g, listener: listener, tiles: map[uint64]*stm.Counters{}}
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
	strength := c.tiles[key]
	if strength == nil {
		strength = new(stm.Counters)
		c.tiles[key] = strength
	}
	if strength.Settled() {
		strength.Reclaim(c.floor)
		c.unsettled = append(c.unsettled, unsettledTile{key, strength})
		c.sweeper.work++
	}
	strength.Add(from, until, up, down)
}

// Settle appends the net flips of all moves since the last call.
func (c *Coverage) Settle(into []Flip) []Flip {
	for _, tile := range c.unsettled {
		tile.strength.Settle(func(at stm.Time, toggled uint64) {
			into = append(into, Flip{Patch{tile.key, toggled}, at, c.listener})
		})
	}
	c.unsettled = c.unsettled[:0]
	return into
}

// Snapshot appends flips that bring a publisher who has seen none up to the last Settle.
func (c *Coverage) Snapshot(into []Flip) []Flip {
	for _, key := range slices.SortedFunc(maps.Keys(c.tiles), cmp.Compare) {
		c.tiles[key].Replay(func(at stm.Time, toggled uint64) {
			if toggled != 0 {
				into = append(into, Flip{Patch{key, toggled}, at, c.listener})
			}
		})
	}
	return into
}

// Strength returns the settled cell strength at a time, for one cell (0 to 63) of a tile.
func (c *Coverage) Strength(tile uint64, cell int, at stm.Time) int {
	if strength := c.tiles[tile]; strength != nil {
		return strength.At(cell, at)
	}
	return 0
}

// Reclaim lets the past before floor go. No later Move may begin before it.
func (c *Coverage) Reclaim(floor stm.Time) {
	c.floor = floor
	if !c.sweeper.due(len(c.tiles)) {
		return
	}
	maps.DeleteFunc(c.tiles, func(_ uint64, strength *stm.Counters) bool {
		strength.Reclaim(floor)
		return strength.Zero()
	})
	c.sweeper.done(len(c.tiles))
}

// A sweeper times the passes over all tiles so that they cost a small share of the other work.
type sweeper struct{ work, tiles int }

func (s *sweeper) due(tiles int) bool {
	return s.work > 64*s.tiles+1024 || s.work > 1024 && tiles > 2*s.tiles
}
func (s *sweeper) done(tiles int) { *s = sweeper{tiles: tiles} }
