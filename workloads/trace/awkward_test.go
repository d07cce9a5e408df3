package trace

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// A sighting is one record of the convoy: two entities that pass each other, seen every 30 s over midnight.
type sighting struct {
	row, entity, step int
	when              time.Time
	lon, lat          float64
}

func convoy() (all []sighting) {
	for step := range 6 {
		for entity := range 2 {
			all = append(all, sighting{
				row: len(all) + 1, entity: entity, step: step,
				when: time.Date(2024, 5, 14, 23, 59, 30*step, 0, time.UTC),
				lon:  -61.5 + []float64{0.002 * float64(step), 0.03 - 0.001*float64(step)}[entity],
				lat:  15.2 + 0.01*float64(entity) + 0.0001*float64(step),
			})
		}
	}
	return all
}

// written fills in a template for each record of the convoy. Between < and > stands a name or a layout of time.
func written(header, template string) string {
	var text strings.Builder
	text.WriteString(header)
	for _, s := range convoy() {
		for i, piece := range strings.Split(strings.ReplaceAll(template, ">", "<"), "<") {
			if i%2 == 1 {
				piece = s.spell(piece)
			}
			text.WriteString(piece)
		}
		text.WriteByte('\n')
	}
	return text.String()
}

func (s sighting) spell(name string) string {
	sexagesimal := func(format string, degrees float64) string {
		seconds := math.Round(math.Abs(degrees)*360000) / 100
		return fmt.Sprintf(format, int(seconds/3600), int(seconds/60)%60, math.Mod(seconds, 60))
	}
	packed := func(degrees float64) float64 { return degrees*60 + 40*math.Trunc(degrees) }
	clock := s.when.Hour()*10000 + s.when.Minute()*100 + s.when.Second()
	if text, ok := map[string]string{
		"id": "ab"[s.entity:][:1], "row": fmt.Sprint(s.row), "step": fmt.Sprint(s.step), "feed": fmt.Sprint((s.entity + s.step) % 2),
		"lon": fmt.Sprintf("%.4f", s.lon), "lat": fmt.Sprintf("%.4f", s.lat), "west": fmt.Sprintf("%.4f", -s.lon), "360": fmt.Sprintf("%.4f", s.lon+360),
		"lonE7": fmt.Sprintf("%.0f", s.lon*1e7), "latE7": fmt.Sprintf("%.0f", s.lat*1e7),
		"lonRad": fmt.Sprint(s.lon * math.Pi / 180), "latRad": fmt.Sprint(s.lat * math.Pi / 180),
		"lonDMS": sexagesimal(`%d°%02d'%05.2f"`, s.lon), "latDMS": sexagesimal(`%d°%02d'%05.2f"`, s.lat),
		"lonSpaced": sexagesimal("%d %d %.2f", s.lon), "latColons": sexagesimal("%d:%02d:%05.2f", s.lat),
		"lonPacked": sexagesimal("%03d%02d%05.2f", s.lon), "latLetters": sexagesimal("%dd%dm%.2fs", s.lat),
		"lonApart": sexagesimal("%d,%d,%.2f", s.lon), "latApart": sexagesimal("%d,%d,%.2f", s.lat),
		"lonNMEA": fmt.Sprintf("%010.4f", packed(-s.lon)), "latNMEA": fmt.Sprintf("%.4f", packed(s.lat)),
		"t": fmt.Sprint(s.when.Unix()), "ms": fmt.Sprint(s.when.UnixMilli()), "iso": s.when.Format(time.RFC3339), "hhmmss": fmt.Sprint(clock),
		"ns3": fmt.Sprintf("+%gns", 30e9*float64(s.step)), "service": fmt.Sprintf("%02d:%s", 23+min(s.step/2, 1), s.when.Format("04:05")),
		"local": s.when.Add(time.Duration(1+s.step/3) * time.Hour).Format(time.DateTime), "offset": fmt.Sprint(1 + s.step/3),
	}[name]; ok {
		return text
	}
	return s.when.Format(name)
}

func cleanConvoy() string { return written("id,time,lon,lat\n", "<id>,<t>,<lon>,<lat>") }

