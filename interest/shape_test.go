package interest_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/interest"
)

var (
	inf = math.Inf(1)
	// Numbers at which arithmetic rounds, overflows or underflows.
	awkward = []float64{
		-inf, -math.MaxFloat64, -1e300, -1e18, -1, -math.SmallestNonzeroFloat64, 0,
		math.SmallestNonzeroFloat64, 1e-300, 0.1, 1, 1 << 53, 1e300, math.MaxFloat64, inf,
	}
)

// box returns the shape with these half-open ranges, given as lo, hi, lo, hi and so on.
func box(bounds ...float64) (s interest.Shape) {
	for pair := range slices.Chunk(bounds, 2) {
		s = append(s, interest.HalfOpen(pair[0], pair[1]))
	}
	return s
}

// randomShape has up to three extents. Most lie about 0 to 100 and on whole numbers, so that they
// often touch; sides are of every size from a point to the whole axis.
func randomShape(random *rand.Rand, dims int) (s interest.Shape) {
	extents := [...]int{0, 1, 1, 1, 1, 1, 2, 3}[random.IntN(8)]
	for range extents {
		scale := [...]float64{0, 0, 1e-9, 1, 1, 4, 16, 100}[random.IntN(8)]
		for range dims {
			lo := float64(random.IntN(120) - 10)
			hi := lo + scale*float64(1+random.IntN(2))
			switch random.IntN(24) {
			case 0:
				lo, hi = -inf, inf
			case 1:
				hi = awkward[random.IntN(len(awkward))]
			case 2:
				lo, hi = awkward[random.IntN(len(awkward))], awkward[random.IntN(len(awkward))]
			}
			s = append(s, interest.HalfOpen(min(lo, hi), max(lo, hi)))
		}
	}
	return s
}

func TestOverlapIsThatOfHalfOpenRangesAndPoints(t *testing.T) {
	finite := awkward[1 : len(awkward)-1]
	var ranges [][2]float64
	for i, lo := range finite {
		for _, hi := range finite[i:] {
			ranges = append(ranges, [2]float64{lo, hi})
		}
		ranges = append(ranges, [2]float64{-inf, lo}, [2]float64{lo, inf})
	}
	holds := func(r [2]float64, x float64) bool { return x == r[0] || r[0] < x && x < r[1] }
	for _, a := range ranges {
		for _, b := range ranges {
			want := holds(a, b[0]) || holds(b, a[0])
			require.Equal(t, want, box(a[:]...).Overlaps(box(b[:]...), 1), "%v and %v", a, b)
		}
	}
}

func TestShapesOverlapByExtentAndInEveryDimension(t *testing.T) {
	corners := box(0, 1, 0, 1, 9, 10, 9, 10)
	require.True(t, corners.Overlaps(box(9, 9, 5, 20), 2))
	require.False(t, corners.Overlaps(box(0, 1, 9, 10), 2))
	require.False(t, box(-inf, inf, -inf, inf).Overlaps(nil, 2))
}
