package interest

import (
	"math"
	"math/bits"
)

const (
	hashedDims = 3  // buckets ignore further dimensions
	fewBoxes   = 8  // a shelf this small is searched box by box
	none       = -1 // an empty slot, or the end of a chain
)

// A size gives each side of a box to within a factor of four.
type size uint64 // 16 bits for each dimension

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

func sizeOf(box []Range) (s size) {
	for d := range min(len(box), hashedDims) {
		s = s<<16 | size(math.Float64bits(width(box[d]))>>52+1)>>1 // infinity gets a size of its own
	}
	return s
}

// A shelf holds boxes of one size. For each size of query it keeps a table whose buckets are about
// as large as the larger of the two, so that any query looks in a few buckets only.
type shelf struct {
	size    size
	widest  [hashedDims]float64 // no box here has ever been wider
	numbers []int32             // by slot
	free    []int32
	tables  []*table
}

// A table chains each box once, in the bucket of its low corner. Buckets that collide share a
// chain, which costs time but never a wrong answer.
type table struct {
	size    size
	perUnit [hashedDims]float64
	heads   []int32 // a power of two in number
	links   []link  // by slot
}

type link struct {
	outline                      outline // spares most boxes a second trip to memory
	next, previous, number, head int32
}

// An outline is a box's first two ranges, rounded to integers of the same order. So boxes whose
// outlines lie apart do too.
type outline [4]int32

func (o *outline) set(box []Range) {
	first, second := &box[0], &box[min(1, len(box)-1)]
	o[0], o[1], o[2], o[3] = rank(first.Lo), rank(first.Hi), rank(second.Lo), rank(second.Hi)
}

func rank(x float64) int32 {
	bits := int32(math.Float32bits(float32(x)))
	sign := bits >> 31
	return (bits&math.MaxInt32 ^ sign) - sign
}

func (o *outline) meets(p *outline) bool {
	gap := func(lo, hi int32) int64 { return int64(hi) - int64(lo) }
	return gap(o[0], p[1])|gap(p[0], o[1])|gap(o[2], p[3])|gap(p[2], o[3]) >= 0
}

func (s *shelf) empty() bool { return len(s.free) == len(s.numbers) }

func (s *shelf) add(number int, box []Range) (slot int32) {
	if n := len(s.free); n > 0 {
		slot, s.free = s.free[n-1], s.free[:n-1]
	} else {
		slot, s.numbers = int32(len(s.numbers)), append(s.numbers, none)
	}
	s.numbers[slot] = int32(number)
	for d := range min(len(box), hashedDims) {
		if w := width(box[d]); w > 0 && w >= s.widest[d] {
			s.widest[d] = math.Nextafter(w, math.Inf(1)) // w was rounded
		}
	}
	if len(s.tables) > 0 && int(slot) == len(s.tables[0].links) {
		s.tables = nil // outgrown; the next searches build larger ones
	}
	for _, t := range s.tables {
		t.link(slot, int32(number), box)
	}
	return slot
}

func (s *shelf) remove(slot int32) {
	s.numbers[slot], s.free = none, append(s.free, slot)
	for _, t := range s.tables {
		t.unlink(slot)
	}
}

// search is Index.Search on one shelf, for a shape with that bounding box.
func (s *shelf) search(x *Index, shape Shape, box []Range, found func(int) bool) bool {
	if len(s.numbers) <= fewBoxes {
		for _, number := range s.numbers {
			if x.Overlaps(int(number), shape) && !found(int(number)) {
				return false
			}
		}
		return true
	}
	var outline outline
	outline.set(box)
	t := s.tableFor(x, box)
	x.chains = s.appendHeads(x.chains[:0], t, box)
	for _, head := range x.chains {
		for slot := t.heads[head]; slot != none; slot = t.links[slot].next {
			if l := &t.links[slot]; l.outline.meets(&outline) && x.Overlaps(int(l.number), shape) && !found(int(l.number)) {
				return false
			}
		}
	}
	return true
}

// appendHeads appends those of the chains that hold all boxes that can overlap the query.
func (s *shelf) appendHeads(heads []int32, t *table, query []Range) []int32 {
	var lo, hi [hashedDims]int64
	for d := range min(len(query), hashedDims) {
		corner := query[d].Lo - s.widest[d]
		if corner < -math.MaxFloat64 { // -Inf lies countless buckets away
			corner = -math.MaxFloat64
		}
		lo[d], hi[d] = t.bucket(d, corner), t.bucket(d, query[d].Hi)
	}
	for k := lo[2]; k <= hi[2]; k++ {
		for j := lo[1]; j <= hi[1]; j++ {
			for i := lo[0]; i <= hi[0]; i++ {
				heads = append(heads, t.head(i, j, k))
			}
		}
	}
	return heads
}

func (s *shelf) tableFor(x *Index, box []Range) *table {
	larger := s.size.larger(sizeOf(box))
	for _, t := range s.tables {
		if t.size == larger {
			return t
		}
	}
	room := 1 << bits.Len(uint(len(s.numbers)-1))
	t := &table{size: larger, heads: make([]int32, 4*room), links: make([]link, room)}
	for d := range min(x.dims, hashedDims) {
		side := 1.5 * max(s.widest[d], width(box[d]))
		if side < 1e-300 { // points on both sides
			side = 1.0 / (1 << 20)
		}
		t.perUnit[d] = 1 / side
	}
	for i := range t.heads {
		t.heads[i] = none
	}
	for slot, number := range s.numbers {
		if number != none {
			t.link(int32(slot), number, x.box(int(number)))
		}
	}
	s.tables = append(s.tables, t)
	return t
}

// bucket never falls as x rises, which is all that a search relies on.
func (t *table) bucket(dim int, x float64) int64 {
	const limit = 1 << 50
	switch scaled := x * t.perUnit[dim]; {
	case scaled < -limit:
		return 0
	case scaled < limit:
		return int64(scaled + limit)
	case t.perUnit[dim] == 0: // infinity times zero
		return limit
	}
	return 2 * limit
}

// head keeps the buckets of a row side by side in memory.
func (t *table) head(i, j, k int64) int32 {
	row := (uint64(j)*0x9e3779b97f4a7c15 + uint64(k)*0xc2b2ae3d27d4eb4f + uint64(i>>6)*0xd6e8feb86659fd93) >> 32
	return int32((row + uint64(i)) & uint64(len(t.heads)-1))
}

func (t *table) link(slot, number int32, box []Range) {
	var corner [hashedDims]int64
	for d := range min(len(box), hashedDims) {
		corner[d] = t.bucket(d, box[d].Lo)
	}
	head := t.head(corner[0], corner[1], corner[2])
	l := &t.links[slot]
	l.outline.set(box)
	if l.next, l.previous, l.number, l.head = t.heads[head], none, number, head; l.next != none {
		t.links[l.next].previous = slot
	}
	t.heads[head] = slot
}

func (t *table) unlink(slot int32) {
	l := &t.links[slot]
	if l.previous == none {
		t.heads[l.head] = l.next
	} else {
		t.links[l.previous].next = l.next
	}
	if l.next != none {
		t.links[l.next].previous = l.previous
	}
}
