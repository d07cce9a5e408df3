package stm_test

import (
	"cmp"
	"math/bits"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/stm"
)

const tallied = 5

// drawMasks returns masks that were reclaimed up to floor, and their twin.
func drawMasks(t *rapid.T, floor stm.Time, tally *stm.Tally) (masks *stm.Masks, table [horizon][tallied]uint64) {
	masks = new(stm.Masks)
	for range rapid.IntRange(0, 20).Draw(t, "toggles") {
		from, _ := interval(t, 0)
		number, toggled := rapid.IntRange(0, tallied-1).Draw(t, "number"), rapid.Uint64Range(0, 7).Draw(t, "bits")
		masks.Toggle(number, from, toggled)
		for at := from; at < horizon; at++ {
			table[at][number] ^= toggled
		}
		if rapid.Bool().Draw(t, "reclaim") {
			masks.Reclaim(floor, tally)
		}
	}
	return masks, table
}

func TestTallyOfMasksAgreesWithATable(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var tally stm.Tally
		tally.Widen(tallied)
		for range 3 { // each round must start afresh
			floor, _ := interval(t, 0)
			through, _ := interval(t, floor)
			tally.Reset(through)
			var sums [horizon][tallied]int
			for range rapid.IntRange(0, 4).Draw(t, "additions") {
				masks, table := drawMasks(t, floor, &tally)
				from, until := interval(t, floor)
				from, chosen := min(from, through), rapid.Uint64Range(0, 7).Draw(t, "chosen")
				tally.Add(masks, chosen, from, until)
				for at := from; at < min(until, horizon); at++ {
					for number, mask := range table[at] {
						sums[at][number] += bits.OnesCount64(mask & chosen)
					}
				}
			}
			requireSums(t, &tally, sums[:through+1])
			for at := through + 1; at < min(tally.Next(), horizon); at++ {
				require.Equal(t, sums[through], sums[at], "a change at %d, before Next", at)
			}
			require.Greater(t, tally.Next(), through)
		}
	})
}

func requireSums(t *rapid.T, tally *stm.Tally, sums [][tallied]int) {
	var want []stm.Crossing
	var positive [tallied]bool
	for at := range stm.Time(len(sums)) {
		for counter, n := range sums[at] {
			require.Equal(t, n, tally.At(counter, at))
			if positive[counter] != (n > 0) {
				positive[counter] = n > 0
				want = append(want, stm.Crossing{At: at, Counter: counter, Positive: n > 0})
			}
		}
	}
	got := tally.Crossings(nil)
	require.ElementsMatch(t, want, got)
	require.True(t, slices.IsSortedFunc(got, func(a, b stm.Crossing) int { return cmp.Compare(a.At, b.At) }))
}

func TestMasksThatCancelOutAreReclaimedWhole(t *testing.T) {
	var masks stm.Masks
	var tally stm.Tally
	tally.Widen(1)
	masks.Toggle(0, 10, 3)
	masks.Toggle(0, 5, 3)
	masks.Reclaim(9, &tally)
	require.False(t, masks.Zero())
	masks.Reclaim(10, &tally)
	require.True(t, masks.Zero())
}
