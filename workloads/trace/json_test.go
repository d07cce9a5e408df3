package trace

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
)

func jsonArray(template string) string {
	return "[" + strings.ReplaceAll(strings.TrimSpace(written("", template)), "\n", ",\n") + "]"
}

// pointsOf has the records of one entity, without its id.
func pointsOf(id string) string {
	var records []string
	for line := range strings.Lines(written("", `<id>{"t":<t>,"lon":<lon>,"lat":<lat>}`)) {
		if line[:1] == id {
			records = append(records, line[1:])
		}
	}
	return "[" + strings.Join(records, ",") + "]"
}

const feature = `{"type":"Feature","id":<row>,"geometry":{"type":"Point","coordinates":[<lon>,<lat>,3]},"properties":{"vehicle_id":"<id>","time":"<iso>"}}`

func TestJSONShapes(t *testing.T) {
	const record = `{"id":"<id>","time":<ms>,"lon":<lon>,"lat":"<lat>"}`
	for name, text := range map[string]string{
		"an array":          jsonArray(record),
		"lines":             written("", record),
		"a wrapper":         `{"time":"2025-01-01T00:00:00Z","fields":[{"name":"a"}],"centre":{"lat":1,"lon":2},"data":` + jsonArray(record) + `,"id":"export"}`,
		"nested members":    written("", `{"id":"<feed>","vehicle":{"vehicle":{"id":"<id>"},"timestamp":"<t>","position":{"latitude":<lat>,"longitude":<lon>}}}`),
		"lists in a record": written("", `{"id":"<id>","stops":[{"lat":1,"lon":2}],"t":<t>,"tags":["x",[1]],"lon":<lon>,"lat":<lat>,"speed":NaN}`),
		"snapshots":         written("", `{"vehicles":[{"id":"<id>","lon":<lon>,"lat":<lat>}],"timestamp":<t>}`),
		"an id behind":      `[{"points":` + pointsOf("a") + `,"id":"a"},{"points":` + pointsOf("b") + `,"id":"\u0062"}]`,
		"ids as names":      `{"a":` + pointsOf("a") + `,"b":` + pointsOf("b") + `}`,
		"scaled degrees":    `{"locations":` + jsonArray(`{"deviceId":"<id>","timestampMs":"<ms>","latitudeE7":<latE7>,"longitudeE7":<lonE7>}`) + `}`,
		"a named pair":      written("", `{"id":"<id>","t":<t>,"latlng":[<lat>,<lon>]}`),
		"a geometry":        written("", `{"id":"<id>","t":{"$date":"<iso>"},"loc":{"type":"Point","coordinates":[<lon>,<lat>]}}`),
		"rows and a header": `[["id","t","lon","lat"],` + jsonArray(`["<id>",<t>,<lon>,<lat>]`)[1:],
		"a data frame":      `{"columns":["id","t","lon","lat"],"data":` + jsonArray(`["<id>",<t>,<lon>,<lat>]`) + `}`,
		"GeoJSON":           `{"type":"FeatureCollection","name":"layer","features":` + jsonArray(feature) + `}`,
		"GeoJSON lines":     written("", "\x1e"+feature),
	} {
		t.Run(name, func(t *testing.T) {
			trace := mustLoad(t, text, Options{})
			requireConvoy(t, trace)
			require.Empty(t, trace.Skipped)
		})
	}
	rows := `{"states":` + jsonArray(`["<id>",null,<t>,<lon>,<lat>,[1]]`) + `}`
	requireConvoy(t, mustLoad(t, rows, Options{IDColumn: "1", TimeColumn: "3", XColumn: "4", YColumn: "5", Geo: new(true)}))
	named := `{"data":` + jsonArray(`{"p":{"who":"<id>","e":<lon>,"n":<lat>},"t":<t>}`) + `}`
	requireConvoy(t, mustLoad(t, named, Options{IDColumn: "who", XColumn: "p.e", YColumn: "n", Geo: new(true)}))
	_, err := loadText(t, named, Options{})
	require.ErrorContains(t, err, "--x-column")
}

