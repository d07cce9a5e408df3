package trace

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// inEveryFormat writes the records of one entity, "t x y z" each, in the formats that hold positions.
func inEveryFormat(records ...string) map[string]string {
	texts := map[string]string{"csv": "id,t,x,y,z\n", "one": "0 1 0 1 0 1 0 1\n", "bonnmotion": "#3D\n" + strings.Join(records, " ") + "\n"}
	for _, record := range records {
		f := strings.Fields(record + " 0")
		texts["csv"] += fmt.Sprintf("0,%s,%s,%s,%s\n", f[0], f[1], f[2], f[3])
		texts["jsonl"] += fmt.Sprintf(`{"id":0,"t":%s,"x":%s,"y":%s,"z":%s}`+"\n", f[0], f[1], f[2], f[3])
		texts["one"] += fmt.Sprintf("%s 0 %s %s %s\n", f[0], f[1], f[2], f[3])
		texts["nodes-mobility"] += fmt.Sprintf("0 %s (%s, %s, %s)\n", f[0], f[1], f[2], f[3])
		texts["sumo-fcd"] += fmt.Sprintf(`<timestep time="%s"><vehicle id="0" x="%s" y="%s" z="%s"/></timestep>`, f[0], f[1], f[2], f[3])
	}
	texts["sumo-fcd"] = fcd(texts["sumo-fcd"])
	return texts
}

// straight has a record every 10 s, 100 m apart, with some in place of others.
func straight(changes map[int]string) (records []string) {
	for i := range 12 {
		records = append(records, fmt.Sprintf("%d %d 500 0", 10*i, 1000+100*i))
		if changed, ok := changes[i]; ok {
			records[i] = changed
		}
	}
	return records
}

func TestWildFixes(t *testing.T) {
	for name, wild := range map[string]map[int]string{
		"in the middle": {5: "50 9000 500 0"},
		"first":         {0: "0 -9999 -9999 0"},
		"last":          {11: "110 -9999 -9999 0"},
		"several":       {0: "0 -9999 -9999 0", 1: "10 -9999 -9999 0", 2: "20 -9999 -9999 0", 3: "30 -9999 -9999 0", 8: "80 0 90000 0"},
	} {
		for format, text := range inEveryFormat(straight(wild)...) {
			t.Run(name+"/"+format, func(t *testing.T) {
				require.Equal(t, []string{"--max-speed 30"}, mustLoad(t, text, Options{}).Advice)
				trace := mustLoad(t, text, Options{MaxSpeed: 30})
				require.Len(t, trace.Tracks[0].Fixes, 12-len(wild))
				require.Equal(t, len(wild), trace.Skipped[0].Count)
				for _, f := range trace.Tracks[0].Fixes {
					require.Equal(t, fix(float64(f.At)/second, 1000+10*float64(trace.Start+f.At)/second, 500), f)
				}
			})
		}
	}
}

func TestAWildFixAfterASilenceDoesNotCostThoseThatFollow(t *testing.T) {
	trace := mustLoad(t, "0 0 (0, 1)\n0 1 (1, 1)\n0 2 (2, 1)\n0 1000 (9000, 1)\n0 1001 (3, 1)\n0 1002 (4, 1)\n", Options{MaxSpeed: 10})
	require.Equal(t, []Fix{fix(0, 0, 1), fix(1, 1, 1), fix(2, 2, 1), fix(1001, 3, 1), fix(1002, 4, 1)}, trace.Tracks[0].Fixes)
}

func TestAWildFixDoesNotMoveTheMap(t *testing.T) {
	requireConvoy(t, mustLoad(t, cleanConvoy()+"a,1715731150,100,80\nb,1715731100,20,-30\n", Options{MaxSpeed: 100}))
	requireConvoy(t, mustLoad(t, cleanConvoy()+"a,1715731150,181,15.2\nb,1715731150,200,15.2\n", Options{}))
}

func TestASmallSpikeAmongObservations(t *testing.T) {
	records := slices.Insert(straight(nil), 5, "41 1410 1000 0", "42 1420 500 0")
	require.Equal(t, []string{"--max-speed 30"}, mustLoad(t, inEveryFormat(records...)["csv"], Options{}).Advice)
}

func TestALoneRecordFarFromTheRest(t *testing.T) {
	const others = "a 0 (1, 2)\na 1 (5, 2)\nb 0 (9, 8)\nb 1 (7, 6)\n"
	require.Empty(t, mustLoad(t, others, Options{}).Warnings)
	require.Contains(t, warnings(mustLoad(t, others+"c 0 (-9999, -9999)\n", Options{})), `1 of 3 entities, such as "c", are far beyond`)
}

