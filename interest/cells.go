package interest

import "slices"

// Levels is a set of the grid's levels.
type Levels uint32

// With returns the levels and that of the patch.
func (l Levels) With(p Patch) Levels { return l | 1<<(p.Tile%summary) }

// Summary reports whether the patch only sums up cells that have patches of their own.
func (p Patch) Summary() bool { return p.Tile&summary != 0 }

// Cells returns the cells that a shape touches on its own level, and on those of the given levels
// that are coarser. It reuses the storage of buffer. The top six bits of every tile's key are zero.
func (g *Grid) Cells(buffer []Patch, s Shape, levels Levels) []Patch {
	buffer = g.Footprint(buffer, s)
	for _, p := range buffer {
		levels = levels.With(p)
	}
	return slices.DeleteFunc(g.Sight(buffer, s, levels), Patch.Summary)
}
