package interest

import (
	"cmp"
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
	tiles     Tiles[stm.Counters]
	unsettled []unsettledTile // just those whose counters are not settled
	floor     stm.Time

	scratch struct{ before, after []Patch }
}

type unsettledTile struct {
	key      uint64
	strength *stm.Counters
}

// NewCoverage returns the coverage of a listener that has no region yet.
func NewCoverage(g *Grid, listener int) *Coverage { return &Coverage{grid: g, listener: listener} }

// Move records that over [from, until) a region has shape after where it had shape before.
func (c *Coverage) Move(from, until stm.Time, before, after Shape) {
	old, fresh := c.grid.footprints(c.scratch.before, c.scratch.after, before, after)
	c.scratch.before, c.scratch.after = old, fresh
	// Where both lie on one tile, their difference is one addition. A footprint of many tiles is left
	// to the counters to net, as pairing its tiles would take quadratic time.
	pairable := old[:min(len(old), 2*maxTiles)]
	for _, entered := range fresh {
		var left uint64
		for i := range pairable {
			if old[i].Tile == entered.Tile {
				left, old[i].Cells = old[i].Cells, 0
				break
			}
		}
		c.add(entered.Tile, from, until, entered.Cells&^left, left&^entered.Cells)
	}
	for _, left := range old {
		c.add(left.Tile, from, until, 0, left.Cells)
	}
}

func (c *Coverage) add(key uint64, from, until stm.Time, up, down uint64) {
	if up|down == 0 {
		return
	}
	strength := c.tiles.Use(key)
	if strength.Settled() {
		strength.Reclaim(c.floor)
		c.unsettled = append(c.unsettled, unsettledTile{key, strength})
	}
	strength.Add(from, until, up, down)
}

// Settle appends, in order of time, the net flips of all moves since the last call.
func (c *Coverage) Settle(into []Flip) []Flip {
	had := len(into)
	into = c.SettleByTile(into)
	slices.SortStableFunc(into[had:], func(a, b Flip) int { return cmp.Compare(a.At, b.At) })
	return into
}

// SettleByTile is like Settle, but leaves each tile's flips together, and orders only those by time.
func (c *Coverage) SettleByTile(into []Flip) []Flip {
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
	for key, strength := range c.tiles.All() {
		strength.Replay(func(at stm.Time, toggled uint64) {
			if toggled != 0 {
				into = append(into, Flip{Patch{key, toggled}, at, c.listener})
			}
		})
	}
	return into
}

// Strength returns the settled cell strength at a time, for one cell (0 to 63) of a tile.
func (c *Coverage) Strength(tile uint64, cell int, at stm.Time) int {
	if strength := c.tiles.Find(tile); strength != nil {
		return strength.At(cell, at)
	}
	return 0
}

// Reclaim lets the past before floor go. No later Move may begin before it.
func (c *Coverage) Reclaim(floor stm.Time) {
	c.floor = floor
	c.tiles.Tidy(func(strength *stm.Counters) bool {
		strength.Reclaim(floor)
		return !strength.Zero()
	})
}
