package trace

import (
	"testing"

	"github.com/stretchr/testify/require"
)

const placed = "$node_(0) set X_ 0\n$node_(0) set Y_ 0\n"

func TestNS2Motion(t *testing.T) {
	for _, c := range []struct {
		name, text string
		want       []Fix
	}{
		{"departs at its time and stops on arrival", placed + `$ns_ at 2 "$node_(0) setdest 30 40 10"`,
			[]Fix{fix(0, 0, 0), fix(2, 0, 0), fix(7, 30, 40)}},
		{"placed after the movements, y before x", `$ns_ at 0 "$node_(0) setdest 1 12 5"
			$node_(0) set Y_ 2
			$node_(0) set X_ 1`,
			[]Fix{fix(0, 1, 2), fix(2, 1, 12)}},
		{"a new destination before the last is reached, unsorted", placed + `$ns_ at 5 "$node_(0) setdest 50 -20 10"
			$ns_ at 0 "$node_(0) setdest 100 0 10"`,
			[]Fix{fix(0, 0, 0), fix(5, 50, 0), fix(7, 50, -20)}},
		{"speed 0 stops it in place", placed + `$ns_ at 0 "$node_(0) setdest 100 0 10"
			$ns_ at 5 "$node_(0) setdest 900 900 0"`,
			[]Fix{fix(0, 0, 0), fix(5, 50, 0)}},
		{"of two at one time the later stands", placed + `$ns_ at 0 "$node_(0) setdest 100 0 10"
			$ns_ at 0 "$node_(0) setdest 0 10 10"`,
			[]Fix{fix(0, 0, 0), fix(1, 0, 10)}},
		{"a timed set jumps and stops", placed + `$ns_ at 0 "$node_(0) setdest 8e6 0 1e6"
			$ns_ at 4 "$node_(0) set Y_ 7"
			$ns_ at 4 "$node_(0) set X_ 3"`,
			[]Fix{fix(0, 0, 0), fix(3.999999, 3999999, 0), fix(4, 3, 7)}},
		{"statements in one pair of quotes share their time", placed + `$ns_ at 4 "$node_(0) set X_ 3; $node_(0) set Y_ 7;"`,
			[]Fix{fix(0, 0, 0), fix(3.999999, 0, 0), fix(4, 3, 7)}},
		{"semicolons, braces, comments and god", `set god_ [God instance]
			$node_(0) set X_ 0; $node_(0) set Y_ 0 ;# placed
			$ns_ at 1 "$god_ set-dist 0 1 2"
			$ns_ at 0 "$node_(0) setdest 10 0 10";
			$ns_ at 1 "$node_(0) setdest 20 0 10;"
			$ns at 2 { $node(0) setdest 30 0 10 }`,
			[]Fix{fix(0, 0, 0), fix(1, 10, 0), fix(2, 20, 0), fix(3, 30, 0)}},
	} {
		t.Run(c.name, func(t *testing.T) {
			trace := mustLoad(t, c.text+"\n", Options{})
			require.Equal(t, c.want, trace.Tracks[0].Fixes)
			require.Nil(t, trace.Tracks[0].Life)
		})
	}
}

func TestNS2IdsWithGapsAndNodesWithoutAPlace(t *testing.T) {
	trace := mustLoad(t, "$node_(12) set X_ 1\n$node_(12) set Y_ 1\n$ns_ at 3 \"$node_(5) setdest 3 4 5\"\n", Options{})
	require.Equal(t, []string{"5", "12"}, ids(trace))
	require.EqualValues(t, 4*second, trace.Duration)
	require.Contains(t, warnings(trace), `start at 0 on that axis, as in ns-2: 1 of them, the first being "5"`)
}

func TestNS2CrawlingNode(t *testing.T) {
	trace := mustLoad(t, placed+`$ns_ at 1 "$node_(0) setdest 1000 0 1e-12"`, Options{})
	require.InDelta(t, 1e-6, trace.Tracks[0].Position((1e6+1)*second, Linear).X, 1e-12)
	require.Contains(t, warnings(trace), "see --duration")
}

func TestNS2Refusals(t *testing.T) {
	checkRefusals(t, []refusal{
		{"cut off", placed + `$ns_ at 1 "$node_(0) setdest 1 2 3`, Options{}, ":3: a quote or brace is not closed"},
		{"no speed", placed + `$ns_ at 1 "$node_(0) setdest 1 2"`, Options{}, ":3: expected"},
		{"negative speed", placed + `$ns_ at 1 "$node_(0) setdest 1 2 -3"`, Options{}, "is negative"},
		{"negative time", placed + `$ns_ at -1 "$node_(0) setdest 1 2 3"`, Options{}, "before the start"},
		{"Tcl variable", placed + "$node_($i) set X_ 4\n", Options{}, "expected a node such as"},
		{"random motion", placed + "$node_(0) random-motion 1\n", Options{}, ":3: expected"},
	})
}
