package stm_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/stm"
)

// A plainHistory has every version that was ever set.
type plainHistory map[stm.Time]int

func (h plainHistory) from(t stm.Time) (versions []stm.Version[int]) {
	for _, at := range slices.Sorted(maps.Keys(h)) {
		if at <= t {
			versions = versions[:0]
		}
		versions = append(versions, stm.Version[int]{At: at, Value: h[at]})
	}
	return versions
}

// The widest span keeps hundreds of versions alive, which a history holds in a tree.
func TestHistoryAgreesWithAMap(t *testing.T) {
	for _, span := range []int64{2, 20, 2000} {
		t.Run(fmt.Sprint("over ", span, " ticks"), func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, uint64(span)))
			history, twin, floor := new(stm.History[int]), plainHistory{0: 0}, stm.Time(0)
			soon := func() stm.Time { return floor + stm.Time(random.Int64N(span)) }
			for step := 1; step <= 1500; step++ {
				at := soon()
				history.Set(at, step)
				twin[at] = step
				if step%700 == 0 {
					floor += stm.Time(span) // past every version
				} else if random.Int64N(span/8+2) == 0 {
					floor = soon()
				}
				history.Reclaim(floor)
				if step%5 != 0 {
					continue
				}
				at = soon()
				want := twin.from(at)
				require.Equal(t, want, slices.Collect(history.From(at)), "step %d", step)
				require.Equal(t, want[0], history.At(at))
				require.Equal(t, want[len(want)-1], history.Last())
				require.Equal(t, append(want, stm.Version[int]{At: stm.Forever})[1].At, history.Next(at))
			}
		})
	}
}

func TestHistoryForgetsJustWhatEndsByTheFloor(t *testing.T) {
	for _, versions := range []int{10, 1000} {
		var history stm.History[int]
		for i := range versions {
			history.Set(stm.Time(10*(versions-i)), i)
		}
		history.Reclaim(55)
		require.EqualValues(t, 50, history.Next(0), "the first of %d versions that is left", versions)
		require.Equal(t, versions-5, history.At(55).Value)
	}
}

func TestAHistoryMayBeWrittenWhileItIsWalked(t *testing.T) {
	var history stm.History[int]
	var walked []stm.Time
	for version := range history.From(0) {
		walked = append(walked, version.At)
		if version.At < 300 {
			history.Set(version.At+1, 1)
		}
	}
	require.Len(t, walked, 301)
	require.True(t, slices.IsSorted(walked))
}
