package interest

import "math"

const (
	hashedDims = 3  // buckets ignore further dimensions
	fewBoxes   = 12 // a class this small is searched box by box
	fewToProbe = 32 // and one this small is in the cache, and best tried at its last hit
	none       = -1 // no box
)

// A size gives each side of a box to within a factor of four, in 16 bits for each hashed dimension.
type size uint64

func (s size) larger(t size) (larger size) {
	for side := size(1<<16 - 1); side != 0; side <<= 16 {
		larger |= max(s&side, t&side)
	}
	return larger
}

// width counts the very widest ranges as unbounded, so that no finite width can overflow.
func width(r Range) float64 {
	if r.Lo == r.Hi {
		return 0
	}
	if r.Hi-r.Lo > 1e300 {
		return math.Inf(1)
	}
	return r.Hi - r.Lo
}

func sizeOf(extent []Range) (s size) {
	for d := range min(len(extent), hashedDims) {
		s = s<<16 | size(math.Float64bits(width(extent[d]))>>52+1)>>1 // infinity gets a size of its own
	}
	return s
}

// A sizeClass holds the boxes of one size. For each size of query it keeps a table whose buckets are
// wider than both, so that a query looks in few.
type sizeClass struct {
	size   size
	widest [hashedDims]float64 // more than any box here has ever been wide, whatever was lost in rounding
	boxes  []int32
	tables []*table // each has every box

	lastQuery size
	lastTable *table // that for it, or nil
}

func (c *sizeClass) add(x *Index, b int32) {
	x.boxes[b].place, c.boxes = int32(len(c.boxes)), append(c.boxes, b)
	if len(c.tables) > 0 && len(c.boxes) > len(c.tables[0].buckets) {
		c.tables, c.lastTable = nil, nil // outgrown; the next searches build larger ones
	}
	c.list(b, x.extent(b))
}

func (c *sizeClass) list(b int32, extent []Range) {
	const roundedUp = 1 + 1.0/(1<<50)
	for d, r := range extent[:min(len(extent), hashedDims)] {
		if w := width(r) * roundedUp; w > c.widest[d] {
			c.widest[d] = w
		}
	}
	for _, t := range c.tables {
		t.add(b, extent)
	}
}

func (c *sizeClass) unlist(b int32) {
	for _, t := range c.tables {
		t.remove(b)
	}
}

func (c *sizeClass) remove(x *Index, b int32) {
	place, last := x.boxes[b].place, c.boxes[len(c.boxes)-1]
	c.boxes[place], x.boxes[last].place = last, place
	c.boxes = c.boxes[:len(c.boxes)-1]
	c.unlist(b)
}

// search offers found the boxes that overlap an extent, and reports whether it wanted them all. A nil
// found wants none, so the search ends at the first.
func (c *sizeClass) search(x *Index, extent []Range, found func(number int) bool) bool {
	if len(c.boxes) > fewBoxes {
		return c.tableFor(x, extent).search(x, extent, &c.widest, found)
	}
	for _, b := range c.boxes {
		if !x.offer(b, extent, found) {
			return false
		}
	}
	return true
}

func (c *sizeClass) meets(x *Index, s Shape) bool {
	for ; len(s) > 0; s = s[x.dims:] {
		if !c.search(x, s[:x.dims], nil) {
			return true
		}
	}
	return false
}

// offer reports whether a search goes on after a box.
func (x *Index) offer(b int32, extent []Range, found func(number int) bool) bool {
	if !extentsOverlap(extent, x.extent(b)) {
		return true
	}
	x.lastHit = b
	return found != nil && found(int(x.boxes[b].number))
}

func (c *sizeClass) tableFor(x *Index, query []Range) *table {
	if size := sizeOf(query); size != c.lastQuery || c.lastTable == nil {
		c.lastQuery, c.lastTable = size, c.findTable(x, c.size.larger(size), query)
	}
	return c.lastTable
}

// findTable makes the table of a size if there is none yet.
func (c *sizeClass) findTable(x *Index, larger size, query []Range) *table {
	for _, t := range c.tables {
		if t.size == larger {
			return t
		}
	}
	var sides [hashedDims]float64
	for d := range min(x.dims, hashedDims) {
		sides[d] = c.widest[d] + width(query[d])
	}
	t := newTable(larger, sides, len(c.boxes))
	for _, b := range c.boxes {
		t.add(b, x.extent(b))
	}
	c.tables = append(c.tables, t)
	return t
}
