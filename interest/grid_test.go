package interest_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/stm"
)

// Two planes of at most 16 tiles each.
const smallFootprint = 32

// candidates reports whether a publisher would list a subscriber, given one region of each.
func candidates(grid *interest.Grid, update, subscription interest.Shape) (listed bool) {
	coverage, matcher := interest.NewCoverage(grid, 0), interest.NewMatcher(grid)
	region := matcher.Add()
	matcher.Move(region, 0, update)
	coverage.Move(0, stm.Forever, nil, subscription)
	matcher.Flip(coverage.Settle(nil))
	matcher.Settle(nil) // nothing is needed yet
	matcher.Need(region, 0, 0, func(_ int, _ stm.Time, operations []stm.Crossing) { listed = len(operations) > 0 })
	return listed
}

var anyDimension = rapid.Custom(func(t *rapid.T) interest.Dimension {
	if rapid.Bool().Draw(t, "usual") {
		return interest.Dimension{Hi: 100, Cell: rapid.SampledFrom([]float64{1, 0.01, 3, 7, 50, 100, 1000}).Draw(t, "cell")}
	}
	finite := awkward[1 : len(awkward)-1]
	lo := rapid.IntRange(0, len(finite)-2).Draw(t, "lo")
	hi := rapid.IntRange(lo+1, len(finite)-1).Draw(t, "hi")
	cell := rapid.SampledFrom(awkward[slices.Index(awkward, 0)+1:]).Draw(t, "cell")
	return interest.Dimension{Lo: finite[lo], Hi: finite[hi], Cell: cell}
})

// touching returns a random extent that shares a corner with the first extent of s.
func touching(random *rand.Rand, s interest.Shape, dims int) interest.Shape {
	other := make(interest.Shape, dims)
	for d, r := range s[:dims] {
		reach := [...]float64{0, 0.5, 30, 1e300}[random.IntN(4)]
		if other[d] = (interest.Range{Lo: r.Lo - reach, Hi: r.Lo}); random.IntN(2) == 0 {
			other[d] = interest.Range{Lo: r.Hi, Hi: r.Hi + reach}
		}
	}
	return other
}

func TestOnAnyGridOverlappingShapesAreCandidatesWithSmallFootprints(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		dims := rapid.SliceOfN(anyDimension, 1, 6).Draw(t, "dimensions")
		grid, random := interest.NewGrid(dims), rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		for range 40 {
			a := randomShape(random, len(dims))
			if len(a) == 0 {
				continue
			}
			b := touching(random, a, len(dims))
			require.True(t, a.Overlaps(b, len(dims)))
			require.True(t, candidates(grid, a, b), "update %v, subscription %v", a, b)
			require.True(t, candidates(grid, b, a), "update %v, subscription %v", b, a)

			footprint, tiles := grid.Footprint(nil, a), map[uint64]bool{}
			require.LessOrEqual(t, len(footprint), smallFootprint*len(a)/len(dims))
			for _, patch := range footprint {
				require.False(t, tiles[patch.Tile], "a tile comes twice")
				tiles[patch.Tile] = true
			}
		}
	})
}

func TestEveryAwkwardAxisKeepsOverlaps(t *testing.T) {
	finite, positive := awkward[1:len(awkward)-1], awkward[slices.Index(awkward, 0)+1:]
	for i, lo := range finite {
		for _, hi := range finite[i+1:] {
			for _, cell := range positive {
				grid := interest.NewGrid([]interest.Dimension{{Lo: lo, Hi: hi, Cell: cell}})
				for _, x := range awkward {
					require.True(t, candidates(grid, box(x, x), box(x, inf)) && candidates(grid, box(-inf, inf), box(x, x)),
						"the point %v, from %v to %v in cells of %v", x, lo, hi, cell)
				}
			}
		}
	}
}

func TestHugeAndOutlyingRegionsHaveSmallFootprints(t *testing.T) {
	axis := interest.Dimension{Hi: 1e6, Cell: 1}
	grid := interest.NewGrid([]interest.Dimension{axis, axis})
	for name, shape := range map[string]interest.Shape{
		"huge":      box(1, 999_999, 1, 999_999),
		"thin":      box(0, 1e6, 5, 5),
		"unbounded": box(-inf, inf, -inf, inf),
		"half open": box(500, inf, -inf, 500),
		"outside":   box(2e6, 1e300, -math.MaxFloat64, -1),
	} {
		footprint := grid.Footprint(nil, shape)
		require.NotEmpty(t, footprint, name)
		require.LessOrEqual(t, len(footprint), smallFootprint, name)
	}
	require.Empty(t, grid.Footprint(nil, nil))
}

func TestDistantShapesAreNoCandidates(t *testing.T) {
	axis := interest.Dimension{Hi: 1000, Cell: 1}
	grid := interest.NewGrid([]interest.Dimension{axis, axis})
	small, large := box(10, 12, 10, 12), box(600, 1000, 600, 1000)
	require.False(t, candidates(grid, small, box(12, 14, 10, 12)), "they only touch, at a cell's edge")
	require.False(t, candidates(grid, small, large))
	require.False(t, candidates(grid, large, small))
	require.False(t, candidates(grid, nil, box(-inf, inf, -inf, inf)))
}
