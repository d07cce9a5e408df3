package stm_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/stm"
)

// The naive twins keep a value for every tick before horizon.
const horizon stm.Time = 48

func timeFrom(t *rapid.T, floor stm.Time) stm.Time {
	return floor + stm.Time(rapid.IntRange(0, int(horizon-1-floor)).Draw(t, "ticks past the floor"))
}

func raise(t *rapid.T, floor stm.Time) stm.Time {
	return min(floor+stm.Time(rapid.IntRange(0, 4).Draw(t, "rise")), horizon-1)
}

func TestPlusSaturates(t *testing.T) {
	require.EqualValues(t, 4, stm.Time(-1).Plus(5))
	require.Equal(t, stm.MaxTime-1, (stm.MaxTime - 2).Plus(1))
	require.Equal(t, stm.MaxTime, stm.MaxTime.Plus(stm.MaxTime))
	require.Equal(t, stm.MaxTime, stm.Time(1).Plus(stm.Forever))
}

func TestTimelineAgreesWithAMap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var line stm.Timeline[int]
		var floor stm.Time
		twin := map[stm.Time]int{}
		from := func(at stm.Time) (value int, later []stm.Version[int]) {
			for _, start := range slices.Sorted(maps.Keys(twin)) {
				if start <= at {
					value = twin[start]
				} else {
					later = append(later, stm.Version[int]{At: start, Value: twin[start]})
				}
			}
			return value, later
		}
		t.Repeat(map[string]func(*rapid.T){
			"set": func(t *rapid.T) {
				at, value := timeFrom(t, floor), rapid.IntRange(0, 99).Draw(t, "value")
				line.Set(at, value)
				twin[at] = value
			},
			"add one from a time on": func(t *rapid.T) {
				at := timeFrom(t, floor)
				versions := line.Edit(at)
				for i := range versions {
					versions[i].Value++
				}
				value, later := from(at)
				twin[at] = value + 1
				for _, v := range later {
					twin[v.At]++
				}
			},
			"cut": func(t *rapid.T) {
				at := timeFrom(t, floor) + 1 // a cut at the floor would lay bare what was reclaimed
				line.Cut(at)
				maps.DeleteFunc(twin, func(start stm.Time, _ int) bool { return start >= at })
			},
			"reclaim": func(t *rapid.T) {
				floor = raise(t, floor)
				line.Reclaim(floor)
			},
			"": func(t *rapid.T) {
				at := timeFrom(t, floor)
				want, wantLater := from(at)
				got, gotLater := line.From(at)
				require.Equal(t, want, got)
				require.Equal(t, want, line.At(at))
				require.True(t, slices.Equal(wantLater, gotLater), "%v, not %v", gotLater, wantLater)
				require.Equal(t, append(wantLater, stm.Version[int]{At: stm.Forever})[0].At, line.Next(at))
			},
		})
	})
}

func TestTimelineHoldsLittleMoreThanItsLiveVersions(t *testing.T) {
	const live = 10
	var line stm.Timeline[stm.Time]
	for now := range stm.Time(1000) {
		line.Set(now+live, now)
		line.Reclaim(now)
		require.LessOrEqual(t, line.Len(), 3*live)
	}
}

func TestSwitchesAgreeWithALogOfCalls(t *testing.T) {
	type turn struct {
		at      stm.Time
		members []int
		on      bool
	}
	rapid.Check(t, func(t *rapid.T) {
		var switches stm.Switches
		var floor stm.Time
		var turns []turn
		onAt := func(at stm.Time) (on stm.Set) {
			latest := map[int]turn{}
			for _, call := range turns {
				for _, m := range call.members {
					if call.at <= at && call.at >= latest[m].at {
						latest[m] = call
					}
				}
			}
			for m, call := range latest {
				if call.on {
					on = on.With(m)
				}
			}
			return on
		}
		t.Repeat(map[string]func(*rapid.T){
			"turn": func(t *rapid.T) {
				call := turn{timeFrom(t, floor), rapid.SliceOfN(rapid.IntRange(62, 65), 0, 3).Draw(t, "members"), rapid.Bool().Draw(t, "on")}
				switches.Turn(call.at, stm.SetOf(call.members...), call.on)
				turns = append(turns, call)
			},
			"reclaim": func(t *rapid.T) {
				floor = raise(t, floor)
				switches.Reclaim(floor)
			},
			"": func(t *rapid.T) {
				at := timeFrom(t, floor)
				on, until := switches.At(at)
				require.Greater(t, until, at)
				for ; at < min(until, horizon); at++ {
					require.Equal(t, onAt(at), on, "at %d", at)
				}
			},
		})
	})
}
