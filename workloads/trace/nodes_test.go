package trace

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestNodesSpellings(t *testing.T) {
	for line, want := range map[string]Fix{
		"5 1.5 (1.25, -2, 3)":          {1_500_000, 1.25, -2, 3},
		"5 1.5 (1.25,-2,3) 90 0 # why": {1_500_000, 1.25, -2, 3},
		"  5\t1.5( 1.25  -2 )":         {1_500_000, 1.25, -2, 0},
		"5 (1, 2)":                     {0, 1, 2, 0},
		"5 1.0E-4S (-1e3, 2.5E+1)":     {100, -1000, 25, 0},
		"5 2m (1, 2)":                  {120 * second, 1, 2, 0},
		"5 2MS (1, 2)":                 {2000, 1, 2, 0},
		"5 1500ns (1, 2)":              {2, 1, 2, 0},
		"5 1D (1, 2)":                  {86400 * second, 1, 2, 0},
		"5 0.0000015 (1, 2)":           {2, 1, 2, 0},
		"5 1,5 (1,25, -2,5, 0)":        {1_500_000, 1.25, -2.5, 0},
		"5 1,5 (1,25; -2,5)":           {1_500_000, 1.25, -2.5, 0},
	} {
		trace := mustLoad(t, "0 0 (0, 0)\n"+line+"\n", Options{})
		require.Equal(t, []Fix{want}, trace.Tracks[1].Fixes, line)
	}
}

// A tab keeps a line off the fast path.
func TestPlainLinesAreReadLikeAnyOther(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	digits := func(most int) string { return fmt.Sprintf("%020d", random.Uint64())[20-random.IntN(most)-1:] }
	number := func() string {
		return []string{"", "", "-"}[random.IntN(3)] + digits(11) + []string{"", ".", "." + digits(3), "." + digits(12)}[random.IntN(4)]
	}
	var text strings.Builder
	for range 3000 {
		fmt.Fprintf(&text, "%s %s.%s (%s, %s, %s)\n", digits(9), digits(9), digits(7), number(), number(), number())
	}
	require.Equal(t, mustLoad(t, strings.ReplaceAll(text.String(), " ", "\t"), Options{}).Tracks, mustLoad(t, text.String(), Options{}).Tracks)
}

func TestNodesWithUnitsPointToLinearMotion(t *testing.T) {
	require.Contains(t, warnings(mustLoad(t, "0 1S (1, 2)\n", Options{})), "--motion linear")
	require.Empty(t, mustLoad(t, "0 1 (1, 2)\n", Options{}).Warnings)
}

func TestUnsortedAndRepeatedTimes(t *testing.T) {
	trace := mustLoad(t, "3 9 (9, 9)\n3 5 (1, 1)\n3 7 (7, 7)\n3 5 (5, 5)\n3 7 (7, 7)\n8 6 (6, 6)\n", Options{})
	require.Equal(t, []Fix{fix(0, 5, 5), fix(2, 7, 7), fix(4, 9, 9)}, trace.Tracks[0].Fixes)
	require.Equal(t, []Fix{fix(1, 6, 6)}, trace.Tracks[1].Fixes)
	require.EqualValues(t, 5*second, trace.Start)
	require.Len(t, trace.Skipped, 2)
	require.Contains(t, warnings(trace), "same id and time but another position")
}

func TestPlacementsAfterTheMovements(t *testing.T) {
	paths := writeFiles(t, "mobility.in", "0 0 (5, 5)\n0 2 (6, 6)\n", "nodes.in", "0 (1, 1)\n1 (2, 2)\n", "empty.in", "")
	trace, err := Load(t.Context(), paths, Options{})
	require.NoError(t, err)
	require.Equal(t, []Fix{fix(0, 5, 5), fix(2, 6, 6)}, trace.Tracks[0].Fixes)
	require.Equal(t, []Fix{fix(0, 2, 2)}, trace.Tracks[1].Fixes)
}

// The file is large enough for several workers, in parsing and in assembling.
func TestLargeFilesKeepTheirOrderAndLineNumbers(t *testing.T) {
	const entities, rounds = 1000, 120
	var text strings.Builder
	for round := range rounds {
		for e := range entities {
			fmt.Fprintf(&text, "%s%d %d (%d, %d, %d)\n", []string{"", "n"}[e%2], e, round/2, round, e, e%3)
		}
	}
	trace := mustLoad(t, text.String(), Options{})
	require.Len(t, trace.Tracks, entities)
	for _, track := range trace.Tracks {
		e, err := strconv.Atoi(strings.TrimPrefix(track.ID, "n"))
		require.NoError(t, err)
		var want []Fix
		for round := 1; round < rounds; round += 2 {
			want = append(want, Fix{int64(round/2) * second, float64(round), float64(e), float64(e % 3)})
		}
		require.Equal(t, want, track.Fixes)
	}
	_, err := loadText(t, text.String()+strings.Repeat("bad\n", 50_000), Options{})
	require.ErrorContains(t, err, fmt.Sprintf("standard input:%d: ", entities*rounds+1))
}

func TestNodesRefusals(t *testing.T) {
	const first = "0 0 (0, 0, 0)\n"
	checkRefusals(t, []refusal{
		{"word", first + "1 2 (3, four)\n", Options{}, `:2: y is "four", which is not a number`},
		{"not finite", first + "1 2 (NaN, 4)\n", Options{}, `:2: x is "NaN"`},
		{"unit", first + "1 2X (3, 4)\n", Options{}, "unknown unit"},
		{"one coordinate", first + "1 2 (3)\n", Options{}, "two or three coordinates"},
		{"four coordinates", first + "1 2 (3, 4, 5, 6)\n", Options{}, "two or three coordinates"},
		{"missing coordinate", first + "1 2 (3, , 5)\n", Options{}, "two or three coordinates"},
		{"either comma", first + "1 2 (3,5, 4)\n", Options{}, "--decimal comma"},
		{"cut off", first + "1 2 (3, 4", Options{}, "is it cut off?"},
	})
	require.Equal(t, fix(0, 3.5, 4), mustLoad(t, "1 (3,5, 4)\n", Options{Decimal: DecimalComma}).Tracks[0].Fixes[0])
	require.Equal(t, Fix{0, 3, 5, 4}, mustLoad(t, "1 (3,5, 4)\n", Options{Decimal: DecimalPoint}).Tracks[0].Fixes[0])
}
