package interest_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/interest"
)

// scatter returns small boxes on a lattice, so that many only just touch or only just miss.
func scatter(random *rand.Rand, dims, extents int) (s interest.Shape) {
	side := int(math.Pow(20_000, 1/float64(dims)))
	for range extents * dims {
		lo := float64(random.IntN(side))
		s = append(s, interest.HalfOpen(lo, lo+float64(random.IntN(3))))
	}
	return s
}

func TestMeetsAgreesWithAScanOfShapesOfManyExtents(t *testing.T) {
	const queries = 400
	for dims := 1; dims <= 4; dims++ {
		random := rand.New(rand.NewPCG(1, uint64(dims)))
		index, shapes, hits := interest.NewIndex(dims), make([]interest.Shape, 12), 0
		for step := range queries {
			if number := random.IntN(len(shapes)); step%4 == 0 {
				shapes[number] = scatter(random, dims, []int{0, 1, 40, 600}[random.IntN(4)])
				index.Set(number, shapes[number])
			}
			query := scatter(random, dims, random.IntN(4))
			var want []int
			for number, shape := range shapes {
				if shape.Overlaps(query, dims) {
					want = append(want, number)
				}
			}
			require.Equal(t, want != nil, index.Meets(query), "%v", query)
			require.Equal(t, want, search(index, query), "%v", query)
			hits += min(len(want), 1)
		}
		require.InDelta(t, queries/2, hits, 0.45*queries, "both answers must be common in %d dimensions", dims)
	}
}

func TestMeetEachAgreesWithAScanAsShapesMove(t *testing.T) {
	// Far from zero, outlines are too coarse to tell boxes that touch from those that overlap.
	for _, origin := range []float64{0, -70, 1e9} {
		for dims := 1; dims <= 4; dims++ {
			random := rand.New(rand.NewPCG(2, uint64(dims)))
			draw := func(extents int) interest.Shape {
				s := scatter(random, dims, extents)
				for i, r := range s {
					s[i] = interest.Range{Lo: r.Lo + origin, Hi: r.Hi + origin}
				}
				return s
			}
			index, shapes, hits := interest.NewIndex(dims), make([]interest.Shape, 2000), 0
			queries, met := make([]interest.Shape, 100), make([]bool, 100)
			for range 4 {
				for number := range shapes {
					shapes[number] = draw(min(random.IntN(10), 1))
					index.Set(number, shapes[number])
				}
				for i := range queries {
					queries[i] = draw([]int{0, 1, 1, 1, 1, 2}[random.IntN(6)])
				}
				index.MeetEach(queries, met)
				for i, query := range queries {
					want := slices.ContainsFunc(shapes, func(s interest.Shape) bool { return s.Overlaps(query, dims) })
					require.Equal(t, want, met[i], "%v", query)
					if want {
						hits++
					}
				}
			}
			require.InDelta(t, 200, hits, 180, "both answers must be common in %d dimensions", dims)
		}
	}
}

func TestAShapeThatWasJustMetIsNotMetOnceItIsGone(t *testing.T) {
	index := interest.NewIndex(1)
	require.False(t, index.Meets(box(0, 1)))
	index.Set(0, box(0, 1))
	require.True(t, index.Meets(box(0, 1)))
	index.Set(0, nil)
	require.False(t, index.Meets(box(0, 1)))
}

func TestAWidenedIndexSpansItsNewDimensionsWhole(t *testing.T) {
	narrow := interest.NewIndex(1)
	narrow.Set(0, slices.Concat(box(0, 1), box(10, 11)))
	narrow.Set(2, box(10, 20))
	wide := narrow.Widened(3)
	wide.Set(1, box(0, 20, 0, 1, 0, 1))

	require.Equal(t, []int{0}, search(wide, box(0, 0, -1e300, -1e300, 7, 7)))
	require.Equal(t, []int{0, 1, 2}, search(wide, box(10, 10, 0, 0, 0, 0)))
	require.False(t, wide.Meets(box(5, 5, 0, 0, 7, 7)))
	require.False(t, narrow.Meets(box(5, 5)), "the two are apart")
}