func requireConvoy(t *testing.T, got *Trace) {
	t.Helper()
	want := mustLoad(t, cleanConvoy(), Options{})
	require.Empty(t, want.Warnings)
	require.Equal(t, want.Duration, got.Duration)
	require.Equal(t, ids(want), ids(got))
	for i, track := range want.Tracks {
		require.Len(t, got.Tracks[i].Fixes, len(track.Fixes))
		for j, f := range got.Tracks[i].Fixes {
			require.Equal(t, track.Fixes[j].At, f.At)
			require.Less(t, math.Hypot(f.X-track.Fixes[j].X, f.Y-track.Fixes[j].Y), 0.01)
		}
	}
}

// A spelling is the convoy written in some way, and a part of the warnings that it must get; "" means none.
type spelling struct {
	header, template, warning string
	options                   Options
}

func checkSpellings(t *testing.T, all map[string]spelling) {
	for name, c := range all {
		t.Run(name, func(t *testing.T) {
			if c.header != "" {
				c.header += "\n"
			}
			trace := mustLoad(t, written(c.header, c.template), c.options)
			requireConvoy(t, trace)
			if c.warning == "" {
				require.Empty(t, trace.Warnings)
			}
			require.Contains(t, warnings(trace), c.warning)
		})
	}
}

func TestSpellingsOfPlaces(t *testing.T) {
	var none Options
	const plain = "id,time,lon,lat"
	checkSpellings(t, map[string]spelling{
		"WKT":                    {"id,t,geom", "<id>,<t>,POINT (<lon> <lat>)", "--geo=false", none},
		"WKT with a system":      {"id,t,shape", "<id>,<t>,SRID=4326;POINT Z(<lon> <lat> 7)", "", none},
		"a pair":                 {"id,t,location", `<id>,<t>,"<lat>,<lon>"`, "latitude first", none},
		"a pair without name":    {"id;t;where", "<id>;<t>;(<lat>, <lon>)", "latitude first", none},
		"a named order":          {"id,t,lon_lat", `<id>,<t>,"<lon> <lat>"`, "", none},
		"an order by flags":      {"id,t,p", `<id>,<t>,"<lon>,<lat>"`, "", Options{XColumn: "p[1]", YColumn: "p[2]"}},
		"a pair by flag":         {"id,t,p,q", `<id>,<t>,"<lat>,<lon>","1.5,<lon>"`, "latitude first", Options{XColumn: "p"}},
		"a pair with sides":      {"id,t,position", `<id>,<t>,"<lat>N, <west>W"`, "", none},
		"a trip's origin too":    {"id,t,a,b", "<id>,<t>,POINT(1 2),POINT(<lon> <lat>)", "look like degrees", none},
		"0 to 360":               {plain, "<id>,<t>,<360>,<lat>", "", none},
		"sides":                  {plain, "<id>,<t>,W <west>,<lat>° n", "", none},
		"sides in x and y":       {"id,t,x,y", "<id>,<t>,<west>W,<lat>N", "", none},
		"minutes and seconds":    {plain, "<id>,<t>,<lonDMS>W,<latDMS>N", "", none},
		"spaces and colons":      {plain, "<id>,<t>,-<lonSpaced>,<latColons>", "", none},
		"packed and letters":     {plain, "<id>,<t>,<lonPacked>W,<latLetters>", "", none},
		"a column for each part": {"id,t,lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec", "<id>,<t>,<latApart>,-<lonApart>", "", none},
		"WKT first":              {"wkt,id,t", "POINT (<lon> <lat>),<id>,<t>", "", Options{Geo: new(true)}},
		"NMEA":                   {"id,t,lat,a,lon,b", "<id>,<t>,<latNMEA>,N,<lonNMEA>,W", "", none},
		"NMEA by flag":           {plain, "<id>,<t>,-<lonNMEA>,<latNMEA>", "", Options{AngleUnit: "ddmm"}},
		"scaled":                 {"id,t,x,y", "<id>,<t>,<lonE7>,<latE7>", "", Options{AngleUnit: "e7"}},
		"scaled, in The ONE":     {"0 1 0 1 0 1", "<t> <id> <lonE7> <latE7>", "", Options{AngleUnit: "e7"}},
		"0 to 360, in nodes":     {"", "<id> <t> (<360>, <lat>)", "", Options{Geo: new(true)}},
		"radians":                {plain, "<id>,<t>,<lonRad>,<latRad>", "", Options{AngleUnit: "rad"}},
		"dotted names":           {"a.id,a.time,a.pos.lon,a.pos.lat,a.velocity.x", "<id>,<t>,<lon>,<lat>,1", "", none},
		"a start beside them":    {"id,t,start_lon,start_lat,now_lon,now_lat", "<id>,<t>,1,2,<lon>,<lat>", `"now_lon" was taken`, none},
		"names with spaces":      {"Unit ID,Date Time,Longitude [°],Latitude [°]", "<id>,<iso>,<lon>,<lat>", "", none},
		"R's row names":          {`"id" "t" "lon" "lat"`, `"<row>" "<id>" <t> <lon> <lat>`, "", none},
		"R's row names in CSV":   {`"","id","t","lon","lat"`, `"<row>","<id>",<t>,<lon>,<lat>`, "", none},
	})
}

