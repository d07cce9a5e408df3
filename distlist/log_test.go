package distlist_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/distlist"
	"github.com/sddm/sddm/stm"
)

type posting struct {
	at    stm.Time
	cells uint64
}

func (p posting) appendTo(log *distlist.Log[posting]) (first bool) {
	return log.Append(p.at, &distlist.Entry[posting]{Cells: p.cells, Update: &p})
}

func TestReviewsThatGoOnWhereTheyStoppedFindEachUpdateOnce(t *testing.T) {
	for _, span := range []int64{3, 1000} {
		random := rand.New(rand.NewPCG(1, 2))
		var log distlist.Log[posting]
		var twin []posting
		for floor := stm.Time(0); floor < stm.Time(3*span); floor += stm.Time(span/4 + 1) {
			log.Reclaim(floor)
			twin = slices.DeleteFunc(twin, func(p posting) bool { return p.at < floor })
			require.Equal(t, len(twin) == 0, log.Empty())
			for range 60 {
				p := posting{floor + stm.Time(random.Int64N(span)), 1 << random.IntN(4)}
				require.Equal(t, !slices.ContainsFunc(twin, func(q posting) bool { return q.at == p.at }), p.appendTo(&log))
				twin = append(twin, p)
			}
			since, cells := floor+stm.Time(random.Int64N(span)), 1+random.Uint64N(15)
			var found []posting
			for from := since; from != stm.Forever; {
				through := from + stm.Time(random.Int64N(30))
				from = log.Review(cells, from, through, func(at stm.Time, e *distlist.Entry[posting]) {
					require.Equal(t, e.Update.at, at)
					found = append(found, *e.Update)
				})
				require.Greater(t, from, through)
			}
			require.True(t, slices.IsSortedFunc(found, func(p, q posting) int { return int(p.at - q.at) }))
			require.ElementsMatch(t, slices.DeleteFunc(slices.Clone(twin), func(p posting) bool { return p.at < since || p.cells&cells == 0 }), found)
		}
	}
}

func TestAReviewGoesOnlyALittleFurtherThanItMust(t *testing.T) {
	var log distlist.Log[posting]
	for at := range stm.Time(1000) {
		posting{at, 1}.appendTo(&log)
	}
	visited := 0
	stopped := log.Review(1, 100, 199, func(stm.Time, *distlist.Entry[posting]) { visited++ })
	require.EqualValues(t, 100+visited, stopped)
	require.InDelta(t, 110, visited, 10)
}

func TestALogIsEmptyOnceTheFloorHasPassedItsLastEntry(t *testing.T) {
	var log distlist.Log[posting]
	require.False(t, log.Reaches(0))
	posting{5, 1}.appendTo(&log)
	log.Reclaim(5)
	require.True(t, log.Reaches(5))
	require.False(t, log.Reaches(6))
	log.Reclaim(6)
	require.True(t, log.Empty())
	require.False(t, log.Reaches(0))
}