func TestMaxSpeedDropsCommands(t *testing.T) {
	const text = "$node_(0) set X_ 0\n$node_(0) set Y_ 0\n" + `$ns_ at 1 "$node_(0) setdest 900 0 900"
$ns_ at 2 "$node_(0) set X_ -9999"
$ns_ at 2 "$node_(0) set Y_ 1"
$ns_ at 3 "$node_(0) setdest 10 0 5"
`
	trace := mustLoad(t, text, Options{MaxSpeed: 10})
	require.Equal(t, []Fix{fix(0, 0, 0), fix(3, 0, 0), fix(5, 10, 0)}, trace.Tracks[0].Fixes)
	require.Equal(t, 2, trace.Skipped[0].Count)
}

func TestGaps(t *testing.T) {
	for format, text := range inEveryFormat("0 0 0 0", "10 50 0 0", "20 99 0 0", "5000 99 50 0", "5010 50 50 0") {
		trace := mustLoad(t, text, Options{MaxGap: 10 * second})
		require.Empty(t, trace.Warnings, format)
		for at, want := range map[int64]bool{15 * second: true, 20 * second: true, 20*second + 1: false, 5000*second - 1: false, 5000 * second: true} {
			require.Equal(t, want, trace.Tracks[0].Exists(at), "%s at %d", format, at)
		}
		if format != "nodes-mobility" && format != "bonnmotion" {
			require.Contains(t, mustLoad(t, text, Options{}).Advice, "--max-gap 100", format)
		}
	}
}

func TestUnitsApplyToEveryFormat(t *testing.T) {
	texts := inEveryFormat("0 100 200 0", "50 400 600 0")
	texts["ns-2"] = "$node_(0) set X_ 100\n$node_(0) set Y_ 200\n$ns_ at 0 \"$node_(0) setdest 400 600 10\"\n"
	for format, text := range texts {
		for _, frame := range []string{"40ms", "0.04", "1/25", "25fps"} {
			trace := mustLoad(t, text, Options{TimeUnit: frame, LengthUnit: "cm"})
			require.Equal(t, []Fix{fix(0, 1, 2), fix(2, 4, 6)}, trace.Tracks[0].Fixes, "%s in %s", format, frame)
		}
	}
}

func TestStrayTimes(t *testing.T) {
	for format, text := range inEveryFormat(straight(map[int]string{11: "31536000 2100 500 0"})...) {
		require.Contains(t, mustLoad(t, text, Options{}).Advice, "--to 100", format)
		trace := mustLoad(t, text, Options{From: "20", To: "100"})
		require.Equal(t, []int64{20 * second, 80 * second}, []int64{trace.Start, trace.Duration}, format)
		require.Len(t, trace.Tracks[0].Fixes, 9, format)
		require.Empty(t, trace.Warnings, format)
	}
	for template, zeros := range map[string][]string{
		"<t>": {"0"}, "<ms>": {"0"}, "<20060102150405>": {"0"},
		"<iso>": {"0", "1970-01-01T00:00:00Z", "1970-01-01 01:00:00", "0000-00-00 00:00:00", "0001-01-01T00:00:00"},
	} {
		for _, zero := range zeros {
			trace := mustLoad(t, written("id,t,lon,lat\nz,"+zero+",1,1\n", "<id>,"+template+",<lon>,<lat>"), Options{})
			requireConvoy(t, trace)
			require.Contains(t, warnings(trace), "zero among dates")
		}
	}
}

func TestAWindowIsInTheTracesOwnNotation(t *testing.T) {
	for _, layout := range []string{"t", "ms", "iso", "02/01/2006 15:04:05", "15:04:05", "20060102150405", "ns3", "hhmmss"} {
		all := convoy()
		window := Options{From: all[4].spell(layout), To: all[8].spell(layout)}
		trace := mustLoad(t, written("id,time,lon,lat\n", "<id>,<"+layout+">,<lon>,<lat>"), window)
		require.EqualValues(t, 60*second, trace.Duration, layout)
		require.Equal(t, 6, trace.Skipped[0].Count, layout)
	}
	wrongYear := written("id,t,lon,lat\na,2004-05-14T23:59:00Z,1,1\n", "<id>,<iso>,<lon>,<lat>")
	require.Contains(t, mustLoad(t, wrongYear, Options{}).Advice, "--from 2024-05-14T23:59:00Z")
	requireConvoy(t, mustLoad(t, wrongYear, Options{From: "2024-01-01"}))
	checkRefusals(t, []refusal{
		{"empty", wrongYear, Options{From: "2010-01-01", To: "2011-01-01"}, "the trace runs from 2004-05-14T23:59:00Z to"},
		{"no time", wrongYear, Options{To: "soon"}, `--to: "soon" is not a time like those of the trace`},
	})
}

func TestAWindowClipsWaypoints(t *testing.T) {
	trace := mustLoad(t, "0 0 0 100 1000 0\n0 5 5\n", Options{Format: "bonnmotion", From: "10", To: "30"})
	require.Equal(t, []Fix{fix(0, 100, 0), fix(20, 300, 0)}, trace.Tracks[0].Fixes)
	require.Equal(t, []Fix{fix(0, 5, 5)}, trace.Tracks[1].Fixes)
}

