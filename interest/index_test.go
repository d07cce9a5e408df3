package interest_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/interest"
)

func search(index *interest.Index, query interest.Shape) (found []int) {
	index.Search(query, func(number int) bool {
		found = append(found, number)
		return true
	})
	slices.Sort(found)
	return slices.Compact(found)
}

// requireWitness asks in one batch with a hint, with none, and for the empty shape.
func requireWitness(t *testing.T, index *interest.Index, query interest.Shape, overlapping []int, hint int32) {
	witnesses := []int32{hint, hint, interest.Nobody}
	index.Witness([]interest.Shape{nil, query, query}, witnesses)
	require.EqualValues(t, interest.Nobody, witnesses[0])
	if len(overlapping) == 0 {
		overlapping = []int{interest.Nobody}
	}
	require.Subset(t, overlapping, []int{int(witnesses[1]), int(witnesses[2])}, "query %v", query)
}

func TestIndexAgreesWithAScan(t *testing.T) {
	const numbers, queries = 3000, 300
	for dims := 1; dims <= 5; dims++ {
		t.Run(fmt.Sprint(dims, " dimensions"), func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, uint64(dims)))
			index, shapes, hits := interest.NewIndex(dims), make([]interest.Shape, numbers), 0
			for range queries {
				for range 30 { // the index first grows, then mostly changes
					number := random.IntN(numbers)
					shapes[number] = randomShape(random, dims)
					index.Set(number, shapes[number])
				}
				query := randomShape(random, dims)
				var want, confirmed []int
				for number, shape := range shapes {
					if shape.Overlaps(query, dims) {
						want = append(want, number)
					}
					if index.Overlaps(number, query) {
						confirmed = append(confirmed, number)
					}
				}
				require.Equal(t, want, search(index, query), "query %v", query)
				require.Equal(t, want, confirmed, "query %v", query)
				requireWitness(t, index, query, want, int32(random.IntN(numbers)))
				hits += len(want)
			}
			require.Greater(t, hits, queries, "the shapes must often overlap")
		})
	}
}

// Enough equal boxes to be hashed, at every magnitude of place and size.
func TestIndexAtTheLimitsOfFloats(t *testing.T) {
	const copies = 12
	var shapes []interest.Shape
	for i, lo := range awkward {
		for _, hi := range awkward[i:] {
			shapes = append(shapes, box(lo, hi))
		}
	}
	index := interest.NewIndex(1)
	for number := range copies * len(shapes) {
		index.Set(number, shapes[number/copies])
	}
	for _, query := range shapes {
		var want []int
		for number := range copies * len(shapes) {
			if shapes[number/copies].Overlaps(query, 1) {
				want = append(want, number)
			}
		}
		require.Equal(t, want, search(index, query), "query %v", query)
		requireWitness(t, index, query, want, 0)
	}
}

func TestSearchStopsWhenAsked(t *testing.T) {
	index := interest.NewIndex(1)
	for number := range 100 {
		index.Set(number, box(0, float64(1+number)))
	}
	calls := 0
	index.Search(box(0, 1), func(int) bool {
		calls++
		return calls < 3
	})
	require.Equal(t, 3, calls)
}
