package interest_test

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/stm"
)

const (
	listeners   = 2
	regionsEach = 3
	window      = 12 // changes land this far past the floor at most
)

// A match wires subscribers to a publisher, and keeps what the publisher is told.
type match struct {
	grid          *interest.Grid
	coverages     [listeners]*interest.Coverage
	subscriptions [listeners][regionsEach]stm.Timeline[interest.Shape]
	matcher       *interest.Matcher
	shapes        [regionsEach]stm.Timeline[interest.Shape]
	lists         [regionsEach]stm.Timeline[stm.Set]
}

func newMatch() *match {
	axis := interest.Dimension{Hi: 128, Cell: 1}
	m := &match{grid: interest.NewGrid([]interest.Dimension{axis, axis})}
	m.matcher = interest.NewMatcher(m.grid)
	for l := range listeners {
		m.coverages[l] = interest.NewCoverage(m.grid, l)
	}
	for range regionsEach {
		m.matcher.Add()
	}
	return m
}

func (m *match) move(region int, at stm.Time, shape interest.Shape) {
	m.matcher.Move(region, at, shape)
	m.shapes[region].Set(at, shape)
}

func (m *match) subscribe(listener, region int, at stm.Time, shape interest.Shape) {
	shapes := &m.subscriptions[listener][region]
	m.coverages[listener].Move(at, shapes.Next(at), shapes.At(at), shape)
	shapes.Set(at, shape)
}

func (m *match) settle() (flips int) {
	for _, c := range m.coverages {
		settled := c.Settle(nil)
		m.matcher.Flip(settled)
		flips += len(settled)
	}
	m.matcher.Settle(m.restate)
	return flips
}

func (m *match) restate(region int, since stm.Time, operations []stm.Crossing) {
	list := &m.lists[region]
	list.Cut(since)
	list.Set(since, stm.Set{})
	for _, op := range operations {
		if op.Positive {
			list.Set(op.At, list.At(op.At).With(op.Counter))
		} else {
			list.Set(op.At, list.At(op.At).Without(op.Counter))
		}
	}
}

func (m *match) reclaim(floor stm.Time) {
	m.matcher.Reclaim(floor)
	for _, c := range m.coverages {
		c.Reclaim(floor)
	}
}

// A need is a time for which a region's list was asked.
type need struct {
	region int
	at     stm.Time
}

// The twin matches each pair of shapes afresh, with no history.
func (m *match) check(t require.TestingT, n need) {
	for l := range listeners {
		want := false
		for s := range regionsEach {
			want = want || candidates(m.grid, m.shapes[n.region].At(n.at), m.subscriptions[l][s].At(n.at))
		}
		require.Equal(t, want, m.lists[n.region].At(n.at).Has(l), "listener %d and %+v", l, n)
		require.Equal(t, want, m.matcher.Strength(n.region, l, n.at) > 0)
	}
}

// play needs region 0 at all times, and the others now and then.
func (m *match) play(t require.TestingT, random *rand.Rand, settles int) {
	var needs []need
	m.matcher.Need(0, 0, stm.MaxTime, m.restate)
	for floor, from := stm.Time(0), stm.Time(0); settles > 0; settles-- {
		soon := func() stm.Time { return floor + stm.Time(random.IntN(window)) }
		for range random.IntN(5) {
			if shape := randomShape(random, 2); random.IntN(2) == 0 {
				m.subscribe(random.IntN(listeners), random.IntN(regionsEach), soon(), shape)
			} else {
				m.move(random.IntN(regionsEach), soon(), shape)
			}
		}
		floor += stm.Time(random.IntN(3)) // the floor may pass a flip or a move that is not yet settled
		m.matcher.Reclaim(floor)
		m.settle()
		m.reclaim(floor)
		if from = max(from, floor+stm.Time(random.IntN(window/2))); random.IntN(2) == 0 {
			n := need{random.IntN(regionsEach), from + stm.Time(random.IntN(2)*random.IntN(window/2))}
			m.matcher.Need(n.region, from, n.at, m.restate)
			needs = append(needs, n, need{n.region, from})
		}
		needs = slices.DeleteFunc(needs, func(n need) bool { return n.at < floor })
		for _, n := range append(needs, need{0, soon()}) {
			m.check(t, n)
		}
	}
}