func TestWhatLooksLikeSomethingElseIsNamedInEveryFormat(t *testing.T) {
	for word, records := range map[string][]string{
		"look like longitude and latitude": {"0 12.48 41.89 0", "60 12.482 41.891 0"},
		"swapped":                          {"0 41.4 -91.1 0", "60 41.402 -91.101 0"},
		"--angle-unit e7":                  {"0 124800000 418900000 0", "60 124800200 418900000 0"},
		"y may be the height":              {"0 10 0.5 10", "5 90 0.7 110"},
		"earth-centred":                    {"0 4331297 567556 4633134", "9 4331290 567656 4633130"},
		"digits were lost":                 {"1.71567E+12 1 2 0", "1.71568E+12 100 2 0"},
	} {
		for format, text := range inEveryFormat(records...) {
			var o Options
			if word == "digits were lost" {
				o.TimeUnit = "ms"
			}
			require.Contains(t, warnings(mustLoad(t, text, o)), word, format)
		}
	}
}

func TestEarthCentredPositionsAreRead(t *testing.T) {
	// At latitude 45 on WGS 84, the axis is 4,517,590.879 m away and the equator's plane 4,487,348.409 m.
	trace := mustLoad(t, "id,t,ecef_x,ecef_y,ecef_z\na,0,0,4517590.879,4487348.409\n", Options{})
	require.InDelta(t, 90, trace.Centre.Longitude, 1e-8)
	require.InDelta(t, 45, trace.Centre.Latitude, 1e-8)
	require.InDelta(t, 0, trace.Tracks[0].Fixes[0].Z, 0.01)
}

func TestWhatIsOffTheGlobeIsExplained(t *testing.T) {
	const header = "id,t,lon,lat\n"
	checkRefusals(t, []refusal{
		{"swapped", header + "a,0,41.4,-91.1\n", Options{}, "--x-column lat --y-column lon"},
		{"millionths", header + "a,0,8540000,47370000\n", Options{}, "--angle-unit e6"},
		{"minutes", header + "a,0,1131.0,4807.038\n", Options{}, "--angle-unit ddmm"},
		{"metres", header + "a,0,391,875\n", Options{}, "--geo=false"},
		{"a minus behind", header + "a,0,9.1-,38\n", Options{}, `"9.1-", which is not a number`},
		{"sides", header + "a,0,15.2N,61.5W\n", Options{}, `column "lon" is "15.2N", which is no longitude`},
	})
	mended := mustLoad(t, header+"a,0,41.4,-91.1\n", Options{XColumn: "lat", YColumn: "lon"})
	require.Equal(t, &Location{-91.1, 41.4}, mended.Centre)
	require.Empty(t, mended.Warnings)
	require.Contains(t, mustLoad(t, header+"a,0,41.4,-89.9\na,9000,41.4,-90.1\n", Options{}).Advice, "--x-column lat --y-column lon")
	require.Contains(t, mustLoad(t, written(header, "<id>,<t>,<lonRad>,<latRad>"), Options{}).Advice, "--angle-unit rad")
}

func TestDoubtsAboutEntities(t *testing.T) {
	for template, want := range map[string]string{
		"3.52094E+14,<t>":     "digits were lost",
		"352094000000000,<t>": "digits were lost",
		"v<row>,<t>":          "exist for only an instant",
		"bus,<row>00":         "back and forth",
		"bus,<t>":             "two places at once",
		"<id>,<step>e-3":      "the typical speed is",
	} {
		require.Contains(t, warnings(mustLoad(t, written("id,t,lon,lat\n", template+",<lon>,<lat>"), Options{})), want)
	}
}

// Its intervals can be tiny, so that its speeds have a long tail.
func TestARandomWalkIsPlausible(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 0))
		var text strings.Builder
		for id := range 10 * (1 + seed) {
			for at, x, y := 0.0, 5e4*random.Float64(), 5e4*random.Float64(); at < 5000; at += 0.001 + 200*random.ExpFloat64() {
				x, y = x+math.Copysign(100*random.ExpFloat64(), random.NormFloat64()), y+math.Copysign(100*random.ExpFloat64(), random.NormFloat64())
				fmt.Fprintf(&text, "%d %.3f (%.2f, %.2f, 0)\n", id, at, x, y)
			}
		}
		asTable := "id,t,x,y,z\n" + strings.NewReplacer(" (", ",", ", ", ",", " ", ",", ")", "").Replace(text.String())
		require.Empty(t, mustLoad(t, asTable, Options{}).Warnings, "seed %d", seed)
		require.Empty(t, mustLoad(t, text.String(), Options{}).Warnings, "seed %d", seed)
	}
}
