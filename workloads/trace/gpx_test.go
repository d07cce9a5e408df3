package trace

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// gpxTrack has one entity of the convoy, in two segments.
func gpxTrack(id, name string) string {
	var points []string
	for _, s := range convoy() {
		if s.spell("id") == id {
			points = append(points, `<trkpt lon="`+s.spell("lon")+`" lat='`+s.spell("lat")+`'><ele>7</ele><name>p</name><time>
`+s.spell("iso")+`</time><extensions><x:time>1</x:time></extensions></trkpt>`)
		}
	}
	return "<trk>" + name + "<trkseg>" + strings.Join(points[:2], "") + "</trkseg><trkseg>" + strings.Join(points[2:], "") + "</trkseg></trk>"
}

func gpxFile(body string) string {
	return `<gpx version="1.1"><metadata><name>m</name><time>2001-01-01T00:00:00Z</time></metadata>` + body + "</gpx>\n"
}

func TestAGPXTrackIsAnEntity(t *testing.T) {
	trace := mustLoad(t, gpxFile(`<wpt lat="1" lon="2"/>`+gpxTrack("a", "<name> a </name>")+gpxTrack("b", "<name><![CDATA[b]]></name>")), Options{})
	requireConvoy(t, trace)
	require.Empty(t, trace.Warnings)
	require.EqualValues(t, 7, trace.Tracks[0].Fixes[0].Z)

	trace, err := Load(t.Context(), writeFiles(t, "a.gpx", gpxFile(gpxTrack("a", "")), "b.gpx", gpxFile(gpxTrack("b", ""))), Options{})
	require.NoError(t, err)
	requireConvoy(t, trace)

	const name = "<name>Run</name>"
	require.Equal(t, []string{"Run", "Run (2)"}, ids(mustLoad(t, gpxFile(gpxTrack("a", name)+gpxTrack("b", name)), Options{})))
}

func TestGPXRefusals(t *testing.T) {
	whole := gpxFile(gpxTrack("a", ""))
	checkRefusals(t, []refusal{
		{"cut off", whole[:len(whole)-8], Options{}, "cut off"},
		{"no times", gpxFile(`<trk><trkseg><trkpt lat="1" lon="2"/></trkseg></trk>`), Options{}, "1 record: no time"},
		{"a route", gpxFile(`<rte><rtept lat="1" lon="2"/></rte>`), Options{}, "which is in no track"},
		{"bad latitude", strings.Replace(whole, "15.2001", "north", 1), Options{}, `:2: column "lat" is "north"`},
		{"deep", "<gpx>" + strings.Repeat("<a>", 100), Options{}, "nested beyond the limit of 64"},
		{"long name", gpxFile(gpxTrack("a", "<name>"+strings.Repeat("n", 70_000)+"</name>")), Options{}, "limit of 64 KiB"},
	})
}
