package multicast

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/groups"
	"github.com/sddm/sddm/stm"
)

var set, nobody = stm.SetOf, stm.Set{}

// A bench is the network of federate 0 among four, on a line of cells of side 1, and its host.
type bench struct {
	*Network
	grid      *interest.Grid
	watch     *CellWatch
	horizon   stm.Time
	coverages map[int]*interest.Coverage
	shapes    map[int]interest.Shape
	surplus   stm.Set
	member    *member // federate 1
}

type member struct {
	Counts
	invitations Invitations
}

func newBench(t *testing.T, scheme groups.Scheme, limit int) *bench {
	b := &bench{
		grid: interest.NewGrid([]interest.Dimension{{Hi: 1e9, Cell: 1}}), member: &member{invitations: Invitations{}},
		coverages: map[int]*interest.Coverage{}, shapes: map[int]interest.Shape{},
	}
	b.watch = NewCellWatch(b.grid)
	b.Network = NewNetwork(b, Config{Scheme: scheme, Limit: limit, Counts: new(Counts)})
	t.Cleanup(func() { require.NoError(t, b.Fault()) })
	return b
}

func (b *bench) Federates() int     { return 4 }
func (b *bench) Others() stm.Set    { return set(1, 2, 3) }
func (b *bench) Horizon() stm.Time  { return b.horizon }
func (b *bench) Cells() *CellWatch  { return b.watch }
func (b *bench) Surplus(to stm.Set) { b.surplus = b.surplus.Union(to) }

func (b *bench) Invite(federates stm.Set, key groups.Key) {
	if federates.Has(1) {
		b.member.invitations.Add(key, &b.member.Counts)
	}
}

func (b *bench) Dismiss(federates stm.Set, key groups.Key) {
	if federates.Has(1) {
		b.member.invitations.Remove(key, &b.member.Counts)
	}
}

func (b *bench) Reclaim(horizon stm.Time) {
	b.horizon = horizon
	b.watch.Reclaim(horizon)
}

func span(lo, hi float64) interest.Shape { return interest.Shape{interest.HalfOpen(lo, hi)} }

// subscribe moves a federate's one subscription region.
func (b *bench) subscribe(federate int, at stm.Time, shape interest.Shape) {
	if b.coverages[federate] == nil {
		b.coverages[federate] = interest.NewCoverage(b.grid, federate)
	}
	b.coverages[federate].Move(at, stm.Forever, b.shapes[federate], shape)
	b.shapes[federate] = shape
	for _, flip := range b.coverages[federate].Settle(nil) {
		b.watch.Flip(federate, 1, &flip)
	}
}

// send returns who got a copy, and how many copies there were.
func (b *bench) send(m groups.Message, shape interest.Shape, size int) (reached stm.Set, copies int) {
	before := b.Sends
	b.surplus = nobody
	b.Send(&Message{Message: m, Shape: shape, Bytes: size + 1})
	return m.Receivers.Union(b.surplus), int(b.Sends - before)
}

func (b *bench) reach(region int, at stm.Time, receivers stm.Set) stm.Set {
	reached, _ := b.send(groups.Message{Region: region, At: at, Receivers: receivers}, nil, 0)
	return reached
}

func TestASourceGroupHoldsTheAudiencesOfAllRegions(t *testing.T) {
	b := newBench(t, groups.Source(), 0)
	b.Regroup(1, set(1, 2), nobody)
	b.Regroup(2, set(2), nobody)
	require.Equal(t, set(1, 2), b.reach(2, 0, set(2)))
	b.Regroup(1, nobody, set(1, 2))
	require.Equal(t, set(2), b.reach(1, 0, nobody))
	require.Equal(t, Counts{Sends: 3, Multicasts: 2, Groups: 1, PeakGroups: 1, Joins: 2, Leaves: 1}, *b.Counts)
}

func TestADestinationGivesWayOnlyOnceIdle(t *testing.T) {
	b := newBench(t, groups.Destination(1), 0)
	require.Equal(t, set(1), b.reach(1, 0, set(1)))
	for range 16 {
		require.Equal(t, set(1, 2, 3), b.reach(1, 0, set(2)), "on the catch-all")
	}
	require.Equal(t, set(2), b.reach(1, 0, set(2)))
	require.Equal(t, Counts{Sends: 50, Multicasts: 18, Groups: 3, PeakGroups: 2, Joins: 5, Leaves: 1}, *b.Counts)
}

func TestATimelineGroupIsFreeOnceItsStretchIsPast(t *testing.T) {
	b := newBench(t, groups.Timeline(2), 0)
	b.Regroup(1, set(1, 2, 3), nobody)
	multicast := func(at stm.Time, receivers stm.Set) bool {
		before := b.Multicasts
		require.Equal(t, receivers, b.reach(1, at, receivers))
		return b.Multicasts > before
	}
	require.True(t, multicast(10, set(1, 2)))
	require.True(t, multicast(20, set(1, 2, 3)))
	b.Reclaim(10)
	require.False(t, multicast(30, set(2, 3)))
	b.Reclaim(11)
	require.True(t, multicast(40, set(2, 3)))
	require.EqualValues(t, 2, b.Groups)
}

