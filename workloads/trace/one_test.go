package trace

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestONEEntitiesExistFromTheirFirstRecordOn(t *testing.T) {
	trace := mustLoad(t, "100 200 0 9 0 9 0 0\n100 p1 1 2\n110 p1 3 4\n105 bus#2 -1e1 6\n", Options{})
	require.Equal(t, Linear, trace.Motion)
	require.Equal(t, []Track{
		{ID: "bus#2", Fixes: []Fix{fix(5, -10, 6)}, Life: []Span{{5 * second, forever}}},
		{ID: "p1", Fixes: []Fix{fix(0, 1, 2), fix(10, 3, 4)}, Life: []Span{{0, forever}}},
	}, trace.Tracks)
}

func TestONERefusals(t *testing.T) {
	const start = "0 9 0 9 0 9\n0 a 1 2\n"
	checkRefusals(t, []refusal{
		{"cut off", start + "1 a 3", Options{}, `:3: expected "time id x y"`},
		{"an id with a space", start + "1 a 2 3 4\n", Options{}, "z on all lines or none"},
		{"no header", "0 a 1 2\n1 a 2 3\n", Options{Format: "one"}, ":1: expected the header"},
	})
}
