package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
)

func TestTheFlockIsThatOfAPlainLoop(t *testing.T) {
	const steps = 80
	start := hatch(300)
	want := start
	for range steps {
		next := make([]boid, len(want))
		for i, b := range want {
			next[i] = b.fly(want)
		}
		want = next
	}
	assert.Less(t, agreement(start), 0.2)
	assert.Greater(t, agreement(want), 0.7)

	for _, federates := range []int{1, 4, 64} {
		got, err := simulate(t.Context(), fdk.Local(), start, steps, federates)
		require.NoError(t, err)
		require.Equal(t, want, got, "%d federates", federates)
	}
	got, err := simulate(t.Context(), fdk.Chaos(fdk.Local(), 1), start, steps, 6)
	require.NoError(t, err)
	require.Equal(t, want, got)
}
