package distlist_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/distlist"
)

func rollOf(listeners ...int) (r distlist.Roll) {
	for _, l := range listeners {
		r = r.With(l)
	}
	return r
}

func TestRollAgreesWithASortedList(t *testing.T) {
	listener := rapid.OneOf(rapid.IntRange(0, 70), rapid.IntRange(250, 260), rapid.IntRange(1<<24-2, 1<<24+2))
	rapid.Check(t, func(t *rapid.T) {
		some, others := rapid.SliceOfN(listener, 0, 60).Draw(t, "some"), rapid.SliceOfN(listener, 0, 60).Draw(t, "others")
		holds := func(r distlist.Roll, listeners []int) {
			want := slices.Compact(slices.Sorted(slices.Values(listeners)))
			require.Equal(t, want, slices.Collect(r.All()))
			require.Equal(t, len(want), r.Len())
			require.Equal(t, len(want) == 0, r.Empty())
			require.True(t, r == rollOf(want...), "equal rolls compare equal")
		}
		a, b, without := rollOf(some...), rollOf(others...), rollOf(some...)
		var builder distlist.RollBuilder
		for _, l := range others {
			require.Equal(t, slices.Contains(some, l), a.Has(l))
			without = without.Without(l)
			builder.Add(l)
		}
		rest := slices.DeleteFunc(slices.Clone(some), func(l int) bool { return slices.Contains(others, l) })
		holds(a.Minus(b), rest)
		holds(without, rest)
		holds(a.Union(b), slices.Concat(some, others))
		holds(builder.Take(a), others)
		holds(builder.Take(b), nil)
		holds(a, some)
	})
}

func TestTakingTheLikelyRollAllocatesNothing(t *testing.T) {
	var builder distlist.RollBuilder
	likely := rollOf(3, 100, 7000)
	require.Zero(t, testing.AllocsPerRun(10, func() {
		for _, l := range [...]int{7000, 3, 100, 7000} {
			builder.Add(l)
		}
		likely = builder.Take(likely)
	}))
	require.Equal(t, rollOf(3, 100, 7000), likely)
}