func TestSpellingsOfTimes(t *testing.T) {
	var none Options
	const plain, apart, place = "id,time,lon,lat", "id,date,time,lon,lat", ",<lon>,<lat>"
	checkSpellings(t, map[string]spelling{
		"past midnight":           {plain, "<id>,<15:04:05>" + place, "pass midnight", none},
		"a date that stands":      {apart, "<id>,2024-05-14,<15:04:05>" + place, "passes midnight", none},
		"hours past 24":           {apart, "<id>,20240514,<service>" + place, "", none},
		"hours past 24 alone":     {plain, "<id>,<service>" + place, "no dates", none},
		"the clock first":         {plain, "<id>,<15:04:05 02-Jan-2006>" + place, "", none},
		"the clock's column":      {"id,a,b,lon,lat", "<id>,<15:04:05>,<2006-01-02>" + place, "", Options{TimeColumn: "a+b"}},
		"a colon for a point":     {apart, "<id>,<2006-01-02>,<15:04:05>:500" + place, "", none},
		"no leading zeros":        {apart, "<id>,<2006-01-02>,<hhmmss>" + place, "read as hhmmss", none},
		"no leading zeros, given": {apart, "<id>,<20060102>,<hhmmss>" + place, "", Options{TimeColumn: "date+time"}},
		"NMEA":                    {apart, "<id>,<020106>,<150405.00>" + place, "", Options{TimeColumn: "date+time", DateOrder: DayFirst}},
		"a date in doubt":         {apart, "<id>,03/04/2024,<hhmmss>" + place, "--time-column date+time", none},
		"among spaces":            {"id time lon lat", "<id> <15:04:05 2006-01-02> <lon> <lat>", "", none},
		"hhmmss alone":            {plain, "<id>,<hhmmss>" + place, "read as hhmmss", none},
		"ns-3":                    {plain, "<id>,<ns3>" + place, "", none},
		"ns-3, in The ONE":        {"0 1 0 1 0 1", "<ns3> <id> <lon> <lat>", "", Options{Geo: new(true)}},
		"frames":                  {"id,frame,lon,lat", "<id>,<step>" + place, "", Options{TimeUnit: "30s"}},
		"frames, in nodes":        {"", "<id> <step> (<lon>, <lat>)", "", Options{TimeUnit: "1/2m", Geo: new(true)}},
		"a column for each part":  {"id,year,month,day,hour,minute,second,lon,lat", "<id>,<2006,1,2,15,4,5>" + place, "", none},
		"a zone's column":         {"id,time,tz,lon,lat", "<id>,<local>,+0<offset>:00" + place, "", none},
		"a zone in hours":         {"id,time,utc_offset,lon,lat", "<id>,<local>,<offset>" + place, "", none},
		"a zone that is not ours": {"id,utc_time,timezone,lon,lat", "<id>,<2006-01-02 15:04:05>,<offset>" + place, "no name fits", none},
		"the day alone":           {"id,date,seen,lon,lat", "<id>,<2006-01-02>,<ms>" + place, `"date" holds only the day`, none},
		"a trip's start":          {"id,timestamp,gps_at,lon,lat", "<id>,2024-05-14 20:00,<iso>" + place, "stays the same while entities move", none},
		"a start by its name":     {"id,start_time,fix_time,lon,lat", "<id>,<2006-01-02 15:04>,<iso>" + place, `"fix_time" was taken`, none},
		"a finer time in doubt":   {"id,t,seen,lon,lat", "<id>,<t>,03/04/2024 <15:04:05>" + place, "", none},
		"a duration":              {"id,travel_time,seen,lon,lat", "<id>,<row>,<iso>" + place, "its values look like times", none},
	})
}

