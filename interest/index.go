package interest

import (
	"math"
	"slices"
)

// Nobody stands in for the number of a shape where there is none.
const Nobody = -1

// An Index finds exactly which of some numbered shapes overlap a given one. It knows one time only.
//
// Each extent is a box of its own, and boxes are kept apart by size, so that neither a shape of many
// extents nor a mix of tiny and world-sized ones slows a search down.
type Index struct {
	dims    int
	first   []int32 // by number: the first box of its shape, or none
	boxes   []box
	ranges  []Range // by box, dims for each
	free    []int32 // boxes
	classes []*sizeClass
	lastHit int32 // a box that is worth trying first, as one that overlaps many shapes often does
}

type box struct {
	class  *sizeClass // nil if the box is free
	number int32      // of its shape
	next   int32      // the next box of its shape, or none
	place  int32      // in its class
}

// NewIndex returns an empty index for shapes of dims dimensions.
func NewIndex(dims int) *Index { return &Index{dims: dims} }

func (x *Index) extent(box int32) []Range { return x.ranges[int(box)*x.dims:][:x.dims] }

// Set gives a number a shape, which it copies. The empty shape takes the number out.
func (x *Index) Set(number int, s Shape) {
	for number >= len(x.first) {
		x.first = append(x.first, none)
	}
	if b := x.first[number]; b != none && len(s) == x.dims && x.boxes[b].next == none && x.boxes[b].class.size == sizeOf(s) {
		x.slide(b, s)
		return
	}
	for b := x.first[number]; b != none; b = x.boxes[b].next {
		x.boxes[b].class.remove(x, b)
		x.boxes[b].class, x.free = nil, append(x.free, b)
	}
	x.first[number] = none
	for ; len(s) > 0; s = s[x.dims:] {
		b := x.newBox()
		copy(x.extent(b), s)
		class := x.classFor(sizeOf(x.extent(b)))
		x.boxes[b] = box{class: class, number: int32(number), next: x.first[number]}
		x.first[number] = b
		class.add(x, b)
	}
}

// ReadAhead reads what setting some numbers' shapes will, so that those cache misses overlap. It returns a
// number of no meaning, which the caller must keep, or the compiler would leave the reading out.
func (x *Index) ReadAhead(numbers []int) (sum int) {
	for _, number := range numbers {
		if b := x.first[number]; b != none {
			sum += int(x.extent(b)[0].Lo)
			for _, t := range x.boxes[b].class.tables {
				sum += int(t.buckets[t.places[b].bucket].crowd)
			}
		}
	}
	return sum
}

// slide gives a box another extent of the same size.
func (x *Index) slide(b int32, extent []Range) {
	copy(x.extent(b), extent)
	x.boxes[b].class.unlist(b)
	x.boxes[b].class.list(b, extent)
}

func (x *Index) newBox() (b int32) {
	if last := len(x.free) - 1; last >= 0 {
		b, x.free = x.free[last], x.free[:last]
		return b
	}
	x.boxes, x.ranges = append(x.boxes, box{}), append(x.ranges, make([]Range, x.dims)...)
	return int32(len(x.boxes) - 1)
}

func (x *Index) classFor(size size) *sizeClass {
	for _, c := range x.classes {
		if c.size == size {
			return c
		}
	}
	x.classes = slices.DeleteFunc(x.classes, func(c *sizeClass) bool { return len(c.boxes) == 0 })
	x.classes = append(x.classes, &sizeClass{size: size})
	return x.classes[len(x.classes)-1]
}

// Widened returns an index of the same shapes in a space of more dimensions, which they span whole.
func (x *Index) Widened(dims int) *Index {
	wide := NewIndex(dims)
	for number, b := range x.first {
		var s Shape
		for ; b != none; b = x.boxes[b].next {
			s = append(s, x.extent(b)...)
			s = append(s, slices.Repeat([]Range{{math.Inf(-1), math.Inf(1)}}, dims-x.dims)...)
		}
		wide.Set(number, s)
	}
	return wide
}

// Overlaps reports whether the shape of a number overlaps s.
func (x *Index) Overlaps(number int, s Shape) bool {
	if number < 0 || number >= len(x.first) {
		return false
	}
	for b := x.first[number]; b != none; b = x.boxes[b].next {
		if s.Overlaps(x.extent(b), x.dims) {
			return true
		}
	}
	return false
}

// Search calls found, perhaps more than once, with each number whose shape overlaps s, until found
// returns false. The index must not change meanwhile.
func (x *Index) Search(s Shape, found func(number int) bool) {
	for ; len(s) > 0; s = s[x.dims:] {
		for _, c := range x.classes {
			if !c.search(x, s[:x.dims], found) {
				return
			}
		}
	}
}

// Meets reports whether any shape overlaps s.
func (x *Index) Meets(s Shape) bool {
	return x.metLast(s) || slices.ContainsFunc(x.classes, func(c *sizeClass) bool { return c.meets(x, s) })
}

func (x *Index) metLast(s Shape) bool {
	return len(s) > 0 && len(x.boxes) > 0 && extentsOverlap(s[:x.dims], x.extent(x.lastHit)) && x.boxes[x.lastHit].class != nil
}

// Witness finds, for each of some shapes, the number of one that overlaps it, or Nobody. It first
// tries the number that is there.
//
// Deprecated: use [Index.Meets] or [Index.Search].
func (x *Index) Witness(shapes []Shape, numbers []int32) {
	for i, s := range shapes {
		if !x.Overlaps(int(numbers[i]), s) {
			numbers[i] = Nobody
			x.Search(s, func(number int) bool {
				numbers[i] = int32(number)
				return false
			})
		}
	}
}
