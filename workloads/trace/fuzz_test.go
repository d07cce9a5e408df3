package trace

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/workloads/trace/internal/value"
)

func FuzzNodes(f *testing.F) {
	fuzzReader(f, "nodes-mobility", "a 1.0E-4S (1,5 2,5) x\nTitle\n7 (1,2)")
}

func FuzzNS2(f *testing.F) {
	fuzzReader(f, "ns-2", placed+"$ns_ at 1 {$node_(0) setdest 1 2 1e-9};\n$ns_ at 4 \"$node_(0) set X_ 3\"")
}
func FuzzBonnMotion(f *testing.F) {
	fuzzReader(f, "bonnmotion", "#3D\n0 1 2 3 4 5 6 7\n", "0\n1\n2\n0\n")
}
func FuzzONE(f *testing.F) { fuzzReader(f, "one", "0 1 0 1 0 1 0 1\n0 a 1 2 3\n") }

func FuzzSUMO(f *testing.F) {
	fuzzReader(f, "sumo-fcd", `<!--<fcd-output.geo value="true"/>-->`+fcd(`<timestep time="1:0:0:0"><person id="a" x="1" y="2"/></timestep><timestep time="2"/>`))
}

func FuzzCSV(f *testing.F) {
	fuzzReader(f, "csv",
		"T\nMMSI;Date;Time;Lat;Lon;z\n;;;deg;deg;ft\n\"a\"\"\";01/02/24;1:05 PM;1,5;179,5;1.000,5\na;13/02/24;1:05:06+02;2;-179;\n",
		"who,date,time,tz,pos,visible\na,20240131,235959,+01,\"1°2'N, 3.5W\",t\nb,20240131,5,CET,POINT(1 2),1\n",
		"id time x y\na 2024-01-31 10:00:00.5Z 1 2\n", "id,t,x,y\na,20240131120000,1,2\n", "id,t,x,y\na,31 Jan 2024 1.05.00 CET,1,2\n")
}

func FuzzJSON(f *testing.F) {
	fuzzReader(f, "json", `{"type":"FeatureCollection","features":`+jsonArray(feature)+`}`, `[["id","t","x","y"],["\u0061",1,2,NaN],["a",2,3,4]]`,
		`{"columns":["t","pos"],"a":[{"b":[{"t":1,"latlng":[1.5,2]}],"id":null}],"geometries":[{"a":[1]}]}`)
}

func FuzzGPX(f *testing.F) {
	fuzzReader(f, "gpx", gpxFile(gpxTrack("a", "<name>a</name>")+gpxTrack("b", "")))
}

func FuzzFilters(f *testing.F) {
	for _, text := range inEveryFormat(straight(map[int]string{3: "30 -9999 -9999 0"})...) {
		f.Add(text, "15", "95", uint8(5), uint8(20))
	}
	f.Add(samples["ns-2"], "0:00:01", "", uint8(1), uint8(0))
	f.Fuzz(func(t *testing.T, text, from, to string, gap, speed uint8) {
		requireSoundOrRefused(t, text, Options{From: from, To: to, MaxGap: int64(gap) * second, MaxSpeed: float64(speed)})
	})
}

func FuzzAnyFormat(f *testing.F) {
	for _, text := range samples {
		f.Add(text, false)
	}
	f.Add(gzipped(samples["csv"]), false)
	f.Add("a b c d\n1 2 3 4\n", true)
	f.Fuzz(func(t *testing.T, text string, numbered bool) {
		if numbered {
			requireSoundOrRefused(t, text, Options{IDColumn: "1", TimeColumn: "2", XColumn: "3", YColumn: "4"})
		} else {
			requireSoundOrRefused(t, text, Options{})
		}
	})
}

func fuzzReader(f *testing.F, format string, seeds ...string) {
	for _, seed := range append(seeds, samples[format]) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) { requireSoundOrRefused(t, text, Options{Format: format}) })
}

// requireSoundOrRefused checks what Track and Trace promise, or that the refusal names the file.
func requireSoundOrRefused(t *testing.T, text string, o Options) {
	trace, err := loadText(t, text, o)
	if err != nil {
		require.ErrorContains(t, err, "standard input")
		return
	}
	require.NotEmpty(t, trace.Tracks)
	seen := map[string]bool{}
	for _, track := range trace.Tracks {
		require.False(t, track.ID == "" || seen[track.ID], "id %q", track.ID)
		seen[track.ID] = true
		require.NotEmpty(t, track.Fixes)
		previous := int64(-1)
		for _, f := range track.Fixes {
			require.True(t, previous < f.At && f.At <= trace.Duration && track.Exists(f.At), "time of %v", f)
			require.True(t, math.Abs(f.X)+math.Abs(f.Y)+math.Abs(f.Z) <= 3*value.MaxCoordinate, "place of %v", f)
			previous = f.At
		}
		previous = -1
		for _, span := range track.Life {
			require.True(t, previous < span.From && span.From < span.Until, "life %v", track.Life)
			previous = span.Until
		}
	}
}
