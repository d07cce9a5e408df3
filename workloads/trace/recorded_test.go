package trace

import (
	"encoding/csv"
	"flag"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
)

// Traces that others recorded may not be redistributed, so they lie beside the repository.
const recorded = "../../../shared/traces"

func readRecordedTable(t *testing.T, name string, separator rune) [][]string {
	t.Helper()
	file, err := os.Open(filepath.Join(recorded, name))
	if os.IsNotExist(err) {
		t.Skip("the recorded traces are absent")
	}
	require.NoError(t, err)
	defer file.Close()
	r := csv.NewReader(file)
	r.Comma = separator
	rows, err := r.ReadAll()
	require.NoError(t, err)
	return rows[1:]
}

func loadRecorded(t *testing.T, names ...string) *Trace {
	t.Helper()
	if _, err := os.Stat(recorded); err != nil {
		t.Skip("the recorded traces are absent")
	}
	var paths []string
	for _, name := range names {
		paths = append(paths, filepath.Join(recorded, name))
	}
	trace, err := Load(t.Context(), paths, Options{})
	require.NoError(t, err)
	return trace
}

func TestRecordedTracesGiveTheExpectedCounts(t *testing.T) {
	for _, row := range readRecordedTable(t, "expected.tsv", '\t') {
		args := strings.Fields(row[0])
		t.Run(args[0], func(t *testing.T) {
			files := slices.Index(args, "--federates")
			trace := loadRecorded(t, args[:files]...)
			var flags flag.FlagSet
			federates, period, duration := flags.Int("federates", 0, ""), flags.Int64("period", 0, ""), flags.Int64("duration", 0, "")
			diagonal, visibility := flags.Float64("diagonal", 0, ""), flags.Float64("visibility", 0, "")
			flags.Func("motion", "", func(name string) (err error) {
				trace.Motion, err = ParseMotion(name)
				return err
			})
			require.NoError(t, flags.Parse(args[files:]))
			owners, err := trace.Assign(Blocks, *federates)
			require.NoError(t, err)

			updates, deliveries := 0, 0
			for at := int64(0); at <= *duration*second; at += *period * second {
				u, d := countInstant(trace, owners, at, *visibility+*diagonal/math.Sqrt2)
				updates, deliveries = updates+u, deliveries+d
			}
			require.Equal(t, row[1:], []string{strconv.Itoa(len(trace.Tracks)), strconv.Itoa(updates), strconv.Itoa(deliveries)})
		})
	}
}

// countInstant counts, by brute force, the updates at one time and the federates that see each.
func countInstant(trace *Trace, owners []int, at int64, reach float64) (updates, deliveries int) {
	var places []Fix
	var federates []int
	for i, track := range trace.Tracks {
		if track.Exists(at) {
			places, federates = append(places, track.Position(at, trace.Motion)), append(federates, owners[i])
		}
	}
	for i, p := range places {
		seen := []int{federates[i]}
		for j, q := range places {
			if math.Abs(p.X-q.X) < reach && math.Abs(p.Y-q.Y) < reach && !slices.Contains(seen, federates[j]) {
				seen = append(seen, federates[j])
			}
		}
		deliveries += len(seen) - 1
	}
	return len(places), deliveries
}

func TestNS2PositionsMatchTheSimulatorsOwn(t *testing.T) {
	for _, name := range []string{"cmu-scen-3-test", "ns3-default.ns_movements", "rwp_10.ns_movements", "sumo-a10kw.tcl"} {
		trace := loadRecorded(t, "ns2/"+name)
		for _, row := range readRecordedTable(t, "ns2/"+name+".ns2-positions.csv", ',') {
			want, err := intake.ParsePosition([][]byte{[]byte(row[2]), []byte(row[3])})
			require.NoError(t, err)
			at, err := strconv.ParseFloat(row[0], 64)
			require.NoError(t, err)
			got := trace.Tracks[slices.Index(ids(trace), row[1])].Position(int64(math.Round(at*second)), Linear)
			require.Less(t, math.Hypot(got.X-want.X, got.Y-want.Y), 1e-3, "%s %v", name, row)
		}
	}
}

func TestCleanTracesRaiseNoDoubt(t *testing.T) {
	for _, row := range readRecordedTable(t, "expected.tsv", '\t') {
		files, _, _ := strings.Cut(row[0], " --")
		require.Empty(t, loadRecorded(t, strings.Fields(files)...).Advice, files)
	}
}

func TestRecordedDisasterArea(t *testing.T) {
	trace := loadRecorded(t, "bonnmotion/da.movements.gz")
	require.Len(t, trace.Tracks, 21)
	require.Empty(t, trace.Warnings)
	for _, track := range trace.Tracks {
		require.Zero(t, track.Fixes[0].At)
		require.EqualValues(t, 200*second, track.Fixes[len(track.Fixes)-1].At)
	}
	lo, hi := trace.Bounds()
	require.True(t, lo.X >= 220 && hi.X <= 345 && lo.Y >= 5 && hi.Y <= 100 && hi.Z == 0, "%v to %v leaves the areas", lo, hi)
}