func TestAShortPoolPutsGroupsOnOneAddress(t *testing.T) {
	b := newBench(t, groups.Region(), 5) // federate 0 is dealt addresses 0 and 4
	b.Regroup(1, set(1), nobody)
	b.Regroup(2, set(2), nobody)
	b.Regroup(3, set(1, 3), nobody)
	require.Equal(t, set(1, 3), b.reach(1, 0, set(1)))
	require.Equal(t, set(2), b.reach(2, 0, set(2)))
	b.Regroup(3, nobody, set(1, 3))
	require.Equal(t, set(1), b.reach(1, 0, set(1)))
	require.Equal(t, Counts{Sends: 4, Multicasts: 3, Groups: 2, PeakGroups: 2, Joins: 3, Leaves: 1}, *b.Counts)
	require.Equal(t, []groups.Key{0, 4}, slices.Collect(b.SharedGroups()))
}

func TestAFixedGridSendsOnEachCellAndCountsItsOwnJoins(t *testing.T) {
	b := newBench(t, groups.FixedGrid(), 0)
	b.subscribe(0, 0, span(100, 110))
	b.subscribe(0, 5, span(105, 115))
	b.subscribe(1, 0, span(0, 3))
	b.subscribe(1, 5, nil)
	_, copies := b.send(groups.Message{}, span(1, 5), 0)
	require.Equal(t, 2, copies)
	b.Reclaim(5)
	_, copies = b.send(groups.Message{}, span(1, 5), 0)
	require.Zero(t, copies)
	require.Equal(t, Counts{Sends: 2, Multicasts: 2, Groups: 19, PeakGroups: 19, Joins: 15, Leaves: 5}, *b.Counts)
}

func TestADynamicGroupLastsWhileTheMeetingDoes(t *testing.T) {
	a, b := newBench(t, groups.DynamicGrid(), 0), newBench(t, groups.DynamicGrid(), 0)
	b.member = a.member
	requireCounts := func(publisher *bench, wantJoins, wantLeaves int64) {
		require.Equal(t, []int64{wantJoins, wantLeaves}, []int64{publisher.member.Joins, publisher.member.Leaves})
	}
	for _, publisher := range []*bench{a, b} {
		publisher.subscribe(1, 0, span(0, 3))
		publisher.Regroup(1, set(1), nobody)
		publisher.send(groups.Message{Region: 1}, span(2, 9), 0)
		require.EqualValues(t, 1, publisher.Groups)
		requireCounts(publisher, 1, 0)
	}
	a.send(groups.Message{Region: 1}, span(50, 50), 0)
	requireCounts(a, 1, 0)
	b.Regroup(1, nobody, set(1)) // it has moved away in silence
	requireCounts(b, 1, 1)
}

func TestVastRegionsTakeFewCells(t *testing.T) {
	b, everywhere := newBench(t, groups.FixedGrid(), 0), span(math.Inf(-1), math.Inf(1))
	b.subscribe(0, 0, everywhere)
	b.subscribe(1, 0, everywhere)
	b.subscribe(2, 0, span(7, 8))
	reached, copies := b.send(groups.Message{}, span(7, 7), 0)
	require.Equal(t, set(1, 2), reached)
	require.Equal(t, 2, copies)

	reached, copies = b.send(groups.Message{Receivers: set(1, 2)}, everywhere, 0)
	require.Equal(t, set(1, 2), reached)
	require.LessOrEqual(t, copies, 1024+1)
	require.LessOrEqual(t, b.Groups, int64(1024+1))

	_, copies = b.send(groups.Message{Receivers: set(1, 2)}, everywhere, 100_000)
	require.Equal(t, 2, copies, "a large message goes direct")
}

func TestGridsForgetWhereTheyHaveBeen(t *testing.T) {
	for _, limit := range []int{0, 1000} {
		for _, scheme := range []groups.Scheme{groups.FixedGrid(), groups.DynamicGrid()} {
			b := newBench(t, scheme, limit)
			for at := range stm.Time(500) {
				here := span(100*float64(at), 100*float64(at)+10)
				b.subscribe(1, at, here)
				b.send(groups.Message{Region: 1, At: at}, here, 0)
				b.Reclaim(at)
			}
			require.Greater(t, b.Multicasts, int64(4000))
			require.LessOrEqual(t, len(b.cells.tiles), 2)
			require.LessOrEqual(t, b.cells.expires.Len(), 2)
			require.LessOrEqual(t, len(b.groups.entries), 20)
			require.LessOrEqual(t, len(b.shared.open), 10)
		}
	}
}

func TestAReceiverThatTheGroupsMissGetsADirectCopy(t *testing.T) {
	b := newBench(t, groups.Source(), 0)
	b.Regroup(1, set(1, 2), nobody)
	reached, copies := b.send(groups.Message{Region: 1, Receivers: set(2, 3)}, nil, 0)
	require.Equal(t, set(1, 2, 3), reached)
	require.Equal(t, 3, copies)
	require.Equal(t, set(1), b.surplus)
}

func TestGroupsCountRealChangesOnly(t *testing.T) {
	b := newBench(t, groups.Unicast(), 0)
	g := b.Open()
	b.Join(g, set(1, 2))
	b.Join(g, set(2, 3))
	b.Leave(g, set(0, 1))
	b.Close(g)
	b.Open()
	require.Equal(t, Counts{Groups: 2, PeakGroups: 1, Joins: 3, Leaves: 3}, *b.Counts)
}
