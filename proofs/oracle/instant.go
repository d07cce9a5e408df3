package oracle

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"sort"
)

// An Entity is one moving thing at one instant. Each of its two boxes has a
// range per dimension, and spans whole any dimensions past its last range.
type Entity struct {
	Federate             int // its owner, from 0 and below the number of federates
	Update, Subscription []Range
}

// Instant gives for each federate the rising indices of the entities whose
// update it receives: those of other federates whose update box overlaps the
// subscription box of one of its own.
func Instant(entities []Entity, federates int) [][]int {
	received := make([][]int, federates)
	strips := cutIntoStrips(entities)
	settled := slices.Repeat([]int{-1}, federates) // the last entity that each federate owned or received
	for _, home := range strips {
		for _, slot := range home.item { // strip by strip, so that neighbours are still in the cache
			i, e := slot.item, entities[slot.item]
			settled[e.Federate] = i
			unsettled := federates - 1
			for j := range candidates(strips, e.Update) {
				if unsettled == 0 {
					break
				}
				if f := entities[j].Federate; settled[f] != i && boxesOverlap(e.Update, entities[j].Subscription) {
					received[f] = append(received[f], i)
					settled[f] = i
					unsettled--
				}
			}
		}
	}
	for _, indices := range received {
		slices.Sort(indices)
	}
	return received
}

// candidates yields the entities whose subscription overlaps or touches the box in the first two dimensions.
func candidates(strips row[row[int]], box []Range) iter.Seq[int] {
	return func(yield func(int) bool) {
		strips.near(along(box, 0), func(strip row[int]) bool { return strip.near(along(box, 1), yield) })
	}
}

func boxesOverlap(a, b []Range) bool {
	for d := range min(len(a), len(b)) {
		if !a[d].overlaps(b[d]) {
			return false
		}
	}
	return true
}

func along(box []Range, dimension int) Range {
	if dimension < len(box) {
		return box[dimension]
	}
	return Range{math.Inf(-1), math.Inf(1)}
}

// cutIntoStrips sorts n subscriptions along the first dimension, cuts them into
// about √n strips, and sorts each strip along the second.
func cutIntoStrips(entities []Entity) row[row[int]] {
	all := make(row[int], len(entities))
	for i := range entities {
		all[i] = slot[int]{Range: along(entities[i].Subscription, 0), item: i}
	}
	all.sort()
	var strips row[row[int]]
	for strip := range slices.Chunk(all, 1+int(math.Sqrt(float64(len(all))))) {
		span := strip[0].Range
		for i, s := range strip {
			span.Hi = max(span.Hi, s.Hi)
			strip[i].Range = along(entities[s.item].Subscription, 1)
		}
		strip.sort()
		strips = append(strips, slot[row[int]]{Range: span, item: strip})
	}
	strips.sort()
	return strips
}

// A row is a list of items along one dimension, sorted by where they begin.
type row[T any] []slot[T]

type slot[T any] struct {
	Range
	reach float64 // the greatest Hi of this slot and those before it
	item  T
}

func (r row[T]) sort() {
	slices.SortFunc(r, func(a, b slot[T]) int { return cmp.Compare(a.Lo, b.Lo) })
	reach := math.Inf(-1)
	for i := range r {
		reach = max(reach, r[i].Hi)
		r[i].reach = reach
	}
}

// near visits every item that overlaps or touches q. It stops, and returns false, if visit does.
func (r row[T]) near(q Range, visit func(T) bool) bool {
	first := sort.Search(len(r), func(i int) bool { return r[i].reach >= q.Lo })
	for i := first; i < len(r) && r[i].Lo <= q.Hi; i++ {
		if r[i].Hi >= q.Lo && !visit(r[i].item) {
			return false
		}
	}
	return true
}
