package main

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
)

// One federate exchanges no message, so its answer owes nothing to the engine.
func TestTheAnswerDoesNotDependOnTheFederates(t *testing.T) {
	village := study{people: 240, days: 40, townSide: 120, seed: 1}
	want, err := village.run(t.Context(), fdk.Local(), 1)
	require.NoError(t, err)
	require.Equal(t, "229 of 240 people caught it; the worst day was 12, with 22 new cases", village.summary(want))

	for _, federates := range []int{2, 8} {
		for name, transport := range map[string]fdk.Transport{"calm": fdk.Local(), "chaos": fdk.Chaos(fdk.Local(), 7)} {
			cases, err := village.run(t.Context(), transport, federates)
			require.NoError(t, err)
			require.Equal(t, want, cases, "%d federates, %s", federates, name)
		}
	}
}
