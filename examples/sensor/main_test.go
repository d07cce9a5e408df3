package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
)

func Example() {
	main()
	// Output:
	//  36 s  airliner enters
	//  50 s  quadcopter enters
	//  56 s  airliner leaves; it came within 1.50 km
	//  57 s  quadcopter leaves; it came within 1.99 km
}

func TestDelaysChangeNothing(t *testing.T) {
	var calm strings.Builder
	require.NoError(t, simulate(t.Context(), fdk.Local(), &calm))
	for seed := range uint64(3) {
		var delayed strings.Builder
		require.NoError(t, simulate(t.Context(), fdk.Chaos(fdk.Local(), seed), &delayed))
		require.Equal(t, calm.String(), delayed.String(), "seed %d", seed)
	}
}
