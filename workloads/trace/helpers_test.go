package trace

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const second = 1_000_000

func loadText(t testing.TB, text string, o Options) (*Trace, error) {
	t.Helper()
	o.Stdin = strings.NewReader(text)
	return Load(t.Context(), []string{"-"}, o)
}

func mustLoad(t testing.TB, text string, o Options) *Trace {
	t.Helper()
	trace, err := loadText(t, text, o)
	require.NoError(t, err)
	return trace
}

// writeFiles takes names and contents in turn, and returns the paths.
func writeFiles(t testing.TB, namesAndTexts ...string) (paths []string) {
	t.Helper()
	dir := t.TempDir()
	for i := 0; i < len(namesAndTexts); i += 2 {
		paths = append(paths, filepath.Join(dir, namesAndTexts[i]))
		require.NoError(t, os.WriteFile(paths[i/2], []byte(namesAndTexts[i+1]), 0o600))
	}
	return paths
}

// fix takes its time in seconds.
func fix(at, x, y float64) Fix { return Fix{At: int64(math.Round(at * second)), X: x, Y: y} }

func ids(t *Trace) (all []string) {
	for _, track := range t.Tracks {
		all = append(all, track.ID)
	}
	return all
}

func warnings(t *Trace) string { return strings.Join(t.Warnings, "\n") }

// A refusal is a file that must not load, and a part of the message it must get.
type refusal struct {
	name, text string
	options    Options
	message    string
}

func checkRefusals(t *testing.T, refusals []refusal) {
	for _, r := range refusals {
		t.Run(r.name, func(t *testing.T) {
			_, err := loadText(t, r.text, r.options)
			require.ErrorContains(t, err, r.message)
		})
	}
}

// samples has the same small scene in every format: entity 0 goes from (10.5, 20) to (40.5, 60)
// in 10 seconds, and entity 1 stays at (-5, 7.25).
var samples = map[string]string{
	"nodes-mobility": "# Café\n0 0 (10.5, 20, 0)\n1 0 (-5, 7.25, 0)\n0 10 (40.5, 60, 0)\n1 10 (-5, 7.25, 0)\n",
	"ns-2": `# Café
$node_(0) set X_ 10.5
$node_(0) set Y_ 20
$node_(1) set X_ -5
$node_(1) set Y_ 7.25
$ns_ at 0 "$node_(0) setdest 40.5 60 5"
$ns_ at 10 "$node_(1) setdest -5 7.25 0"
`,
	"bonnmotion": "# Café\n0 10.5 20 10 40.5 60\n0 -5 7.25 10 -5 7.25\n",
	"one":        "# Café\n0 10 -5 50 0 60\n0 0 10.5 20\n0 1 -5 7.25\n10 0 40.5 60\n10 1 -5 7.25\n",
	"sumo-fcd": `<?xml version="1.0" encoding="ISO-8859-1"?>
<!-- Café -->
<fcd-export>
  <timestep time="0.00"><vehicle id="0" x="10.5" y="20"/><vehicle id="1" x="-5" y="7.25"/></timestep>
  <timestep time="10.00"><vehicle id="0" x="40.5" y="60"/><vehicle id="1" x="-5" y="7.25"/></timestep>
</fcd-export>
`,
	"json": `[
  {"id": 0, "time": 0, "x": 10.5, "y": 20, "note": "Café"}, {"id": 1, "time": 0, "x": -5, "y": 7.25},
  {"id": 0, "time": 10, "x": 40.5, "y": 60}, {"y": 7.25, "x": -5, "time": 10, "id": "1"}
]
`,
	"jsonl": `{"id": 0, "t": 0, "pos": {"x": 10.5, "y": 20}, "note": "Café"}
{"id": 1, "t": 0, "pos": {"x": -5, "y": 7.25}}
{"id": 0, "t": 10, "pos": {"x": 40.5, "y": 60}}
{"id": 1, "t": 10, "pos": {"x": -5, "y": 7.25}}
`,
	"csv": "id,time,x,y,note\n0,0,10.5,20,Café\n1,0,-5,7.25,a\n0,10,40.5,60,b\n1,10,-5,7.25,c\n",
}

func requireScene(t *testing.T, trace *Trace) {
	t.Helper()
	require.Equal(t, []string{"0", "1"}, ids(trace))
	require.Equal(t, []Fix{fix(0, 10.5, 20), fix(10, 40.5, 60)}, trace.Tracks[0].Fixes)
	require.Equal(t, []Fix{fix(0, -5, 7.25), fix(10, -5, 7.25)}, trace.Tracks[1].Fixes)
	require.EqualValues(t, 10*second, trace.Duration)
}
