package interest

import (
	"math"
	"math/bits"
)

// bucketWidths is the side of a bucket, in sides of the boxes and queries that its table was made for.
const bucketWidths = 2.5

// A table is a hashed grid that lists each box in every bucket that it touches. Buckets that collide
// share a list, which costs time but never a wrong answer.
type table struct {
	size    size
	room    int // how many boxes it is meant for
	perUnit [hashedDims]float64
	lists   [][]listing // a power of two in number

	// Each listing has a link that knows where it is, so that it is removed without a search.
	first     []int32 // by box
	links     []link
	firstFree int32
}

type listing struct {
	outline   outline // rules out most boxes without a trip to their ranges
	box, link int32
}

type link struct{ list, place, next int32 }

// An outline is an extent's first two ranges, rounded to integers of the same order. So extents whose
// outlines lie apart do too.
type outline [4]int32

func (o *outline) set(extent []Range) {
	first, second := &extent[0], &extent[min(1, len(extent)-1)]
	o[0], o[1], o[2], o[3] = rank(first.Lo), rank(first.Hi), rank(second.Lo), rank(second.Hi)
}

func rank(x float64) int32 {
	bits := int32(math.Float32bits(float32(x)))
	sign := bits >> 31
	return (bits&math.MaxInt32 ^ sign) - sign
}

// clearance is negative if two outlines lie apart, and positive only if the ranges that they were
// rounded from overlap.
func (o *outline) clearance(p *outline) int64 {
	gap := func(lo, hi int32) int64 { return int64(hi) - int64(lo) }
	return min(gap(o[0], p[1]), gap(p[0], o[1]), gap(o[2], p[3]), gap(p[2], o[3]))
}

func newTable(s size, sides [hashedDims]float64, boxes int) *table {
	t := &table{size: s, room: 1 << bits.Len(uint(boxes)), firstFree: none}
	t.lists = make([][]listing, t.room)
	for d, side := range sides {
		if side < 1e-300 { // points on both sides
			side = 1.0 / (1 << 20)
		}
		t.perUnit[d] = 1 / (bucketWidths * side)
	}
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

// A bucketBlock is the buckets that an extent touches.
type bucketBlock struct{ lo, hi [hashedDims]int64 }

func (t *table) block(b *bucketBlock, extent []Range) {
	for d := range min(len(extent), hashedDims) {
		b.lo[d], b.hi[d] = t.bucket(d, extent[d].Lo), t.bucket(d, extent[d].Hi)
	}
}

func (t *table) list(i, j, k int64) int32 {
	row := (uint64(j)*0x9e3779b97f4a7c15 + uint64(k)*0xc2b2ae3d27d4eb4f + uint64(i>>6)*0xd6e8feb86659fd93) >> 32
	return int32((row + uint64(i)) & uint64(len(t.lists)-1))
}

func (t *table) add(box int32, extent []Range) {
	for int(box) >= len(t.first) {
		t.first = append(t.first, none)
	}
	var b bucketBlock
	var o outline
	t.block(&b, extent)
	o.set(extent)
	for k := b.lo[2]; k <= b.hi[2]; k++ {
		for j := b.lo[1]; j <= b.hi[1]; j++ {
			for i := b.lo[0]; i <= b.hi[0]; i++ {
				list, l := t.list(i, j, k), t.newLink()
				t.links[l], t.first[box] = link{list, int32(len(t.lists[list])), t.first[box]}, l
				t.lists[list] = append(t.lists[list], listing{o, box, l})
			}
		}
	}
}

func (t *table) newLink() (l int32) {
	if t.firstFree == none {
		t.links = append(t.links, link{})
		return int32(len(t.links) - 1)
	}
	l, t.firstFree = t.firstFree, t.links[t.firstFree].next
	return l
}

func (t *table) remove(box int32) {
	for t.first[box] != none {
		l := t.first[box]
		gone := t.links[l]
		list := t.lists[gone.list]
		last := list[len(list)-1]
		list[gone.place], t.links[last.link].place = last, gone.place
		t.lists[gone.list] = list[:len(list)-1]
		t.first[box], t.links[l].next, t.firstFree = gone.next, t.firstFree, l
	}
}

// search is sizeClass.search.
func (t *table) search(x *Index, extent []Range, found func(number int) bool) bool {
	var b bucketBlock
	var o outline
	t.block(&b, extent)
	o.set(extent)
	outlinesDecide := found == nil && x.dims <= 2
	for k := b.lo[2]; k <= b.hi[2]; k++ {
		for j := b.lo[1]; j <= b.hi[1]; j++ {
			for i := b.lo[0]; i <= b.hi[0]; i++ {
				list := t.lists[t.list(i, j, k)]
				for n := range list {
					switch clearance := list[n].outline.clearance(&o); {
					case clearance < 0:
					case clearance > 0 && outlinesDecide, !x.offer(list[n].box, extent, found):
						return false
					}
				}
			}
		}
	}
	return true
}