func TestChoosingTheEntityByValues(t *testing.T) {
	var none Options
	const rest = ",<t>,<lon>,<lat>"
	checkSpellings(t, map[string]spelling{
		"a row number":            {"id,collar_id,t,lon,lat", "<row>,<id>" + rest, `"id" differs in every row`, none},
		"a row number, no name":   {"id,bird,t,lon,lat", "<row>,<id>" + rest, `"bird" was taken`, none},
		"a table's own number":    {"OBJECTID,name,t,lon,lat", "<row>,<id>" + rest, "differs in every row", none},
		"a feed's number":         {"entity_id,label,t,lon,lat", "<feed>,<id>" + rest, "jumps back and forth", none},
		"a shared name":           {"name,tag,t,lon,lat", "Bo,<id>" + rest, "several places at once", none},
		"a shared name, no other": {"name,ring,t,lon,lat", "Bo,<id>" + rest, "several places at once", none},
		"no name at all":          {"kind,boat,t,lon,lat", "ferry,<id>" + rest, `"boat" was taken`, none},
		"a feed, no other name":   {"id,fleet,t,lon,lat", "<feed>,<id>" + rest, "jumps back and forth", none},
		"an empty column":         {"vehicle_id,label,t,lon,lat", ",<id>" + rest, "is empty", none},
		"trips of a vehicle":      {"vehicle_id,trip_id,t,lon,lat", "<id>,<id><04>" + rest, "", none},
	})
}

func TestTripsThatRecurAreNoEntities(t *testing.T) {
	text := "vehicle_id,trip_id,t,x,y\n"
	for i := range 60 {
		trip := i / 10 % 3
		text += fmt.Sprintf("bus,%d,%d,%d,5\n", trip, 60*i, 50_000*trip+100*(i%10))
	}
	require.Equal(t, []string{"bus"}, ids(mustLoad(t, text, Options{})))
}

func TestASnapshotWithFinerTimesIsOnlyDoubted(t *testing.T) {
	trace := mustLoad(t, written("id,date,seen,lon,lat\n", "v<row>,2024-05-14,<iso>,<lon>,<lat>"), Options{})
	require.Contains(t, warnings(trace), "12 of 12 entities have one record")
}

func TestColumnsByNumber(t *testing.T) {
	numbered := Options{IDColumn: "3", TimeColumn: "4+5", XColumn: "2", YColumn: "1", Geo: new(true)}
	const row = "<lat>,<lon>,<id>,<2006-01-02>,<15:04:05>"
	checkSpellings(t, map[string]spelling{
		"a preamble with numbers": {"Tracks\nWGS 84\n0,2,255,7,0,0,2,8421376\n0", row, "", numbered},
		"a narrower header":       {"lat,lon", row, "", numbered},
	})
	ragged := strings.Replace(written("", row), "00\n", "00,stop,late\n", 3)
	requireConvoy(t, mustLoad(t, ragged, numbered))
	_, err := loadText(t, cleanConvoy(), Options{IDColumn: "1", TimeColumn: "2", XColumn: "3", YColumn: "9"})
	require.ErrorContains(t, err, "a position in columns 3 and 9")
}

