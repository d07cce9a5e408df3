// Package space finds the regions that overlap, as they stand now. It serves what has no time:
// discovery, advisories and receive-order messages.
package space

import (
	"iter"
	"math"
	"math/bits"

	"github.com/sddm/sddm/hla/internal/wire"
)

// A Box has ranges that are not empty, in order of dimension, and spans other dimensions whole. It
// is never changed in place.
type Box []wire.Range

// Overlaps reports whether two boxes share a point.
func (b Box) Overlaps(c Box) bool {
	for len(b) > 0 && len(c) > 0 {
		switch {
		case b[0].Dimension < c[0].Dimension:
			b = b[1:]
		case b[0].Dimension > c[0].Dimension:
			c = c[1:]
		case b[0].Lower >= c[0].Upper || c[0].Lower >= b[0].Upper:
			return false
		default:
			b, c = b[1:], c[1:]
		}
	}
	return true
}

// An axis cuts a dimension into cells of 2^shift.
type axis struct {
	dimension wire.Handle
	shift     int
}

// cells returns the first and last cell in which a range no longer than a cell can start, if it is
// to overlap b.
func (a axis) cells(b Box) (first, last int64) {
	for _, r := range b {
		if r.Dimension == a.dimension {
			return max(int64(r.Lower)>>a.shift-1, 0), int64(r.Upper-1) >> a.shift
		}
	}
	return 0, math.MaxUint32 >> a.shift
}

type cell [2]int64

// A grid holds boxes that fit into one of its cells, each in the cell of its lowest corner.
type grid[T any] struct {
	axes  [2]axis
	cells map[cell][]*Entry[T]
	all   []*Entry[T]
}

// locate returns the grid for a box, by its first two dimensions, and its cell there.
func locate(b Box) (axes [2]axis, at cell) {
	for i := range axes {
		axes[i].shift = 32
		if i < len(b) {
			// Even shifts only, so that boxes of many sizes make few grids.
			axes[i] = axis{b[i].Dimension, (bits.Len32(b[i].Upper-b[i].Lower-1) + 1) &^ 1}
			at[i] = int64(b[i].Lower) >> axes[i].shift
		}
	}
	return axes, at
}

// An Entry is an item's place in one Index.
type Entry[T any] struct {
	Item T

	box            Box
	grid           *grid[T] // nil while it is in no index
	cell           cell
	inCell, inGrid int
}

// An Index holds items by their boxes. The zero Index is empty.
type Index[T any] struct{ grids []*grid[T] }

// Put adds an entry, or moves it.
func (x *Index[T]) Put(e *Entry[T], b Box) {
	axes, at := locate(b)
	e.box = b
	if e.grid != nil && e.grid.axes == axes && e.cell == at {
		return
	}
	x.Remove(e)
	g := x.grid(axes)
	e.grid, e.cell, e.inCell, e.inGrid = g, at, len(g.cells[at]), len(g.all)
	g.cells[at], g.all = append(g.cells[at], e), append(g.all, e)
}

func (x *Index[T]) grid(axes [2]axis) *grid[T] {
	for _, g := range x.grids {
		if g.axes == axes {
			return g
		}
	}
	g := &grid[T]{axes: axes, cells: map[cell][]*Entry[T]{}}
	x.grids = append(x.grids, g)
	return g
}

// Remove takes an entry out, if it is in.
func (x *Index[T]) Remove(e *Entry[T]) {
	g := e.grid
	if g == nil {
		return
	}
	neighbours := g.cells[e.cell]
	neighbours[len(neighbours)-1].inCell, g.all[len(g.all)-1].inGrid = e.inCell, e.inGrid
	g.cells[e.cell], g.all, e.grid = fillGap(neighbours, e.inCell), fillGap(g.all, e.inGrid), nil
	if len(neighbours) == 1 {
		delete(g.cells, e.cell)
	}
}

func fillGap[T any](entries []*Entry[T], gap int) []*Entry[T] {
	last := len(entries) - 1
	entries[gap] = entries[last]
	entries[last] = nil
	return entries[:last]
}

// Overlapping yields the items whose boxes overlap b. The index must not change meanwhile.
func (x *Index[T]) Overlapping(b Box) iter.Seq[T] {
	return func(yield func(T) bool) {
		for _, g := range x.grids {
			if !g.search(b, yield) {
				return
			}
		}
	}
}

func (g *grid[T]) search(b Box, yield func(T) bool) (more bool) {
	x0, x1 := g.axes[0].cells(b)
	y0, y1 := g.axes[1].cells(b)
	if float64(x1-x0+1)*float64(y1-y0+1) > float64(len(g.all)) {
		return scan(g.all, b, yield)
	}
	for x := x0; x <= x1; x++ {
		for y := y0; y <= y1; y++ {
			if !scan(g.cells[cell{x, y}], b, yield) {
				return false
			}
		}
	}
	return true
}

func scan[T any](entries []*Entry[T], b Box, yield func(T) bool) (more bool) {
	for _, e := range entries {
		if e.box.Overlaps(b) && !yield(e.Item) {
			return false
		}
	}
	return true
}
