package main

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
)

func TestARunThatKeepsBreakingDownEndsLikeAnUnbrokenOne(t *testing.T) {
	want, err := run(t.Context(), "", 0)
	require.NoError(t, err)
	require.Positive(t, want[0].Sightings)
	require.Positive(t, want[0].Calls)

	folder := t.TempDir()
	for _, breakAt := range []fdk.Time{50, 390, 590, 990} {
		_, err := run(t.Context(), folder, breakAt)
		require.ErrorIs(t, err, errBreakdown)
	}
	// A run from the start would break down at minute 50.
	got, err := run(t.Context(), folder, 50)
	require.NoError(t, err)
	require.Equal(t, want, got)
}
