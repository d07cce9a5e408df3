package trace

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestBonnMotionDimensions(t *testing.T) {
	const line = "0 1 2 3 4 5 6 7 8 9 10 11\n" // four waypoints in 2D, three in 3D
	for _, c := range []struct {
		mark, params string
		waypoints    int
	}{
		{"", "dim=3\n", 4}, {"", "z=10\nJ=2D\n", 4}, {"", "J=3D\n", 3}, {"", "z=10.0\r\n", 3}, {"#3D\n", "", 3},
	} {
		paths := writeFiles(t, "s.movements.gz", gzipped(c.mark+line), "s.params", c.params)
		trace, err := Load(t.Context(), paths, Options{})
		require.NoError(t, err)
		require.Len(t, trace.Tracks[0].Fixes, c.waypoints, "%+v", c)
	}
	require.Equal(t, Fix{4 * second, 5, 6, 7}, mustLoad(t, line, Options{Format: "bonnmotion-3d"}).Tracks[0].Fixes[1])
}

func TestBonnMotionCommentsAreNotNodes(t *testing.T) {
	trace := mustLoad(t, "0 1 2 5 3 4\n# a pause\n2 8 9\n", Options{})
	require.Equal(t, []string{"0", "1"}, ids(trace))
	require.Equal(t, []Fix{fix(2, 8, 9)}, trace.Tracks[1].Fixes)
}

func TestBonnMotionDisasterArea(t *testing.T) {
	trace := mustLoad(t, strings.ReplaceAll("0.0 1 2 0.0 9 3 4 1.0 0.0 5 6 0.0 ", " ", "\n"), Options{})
	require.Equal(t, []Fix{fix(0, 1, 2), fix(9, 3, 4)}, trace.Tracks[0].Fixes)
	require.Equal(t, []Fix{fix(0, 5, 6)}, trace.Tracks[1].Fixes)
}

func TestBonnMotionWarnsOfMissingNodes(t *testing.T) {
	trace, err := Load(t.Context(), writeFiles(t, "s.movements", "0 1 2\n", "s.params", "nn=2\n")[:1], Options{})
	require.NoError(t, err)
	require.Contains(t, warnings(trace), "nn=2")
}

func TestBonnMotionRefusals(t *testing.T) {
	var table strings.Builder // time, id, x, y, speed and heading
	for i := range 200 {
		fmt.Fprintf(&table, "%d %d 10 20 1 90\n", i/100, i%100)
	}
	checkRefusals(t, []refusal{
		{"3D without its mark", "0 50 60 9 1 50 60 3 2 50 60 0\n0 1 1 1\n", Options{}, "--format bonnmotion-3d"},
		{"cut off", "0 1 2 3 4 5\n0 1 2 3 4", Options{}, ":2: 5 numbers do not make whole waypoints"},
		{"a table without a header", table.String(), Options{}, ":101: this could be BonnMotion or a table"},
		{"one track without a header", "0 1 2\n1 2 3\n2 3 4\n", Options{}, "cannot tell the format"},
		{"half a group", "0\n1\n2\n0\n5\n1\n", Options{}, "is incomplete"},
	})
}
