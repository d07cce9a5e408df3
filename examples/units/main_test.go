package main

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/groups"
)

func Example() {
	main()
	// Output:
	// a group per region: 30 groups, 1050 sightings
	// a group per unit: 3 groups, 1050 sightings
}

func TestUnitGroupsCarryTheSameSightings(t *testing.T) {
	want, err := simulate(t.Context(), fdk.Local(), groups.Unicast)
	require.NoError(t, err)
	got, err := simulate(t.Context(), fdk.Chaos(fdk.Local(), 1), newPerUnit)
	require.NoError(t, err)
	require.Equal(t, want.bridge, got.bridge)
	require.Equal(t, want.hill, got.hill)
	require.Positive(t, got.battalion.Multicasts)
	require.EqualValues(t, 2*len(companies), got.battalion.Joins, "each post joins each company once")
}
