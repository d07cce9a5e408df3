package interest

import (
	"math"
	"math/bits"
)

const (
	// bucketWidths is the side of a bucket, over those of a box and a query that its table was made for, together.
	bucketWidths = 2
	bucketBoxes  = 3 // as many as fill a line of the processor's cache
)

// A table is a hashed grid that lists each box in the bucket of its low corner, so a search reaches back by
// the width of the widest. Buckets that collide are one, which costs time but never a wrong answer.
type table struct {
	size    size
	perUnit [hashedDims]float64
	buckets []bucket // a power of two in number, and no fewer than the boxes
	shift   uint     // turns a hash into a place among them
	places  []place  // by box

	crowds     [][]listing // what does not fit in the buckets; the first is always empty
	freeCrowds []int32
}

type bucket struct {
	outlines [bucketBoxes]outline // zero where there is no box
	boxes    [bucketBoxes]int32
	crowd    int32
}

type listing struct {
	outline outline
	box     int32
}

// A place is where a box is listed. From bucketBoxes on, slots are in the bucket's crowd.
type place struct{ bucket, slot int32 }

func newTable(s size, sides [hashedDims]float64, boxes int) *table {
	size := bits.Len(uint(boxes))
	t := &table{size: s, buckets: make([]bucket, 1<<size), shift: uint(64 - size), crowds: [][]listing{nil}}
	for d, side := range sides {
		if side < 1e-300 { // points on both sides
			side = 1.0 / (1 << 20)
		}
		t.perUnit[d] = 1 / (bucketWidths * side)
	}
	return t
}

// farthest is the most buckets that lie on either side of zero.
const farthest = 1 << 50

// coordinate never falls as x rises, which is all that a search relies on.
func (t *table) coordinate(dim int, x float64) int64 {
	if scaled := x * t.perUnit[dim]; math.Abs(scaled) < farthest {
		return int64(scaled + farthest)
	}
	return farCoordinate(x, t.perUnit[dim])
}

// farCoordinate counts infinity as the greatest number, as a search that reaches back from there may overflow.
func farCoordinate(x, perUnit float64) int64 {
	if perUnit == 0 {
		return farthest
	}
	scaled := min(max(x, -math.MaxFloat64), math.MaxFloat64) * perUnit
	return int64(min(max(scaled, -farthest), farthest) + farthest)
}

// bucketAt keeps the buckets of a row side by side, and spreads the rows evenly.
func (t *table) bucketAt(i, j, k int64) int32 {
	row := uint64(j)*0x9e3779b97f4a7c15 + uint64(k)*0xc2b2ae3d27d4eb4f + uint64(i>>10)*0xd6e8feb86659fd93
	return int32((row>>(t.shift&63) + uint64(i)) & uint64(len(t.buckets)-1))
}

func (t *table) bucketOf(extent []Range) int32 {
	var corner [hashedDims]int64
	for d := range min(len(extent), hashedDims) {
		corner[d] = t.coordinate(d, extent[d].Lo)
	}
	return t.bucketAt(corner[0], corner[1], corner[2])
}

func (t *table) add(box int32, extent []Range) {
	for int(box) >= len(t.places) {
		t.places = append(t.places, place{})
	}
	number := t.bucketOf(extent)
	b := &t.buckets[number]
	for slot := range b.outlines {
		if b.outlines[slot][0] == 0 {
			b.outlines[slot], b.boxes[slot] = outlineOf(extent), box
			t.places[box] = place{number, int32(slot)}
			return
		}
	}
	if b.crowd == 0 {
		b.crowd = t.newCrowd()
	}
	t.places[box] = place{number, int32(bucketBoxes + len(t.crowds[b.crowd]))}
	t.crowds[b.crowd] = append(t.crowds[b.crowd], listing{outlineOf(extent), box})
}

func (t *table) newCrowd() (crowd int32) {
	if last := len(t.freeCrowds) - 1; last >= 0 {
		crowd, t.freeCrowds = t.freeCrowds[last], t.freeCrowds[:last]
		return crowd
	}
	t.crowds = append(t.crowds, nil)
	return int32(len(t.crowds) - 1)
}

func (t *table) remove(box int32) {
	gone := t.places[box]
	b := &t.buckets[gone.bucket]
	if gone.slot < bucketBoxes {
		b.outlines[gone.slot] = outline{}
		return
	}
	crowd := t.crowds[b.crowd]
	last := crowd[len(crowd)-1]
	crowd[gone.slot-bucketBoxes], t.places[last.box] = last, gone
	t.crowds[b.crowd] = crowd[:len(crowd)-1]
	if len(crowd) == 1 {
		t.freeCrowds, b.crowd = append(t.freeCrowds, b.crowd), 0
	}
}

// A bucketBlock is the buckets in which a box that overlaps some extent may be listed.
type bucketBlock struct{ lo, hi [hashedDims]int64 }

func (t *table) block(b *bucketBlock, extent []Range, widest *[hashedDims]float64) {
	for d := range min(len(extent), hashedDims) {
		b.lo[d], b.hi[d] = t.coordinate(d, extent[d].Lo-widest[d]), t.coordinate(d, extent[d].Hi)
	}
}

// search is sizeClass.search.
func (t *table) search(x *Index, extent []Range, widest *[hashedDims]float64, found func(number int) bool) bool {
	var block bucketBlock
	var g gauge
	t.block(&block, extent, widest)
	g.set(extent)
	goesOn := func(o *outline, box int32) bool {
		maybe, _ := g.measure(o)
		return !topBit(maybe) || x.offer(box, extent, found)
	}
	for k := block.lo[2]; k <= block.hi[2]; k++ {
		for j := block.lo[1]; j <= block.hi[1]; j++ {
			for i := block.lo[0]; i <= block.hi[0]; i++ {
				b := &t.buckets[t.bucketAt(i, j, k)]
				for slot := range b.outlines {
					if !goesOn(&b.outlines[slot], b.boxes[slot]) {
						return false
					}
				}
				for n, crowd := 0, t.crowds[b.crowd]; n < len(crowd); n++ {
					if !goesOn(&crowd[n].outline, crowd[n].box) {
						return false
					}
				}
			}
		}
	}
	return true
}
