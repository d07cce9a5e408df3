package stm_test

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/stm"
)

func interval(t *rapid.T, floor stm.Time) (from, until stm.Time) {
	if from = timeFrom(t, floor); rapid.Bool().Draw(t, "endless") {
		return from, stm.Forever
	}
	return from, timeFrom(t, from)
}

// masks is a mask for each tick, built from toggles.
type masks [horizon]uint64

func (m *masks) toggle(at stm.Time, toggled uint64) {
	for ; at < horizon; at++ {
		m[at] ^= toggled
	}
}

func TestCountersAgreeWithATable(t *testing.T) {
	used := []int{0, 1, 31, 63}
	rapid.Check(t, func(t *rapid.T) {
		var (
			counters stm.Counters
			floor    stm.Time
			table    [horizon][64]int
			told     masks
		)
		add := func(t *rapid.T) {
			from, until := interval(t, floor)
			var up, down uint64
			for _, counter := range used {
				n := rapid.IntRange(-1, 1).Draw(t, "n")
				for at := from; at < min(until, horizon); at++ {
					n = max(n, -table[at][counter]) // no counter may go below zero
				}
				if n > 0 {
					up |= 1 << counter
				} else if n < 0 {
					down |= 1 << counter
				}
				for at := from; at < min(until, horizon); at++ {
					table[at][counter] += n
				}
			}
			counters.Add(from, until, up, down)
		}
		t.Repeat(map[string]func(*rapid.T){
			"add and settle": func(t *rapid.T) {
				for range rapid.IntRange(1, 4).Draw(t, "additions") {
					add(t)
				}
				require.False(t, counters.Settled())
				last := floor - 1
				counters.Settle(func(at stm.Time, toggled uint64) {
					require.Greater(t, at, last, "one toggle for each time, in order")
					require.NotZero(t, toggled)
					told.toggle(at, toggled)
					last = at
				})
				require.True(t, counters.Settled())
			},
			"reclaim": func(t *rapid.T) {
				floor = raise(t, floor)
				counters.Reclaim(floor)
			},
			"": func(t *rapid.T) {
				var want, replayed masks
				counters.Replay(replayed.toggle)
				for at := floor; at < horizon; at++ {
					for _, counter := range used {
						if table[at][counter] != 0 {
							want[at] |= 1 << counter
						}
					}
				}
				require.Equal(t, want[floor:], told[floor:])
				require.Equal(t, want[floor:], replayed[floor:])
				at, counter := timeFrom(t, floor), rapid.SampledFrom(used).Draw(t, "counter")
				require.Equal(t, table[at][counter], counters.At(counter, at))
			},
		})
	})
}

func TestCountersAreZeroOnceTheirPastIsReclaimed(t *testing.T) {
	var counters stm.Counters
	counters.Add(5, 10, 1, 0)
	counters.Settle(func(stm.Time, uint64) {})
	counters.Reclaim(9)
	require.False(t, counters.Zero())
	counters.Reclaim(10)
	require.True(t, counters.Zero())
}
