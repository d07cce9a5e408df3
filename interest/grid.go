package interest

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

const (
	maxAxes  = 4  // further dimensions are left to the exact match
	maxTiles = 16 // the most that one extent covers on a plane
	tileBits = 6  // a tile has 64 cells, one for each bit of a word

	levelShift = 2 // each level's cells are four times as wide as the last one's
	planeBits  = 5
	// Each level has a plane with its own cells, and a summary plane that counts the same regions in
	// cells so coarse that they seldom flip. An update region too large for the one looks in the other.
	summary = 1 << (planeBits - 1)
)

// A Dimension gives the bounds and the cell side along one dimension. Lo < Hi and Cell > 0.
type Dimension struct{ Lo, Hi, Cell float64 }

// A Grid divides space into cells, and cells into tiles. Whatever lies outside the bounds belongs
// to the nearest cell inside. A large extent is laid on a coarser level, so that no extent covers
// more than a few tiles. A Grid never changes.
type Grid struct {
	dims     int
	axes     []axis
	allCells uint64 // of a tile: fewer than 64 only if the whole grid has fewer
	whole    block
	top      int // the level of the whole space, which is the coarsest
}

type axis struct {
	dim      int
	lo       float64
	perUnit  float64
	last     int // the last cell
	tileBits int
	maxShift int      // coarsening stops once the axis is one tile long
	keyShift int      // where the tile coordinate stands in a tile's key
	below    []uint64 // below[k]: a tile's cells whose coordinate is less than k
}

// A Patch is some cells of one tile.
type Patch struct {
	Tile  uint64 // the plane in the low bits, then the tile's coordinates
	Cells uint64
}

// A block is the cells that one extent touches on level 0.
type block [maxAxes]struct{ lo, hi int32 }

// NewGrid returns the grid over the given dimensions, of which there must be at least one. It uses
// the first four that are longer than one cell, and widens cells that are too many to number.
func NewGrid(dims []Dimension) *Grid {
	g := &Grid{dims: len(dims)}
	for d, dim := range dims {
		if dim.Hi-dim.Lo > dim.Cell && len(g.axes) < maxAxes {
			g.axes = append(g.axes, axis{dim: d, lo: dim.Lo})
		}
	}
	for i := range g.axes {
		a, dim := &g.axes[i], dims[g.axes[i].dim]
		most := float64(int(1) << min(30, (64-planeBits)/len(g.axes)))
		cell := max(dim.Cell, dim.Hi/most-dim.Lo/most)
		a.perUnit, a.last = 1/cell, int(min(math.Ceil((dim.Hi-dim.Lo)/cell), most))-1
		g.whole[i].hi = int32(a.last)
	}
	g.layOutTiles()
	if g.tilesOn(0, &g.whole) > maxTiles {
		g.top = g.finestLevel(&g.whole) + 1
	}
	return g
}

// layOutTiles deals the bits of a tile to the axes in turn, passing over those that are short.
func (g *Grid) layOutTiles() {
	for dealt, turn := 0, 0; dealt < tileBits && turn < tileBits*len(g.axes); turn++ {
		if a := &g.axes[turn%len(g.axes)]; a.tileBits < bits.Len(uint(a.last)) {
			a.tileBits++
			dealt++
		}
	}
	keyShift, cellShift := planeBits, 0
	for i := range g.axes {
		a := &g.axes[i]
		a.maxShift, a.keyShift = bits.Len(uint(a.last))-a.tileBits, keyShift
		a.below = make([]uint64, 1<<a.tileBits+1)
		for cell := range 64 {
			for k := cell>>cellShift&(1<<a.tileBits-1) + 1; k < len(a.below); k++ {
				a.below[k] |= 1 << cell
			}
		}
		keyShift, cellShift = keyShift+a.maxShift, cellShift+a.tileBits
	}
	g.allCells = 1<<(1<<cellShift) - 1
}

// Dimensions returns the number of dimensions of the space.
func (g *Grid) Dimensions() int { return g.dims }

func (a *axis) cell(x float64) int32 {
	switch c := (x - a.lo) * a.perUnit; {
	case c >= float64(a.last):
		return int32(a.last)
	case c > 0:
		return int32(c)
	}
	return 0
}

func (a *axis) shift(level int) int { return min(level*levelShift, a.maxShift) }

func (g *Grid) block(extent []Range) (b block) {
	for i := range g.axes {
		a := &g.axes[i]
		b[i].lo, b[i].hi = a.cell(extent[a.dim].Lo), a.cell(extent[a.dim].Hi)
	}
	return b
}