func TestGeoJSONCountsWhatIsNoPoint(t *testing.T) {
	const others = `,{"type":"Feature","geometry":null,"properties":{"vehicle_id":"a"}},
{"type":"Feature","geometry":{"type":"LineString","coordinates":[[1,2],[3,4]]},"properties":{}}]}`
	trace := mustLoad(t, `{"type":"FeatureCollection","features":`+strings.TrimSuffix(jsonArray(feature), "]")+others, Options{})
	requireConvoy(t, trace)
	require.Equal(t, "geojson", trace.Format)
	require.ElementsMatch(t, []Skip{{"no position", 1, "standard input:12"}, {"a geometry that is not a point", 1, "standard input:13"}}, trace.Skipped)
}

func TestJSONIsNeverReadWhenCutOff(t *testing.T) {
	text := jsonArray(`{"id":"<id>","t":<t>,"lon":<lon>,"lat":<lat>}`)
	for end := 2; end < 200; end++ {
		_, err := loadText(t, text[:end], Options{})
		require.ErrorContains(t, err, "cut off", text[:end])
	}
}

func TestJSONRefusals(t *testing.T) {
	const first = `{"id":"a","t":0,"x":1,"y":2}` + "\n"
	var wide strings.Builder
	for i := range 5000 {
		fmt.Fprintf(&wide, `"k%d":1,`, i)
	}
	checkRefusals(t, []refusal{
		{"deep", strings.Repeat("[", 1000), Options{}, "nested beyond the limit of 64"},
		{"deep objects", strings.Repeat(`{"a":`, 1000), Options{}, "nested beyond the limit of 64"},
		{"wide", "{" + wide.String() + first[1:], Options{}, "limit of 4096 different members"},
		{"long name", `{"` + strings.Repeat("k", 2000) + `":1}`, Options{}, "limit of 1024 bytes"},
		{"no comma", first + `{"id":"a" "t":1}`, Options{}, `:2: malformed JSON: expected a comma or }`},
		{"bare word", first + `{"id":a}`, Options{}, `:2: malformed JSON: "a" is no value`},
		{"single quotes", "{'id': 1}", Options{}, "a name in double quotes"},
		{"decimal commas", first + `{"id":"a","t":1,"x":1,5,"y":2}`, Options{}, ":2: malformed JSON"},
		{"word for a number", first + `{"id":"a","t":1,"x":"far","y":2}`, Options{}, `:2: column "x" is "far"`},
		{"empty", "[]", Options{}, "there are no records"},
	})
}

func TestRecordsBeyondTheSampleAreReadAlike(t *testing.T) {
	var text strings.Builder
	for i := range 60_000 {
		fmt.Fprintf(&text, `{"id":%d,"t":%d,"x":%d,"y":%d},`, i%2, i/2, i/2, 1000*(i%2))
	}
	trace := mustLoad(t, `{"data":[`+text.String()+`{"id":0,"t":1e6,"x":0,"y":0,"outlier":true}]}`, Options{})
	require.Len(t, trace.Tracks[1].Fixes, 30_000)
	require.Equal(t, fix(29_999, 29_999, 0), trace.Tracks[0].Fixes[len(trace.Tracks[0].Fixes)-1])
}

func TestOneLineWithoutSpacesIsRecognisedFromItsStart(t *testing.T) {
	long := strings.Repeat("x", 1<<20)
	start := []byte(`[{"note":"` + long)[:intake.SampleBytes]
	require.Len(t, intake.NewSample("", &intake.Options{}, start, len(start)).Lines, 1)
	requireScene(t, mustLoad(t, strings.NewReplacer("Café", long, " ", "", "\n", "").Replace(samples["json"]), Options{}))
}