func TestListsFollowChangesInAnyOrderOfTime(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		newMatch().play(t, rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), rapid.IntRange(1, 30).Draw(t, "settles"))
	})
}

func TestListsStayRightWhileTilesAreSweptAway(t *testing.T) {
	newMatch().play(t, rand.New(rand.NewPCG(1, 0)), 2000)
}

func TestOnlyACrossingOfZeroIsAFlip(t *testing.T) {
	m, home := newMatch(), box(0, 4, 0, 4)
	m.subscribe(0, 0, 10, home)
	require.Positive(t, m.settle())

	m.subscribe(0, 1, 20, home) // strength goes from 1 to 2
	m.subscribe(0, 0, 30, nil)  // and back to 1
	require.Zero(t, m.settle())
	patch := m.grid.Footprint(nil, home)[0]
	for at, want := range map[stm.Time]int{9: 0, 10: 1, 20: 2, 30: 1} {
		require.Equal(t, want, m.coverages[0].Strength(patch.Tile, bits.TrailingZeros64(patch.Cells), at))
	}

	m.subscribe(0, 1, 40, box(50, 54, 50, 54))
	m.subscribe(0, 1, 40, home)
	require.Zero(t, m.settle(), "a change that is undone before it is sent")
}

func TestCumulativeStrengthCountsCoveredCells(t *testing.T) {
	m := newMatch()
	m.matcher.Need(0, 0, 5, m.restate)
	m.move(0, 0, box(6, 10, 6, 10))
	m.subscribe(0, 0, 5, box(7, 9, 0, 9))
	m.subscribe(0, 1, 5, box(8, 12, 8, 9))
	m.settle()
	require.Equal(t, 0, m.matcher.Strength(0, 0, 4))
	require.Equal(t, 2*3+1, m.matcher.Strength(0, 0, 5))
}

func TestAListIsRestatedOnlyForTheTimesNeeded(t *testing.T) {
	m, home := newMatch(), box(0, 4, 0, 4)
	m.move(0, 0, home)
	m.subscribe(0, 0, 10, home)
	m.subscribe(0, 0, 30, nil)
	m.settle()
	require.Zero(t, m.lists[0].Len())

	m.matcher.Need(0, 20, 20, m.restate)
	m.subscribe(1, 0, 15, home) // late
	m.settle()
	_, versions := m.lists[0].From(-1)
	require.Equal(t, []stm.Version[stm.Set]{{At: 15}, {At: 20, Value: stm.SetOf(0, 1)}}, versions)
}

func TestASnapshotHoldsThePresentAndLittleOfThePast(t *testing.T) {
	axis := interest.Dimension{Hi: 1e6, Cell: 1}
	grid := interest.NewGrid([]interest.Dimension{axis})
	const steps = 5000
	place := func(at stm.Time) interest.Shape { return box(100*float64(at), 100*float64(at)+1) }
	coverage, before := interest.NewCoverage(grid, 0), interest.Shape(nil)
	for at := range stm.Time(steps) {
		coverage.Move(at, stm.Forever, before, place(at))
		coverage.Settle(nil)
		coverage.Reclaim(at)
		before = place(at)
	}

	snapshot, covered := coverage.Snapshot(nil), map[uint64]uint64{}
	require.Less(t, len(snapshot), steps/5)
	for _, flip := range snapshot {
		if covered[flip.Tile] ^= flip.Cells; covered[flip.Tile] == 0 {
			delete(covered, flip.Tile)
		}
	}
	want := map[uint64]uint64{}
	for _, patch := range grid.Footprint(nil, before) {
		want[patch.Tile] = patch.Cells
	}
	require.Equal(t, want, covered)
}