// level returns the level that a block lies on. The whole space is so common that it has a level to
// itself, on which it mostly covers one tile.
func (g *Grid) level(b *block) int {
	if *b == g.whole {
		return g.top
	}
	return g.finestLevel(b)
}

// finestLevel returns the first level on which a block covers at most maxTiles.
func (g *Grid) finestLevel(b *block) (level int) {
	for g.tilesOn(level, b) > maxTiles {
		level++
	}
	return level
}

func (g *Grid) tilesOn(level int, b *block) int {
	tiles := 1
	for i := range g.axes {
		shift := g.axes[i].shift(level) + g.axes[i].tileBits
		tiles *= int(b[i].hi>>shift-b[i].lo>>shift) + 1
	}
	return tiles
}

// lay appends the patches that a block covers on a plane.
func (g *Grid) lay(into []Patch, b *block, plane int) []Patch {
	level, first := min(plane, g.top), len(into)
	into = append(into, Patch{uint64(plane), g.allCells})
	for i := range g.axes {
		a := &g.axes[i]
		shift, tileBits := uint(a.shift(level))&63, uint(a.tileBits)&63
		lo, hi, inTile := int(b[i].lo)>>shift, int(b[i].hi)>>shift, 1<<tileBits-1
		// Each patch so far spreads along this axis, and its share in the first tile takes its place.
		end, cells := len(into), a.below[hi&inTile+1]
		for tile := hi >> tileBits; tile > lo>>tileBits; tile-- {
			for _, p := range into[first:end] {
				into = append(into, Patch{p.Tile | uint64(tile)<<a.keyShift, p.Cells & cells})
			}
			cells = math.MaxUint64
		}
		key, cells := uint64(lo>>tileBits)<<a.keyShift, cells&^a.below[lo&inTile]
		for p := first; p < end; p++ {
			into[p] = Patch{into[p].Tile | key, into[p].Cells & cells}
		}
	}
	return into
}

// Footprint returns the cells in which a subscription region of this shape counts, each tile once.
// It reuses the storage of buffer.
func (g *Grid) Footprint(buffer []Patch, s Shape) []Patch {
	patches := buffer[:0]
	for i := 0; i < len(s); i += g.dims {
		b := g.block(s[i:])
		level := g.level(&b)
		patches = g.lay(patches, &b, level)
		if level < g.top {
			patches = g.lay(patches, &b, summary|level)
		}
	}
	return g.merge(patches, s)
}

// footprints is Footprint for the shapes before and after a move. It may leave out the planes on
// which the two are the same.
func (g *Grid) footprints(old, new []Patch, before, after Shape) ([]Patch, []Patch) {
	if len(before) == g.dims && len(after) == g.dims {
		from, to := g.block(before), g.block(after)
		if from == to {
			return old[:0], new[:0]
		}
		if level := g.level(&from); level == g.level(&to) && g.sameSummary(&from, &to) {
			return g.lay(old[:0], &from, level), g.lay(new[:0], &to, level)
		}
	}
	return g.Footprint(old, before), g.Footprint(new, after)
}

func (g *Grid) sameSummary(b, c *block) bool {
	for i := range g.axes {
		if (b[i].lo^c[i].lo|(b[i].hi^c[i].hi))>>g.axes[i].shift(g.top) != 0 {
			return false
		}
	}
	return true
}

// Sight returns the cells in which an update region of this shape meets every subscription region
// that overlaps it, given the levels that those lie on. It reuses the storage of buffer.
func (g *Grid) Sight(buffer []Patch, s Shape, levels Levels) []Patch {
	patches := buffer[:0]
	for i := 0; i < len(s); i += g.dims {
		b := g.block(s[i:])
		own := g.level(&b)
		for rest := uint32(levels); rest != 0; rest &= rest - 1 {
			plane := bits.TrailingZeros32(rest)
			if plane < own {
				plane |= summary
			}
			patches = g.lay(patches, &b, plane)
		}
	}
	return g.merge(patches, s)
}

// merge joins the patches that several extents have on one tile.
func (g *Grid) merge(patches []Patch, s Shape) []Patch {
	if len(s) <= g.dims {
		return patches
	}
	slices.SortFunc(patches, func(a, b Patch) int { return cmp.Compare(a.Tile, b.Tile) })
	merged := patches[:0]
	for _, p := range patches {
		if n := len(merged); n > 0 && merged[n-1].Tile == p.Tile {
			merged[n-1].Cells |= p.Cells
		} else {
			merged = append(merged, p)
		}
	}
	return merged
}