func TestMarkedRowsAreSkipped(t *testing.T) {
	text := written("id,t,lon,lat,visible,algorithm.marked.outlier,manually-marked-valid\n", "<id>,<t>,<lon>,<lat>,TRUE,true,true") +
		"a,1715731150,9,9,FALSE,,\nb,1715731150,9,9,,true,\n"
	trace := mustLoad(t, text, Options{})
	requireConvoy(t, trace)
	require.Equal(t, []Skip{
		{`column "visible" marks it as bad`, 1, "standard input:14"},
		{`column "algorithm.marked.outlier" marks it as bad`, 1, "standard input:15"},
	}, trace.Skipped)
	checkSpellings(t, map[string]spelling{"all": {"id,t,lon,lat,valid", "<id>,<t>,<lon>,<lat>,0", "marks every row", Options{}}})
}

func TestOneFileForEachEntity(t *testing.T) {
	for name, c := range map[string]struct {
		header, template string
		options          Options
	}{
		"no id":          {"t,lon,lat,busy\n", "<id>|<t>,<lon>,<lat>,<feed>", Options{}},
		"a row number":   {"id,t,lon,lat\n", "<id>|<step>,<t>,<lon>,<lat>", Options{}},
		"no header":      {"", "<id>|<lat> <lon> <feed> <t>", Options{TimeColumn: "4", XColumn: "2", YColumn: "1", Geo: new(true)}},
		"the same id":    {"id,t,lon,lat\n", "<id>|1,<t>,<lon>,<lat>", Options{IDColumn: ":file"}},
		"JSON Lines":     {"", `<id>|{"t":<t>,"lon":<lon>,"lat":<lat>}`, Options{}},
		"a point column": {"t,geometry\n", "<id>|<t>,POINT(<lon> <lat>)", Options{}},
	} {
		t.Run(name, func(t *testing.T) {
			files := map[string]string{}
			for line := range strings.Lines(written("", c.template)) {
				files[line[:1]] += line[2:]
			}
			paths := writeFiles(t, "a.txt", c.header+files["a"], "b.txt.gz", gzipped(c.header+files["b"]))
			trace, err := Load(t.Context(), paths, c.options)
			require.NoError(t, err)
			requireConvoy(t, trace)
			if c.options.IDColumn != "" {
				trace, err = Load(t.Context(), paths, Options{})
				require.NoError(t, err)
				require.Contains(t, trace.Advice, "--id-column :file")
			}
		})
	}
	require.Equal(t, []string{"a/track", "b/track"}, entityNames([]string{"a/track.csv", "b/track.csv"}))
	require.Equal(t, []string{"taxi.1", "taxi.2", ""}, entityNames([]string{"taxi.1", "taxi.2", "-"}))
}

func TestSUMOsTableHasSeveralKindsInARow(t *testing.T) {
	trace := mustLoad(t, "timestep_time;container_id;container_x;container_y;person_id;person_x;person_y;vehicle_id;vehicle_x;vehicle_y\n"+
		"0;;;;7;1;2;7;3;4\n1;;;;;;;;;\n2;7;5;6;7;1;3;7;3;5\n", Options{})
	require.Equal(t, []string{"7", "container:7", "person:7"}, ids(trace))
	require.Equal(t, []Fix{fix(0, 1, 2), fix(2, 1, 3)}, trace.Tracks[2].Fixes)
	require.Empty(t, trace.Warnings)
}

func TestMidnightNeedsEvidence(t *testing.T) {
	for clocks, hours := range map[string]float64{
		"a06:00 a22:00 b06:00 b22:00":                      16,
		"a22:00 a06:00 a14:00 a01:00 a23:00 a03:00":        22,
		"a00:30 a23:00 a23:30":                             23,
		"a22:00 a23:00 a01:00 b00:30 b02:00":               4,
		"a00:30 a23:30 a00:00 a23:00":                      1.5,
		"a20:00 a04:00 a12:00 a20:00 a04:00 a12:00 b13:00": 41,
	} {
		text := "id,t,x,y\n"
		for record := range strings.FieldsSeq(clocks) {
			text += record[:1] + "," + record[1:] + ":00,1,2\n"
		}
		require.EqualValues(t, hours*3600*second, mustLoad(t, text, Options{}).Duration, clocks)
	}
}
