package stm_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/stm"
)

const universe = 200

var (
	anyMember  = rapid.OneOf(rapid.IntRange(60, 74), rapid.IntRange(0, universe-1))
	anyMembers = rapid.SliceOfN(anyMember, 0, 12)
)

func TestSetAgreesWithAList(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		as, bs, one := anyMembers.Draw(t, "a"), anyMembers.Draw(t, "b"), anyMember.Draw(t, "one")
		a, b := stm.SetOf(as...), stm.SetOf(bs...)
		check := func(got stm.Set, holds func(member int, inA, inB bool) bool) (size int) {
			var want []int
			for m := range universe + 20 {
				held := holds(m, slices.Contains(as, m), slices.Contains(bs, m))
				require.Equal(t, held, got.Has(m), "member %d", m)
				if held {
					want = append(want, m)
				}
			}
			require.Equal(t, want, slices.Collect(got.All()))
			require.Equal(t, len(want), got.Len())
			require.Equal(t, len(want) == 0, got.Empty())
			require.True(t, got == stm.SetOf(want...), "equal sets must be ==")
			return len(want)
		}
		check(a.Union(b), func(_ int, inA, inB bool) bool { return inA || inB })
		check(a.Minus(b), func(_ int, inA, inB bool) bool { return inA && !inB })
		check(a.With(one), func(m int, inA, _ bool) bool { return inA || m == one })
		check(a.Without(one), func(m int, inA, _ bool) bool { return inA && m != one })
		shared := check(a.Intersect(b), func(_ int, inA, inB bool) bool { return inA && inB })
		require.Equal(t, shared > 0, a.Meets(b))
		require.Equal(t, b.Minus(a).Empty(), a.Covers(b))
		require.True(t, a.Covers(a.Intersect(b)))
		check(a, func(_ int, inA, _ bool) bool { return inA }) // none of that has changed a
	})
}

func TestSetStopsYieldingWhenAsked(t *testing.T) {
	var seen []int
	for m := range stm.SetOf(1, 70, 140).All() {
		if seen = append(seen, m); m == 70 {
			break
		}
	}
	require.Equal(t, []int{1, 70}, seen)
}

func TestSmallSetsDoNotAllocate(t *testing.T) {
	var s stm.Set
	require.Zero(t, testing.AllocsPerRun(10, func() {
		s = stm.SetOf(0, 5, 63).Union(stm.SetOf(7)).Without(5).Intersect(stm.SetOf(7, 63))
	}))
	require.Equal(t, stm.SetOf(7, 63), s)
}
