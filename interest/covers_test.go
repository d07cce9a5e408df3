package interest_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/stm"
)

func nobodyGone(int) bool { return false }

func TestCoversAgreeWithALogOfFlips(t *testing.T) {
	const listeners = 5
	random := rand.New(rand.NewPCG(1, 2))
	var covers interest.Covers
	var flips []interest.Flip
	var floor stm.Time
	for step := range 3000 {
		if random.IntN(3) == 0 {
			at := max(0, floor+stm.Time(random.IntN(14)-2)) // some lie before the floor
			flips = append(flips, interest.Flip{Patch: interest.Patch{Cells: 1 + random.Uint64N(3)}, At: at, Listener: random.IntN(listeners)})
			covers.Flip(&flips[len(flips)-1], floor)
		}
		if random.IntN(20) == 0 {
			floor += stm.Time(random.IntN(8))
			covers.Reclaim(floor, nobodyGone)
		}
		at := floor + stm.Time(random.IntN(12))
		var want, current, kept [listeners]uint64
		for _, f := range flips {
			if f.At <= at {
				want[f.Listener] ^= f.Cells
			}
		}
		for _, cover := range covers.At(at) {
			current[cover.Listener] = cover.Cells
		}
		for listener, cells := range covers.All() {
			require.Same(t, cells, covers.Cells(listener))
			kept[listener] = cells.At(at)
		}
		require.Equal(t, want, current, "step %d", step)
		require.Equal(t, want, kept, "step %d", step)
	}
}

func TestCoversDropListenersThatAreBareOrGone(t *testing.T) {
	var covers interest.Covers
	for _, f := range []interest.Flip{{Listener: 1, At: 0}, {Listener: 1, At: 10}, {Listener: 2, At: 50}} {
		f.Cells = 1
		covers.Flip(&f, 0)
	}
	covers.Reclaim(9, nobodyGone)
	require.NotNil(t, covers.Cells(1))
	require.True(t, covers.Reclaim(10, nobodyGone))
	require.Nil(t, covers.Cells(1))
	require.Equal(t, []interest.Cover{{Cells: 1, Listener: 2}}, covers.At(50))
	require.False(t, covers.Reclaim(10, func(listener int) bool { return listener == 2 }))
}
