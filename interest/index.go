package interest

import (
	"math"
	"slices"
)

// An Index finds exactly which of some numbered shapes overlap a given one. It knows one time only.
//
// Shapes are shelved by the size of their bounding boxes, so that tiny and world-sized ones never
// slow each other down.
type Index struct {
	dims    int
	boxes   []Range       // each number's bounding box; NaN, which overlaps nothing, for no shape
	several map[int]Shape // the shapes that are not just their box
	places  []place
	shelves []*shelf

	// Scratch.
	query    []Range
	chains   []int32
	open     []int32
	outlines []outline
	probes   []probe
	leads    []lead
	junk     float64 // see preload.go
}

type place struct {
	shelf *shelf
	slot  int32
}

// NewIndex returns an empty index for shapes of dims dimensions.
func NewIndex(dims int) *Index {
	return &Index{dims: dims, several: map[int]Shape{}, query: make([]Range, dims)}
}

func (x *Index) box(number int) []Range { return x.boxes[number*x.dims:][:x.dims] }

// Set gives a number a shape, which the index may keep. The empty shape takes it out.
func (x *Index) Set(number int, s Shape) {
	if number >= cap(x.places) { // append would copy large arrays many times over
		x.places, x.boxes = slices.Grow(x.places, number+1), slices.Grow(x.boxes, (number+1)*x.dims)
	}
	for number >= len(x.places) {
		x.places = append(x.places, place{})
		for range x.dims {
			x.boxes = append(x.boxes, Range{math.NaN(), math.NaN()})
		}
	}
	p, box := &x.places[number], x.box(number)
	if p.shelf != nil {
		p.shelf.remove(p.slot)
	}
	if len(s) > x.dims {
		x.several[number] = s
	} else if len(x.several) > 0 {
		delete(x.several, number)
	}
	if len(s) == 0 {
		*p, box[0] = place{}, Range{math.NaN(), math.NaN()}
		return
	}
	bound(box, s)
	p.shelf = x.shelfFor(sizeOf(box))
	p.slot = p.shelf.add(number, box)
}

// Overlaps reports whether the shape of a number overlaps s.
func (x *Index) Overlaps(number int, s Shape) bool {
	switch {
	case uint(number) >= uint(len(x.places)):
		return false
	case len(s) == x.dims && len(x.several) == 0:
		return extentsOverlap(s, x.boxes[number*x.dims:])
	case x.several[number] != nil:
		return x.several[number].Overlaps(s, x.dims)
	}
	return Shape(x.box(number)).Overlaps(s, x.dims)
}

// Search calls found, perhaps more than once, with each number whose shape overlaps s, until found
// returns false. The index must not change meanwhile.
func (x *Index) Search(s Shape, found func(number int) bool) {
	if len(s) == 0 {
		return
	}
	box := x.boundingBox(s)
	for _, shelf := range x.shelves {
		if !shelf.search(x, s, box, found) {
			return
		}
	}
}

// boundingBox is valid until the next call.
func (x *Index) boundingBox(s Shape) []Range {
	if len(s) == x.dims {
		return s
	}
	bound(x.query, s)
	return x.query
}

func (x *Index) shelfFor(size size) *shelf {
	for _, s := range x.shelves {
		if s.size == size {
			return s
		}
	}
	x.shelves = slices.DeleteFunc(x.shelves, (*shelf).empty)
	x.shelves = append(x.shelves, &shelf{size: size})
	return x.shelves[len(x.shelves)-1]
}

// bound sets box to the bounding box of a shape that is not empty.
func bound(box []Range, s Shape) {
	copy(box, s)
	for i := len(box); i < len(s); i++ {
		r := &box[i%len(box)]
		r.Lo, r.Hi = min(r.Lo, s[i].Lo), max(r.Hi, s[i].Hi)
	}
}
