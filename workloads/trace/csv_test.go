package trace

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestCSVLayouts(t *testing.T) {
	const rows = "0,0,10.5,20\n1,0,-5,7.25\n0,10,40.5,60\n1,10,-5,7.25\n"
	const plain = "id,time,x,y\n" + rows
	numbered := Options{IDColumn: "1", TimeColumn: "2", XColumn: "3", YColumn: "4"}
	with := func(text string, changes ...string) string { return strings.NewReplacer(changes...).Replace(text) }
	for name, c := range map[string]struct {
		text    string
		options Options
	}{
		"semicolons":                {text: with(plain, ",", ";")},
		"decimal commas":            {text: with(plain, ",", ";", ".", ",")},
		"tabs":                      {text: with(plain, ",", "\t")},
		"bars":                      {text: with(plain, ",", "|")},
		"aligned with spaces":       {text: with(plain, ",", "   ", "\n", " \n ")},
		"spaces after commas":       {text: with(plain, ",", ", ")},
		"quoted decimal commas":     {text: `"` + strings.TrimSuffix(with(plain, ",", `" , "`, ".", ",", "\n", "\"\n\""), `"`)},
		"typographic minus":         {text: with(plain, "-", "−")},
		"exponents":                 {text: with(plain, "10.5", "1.05E+01", "-5", "-5e0")},
		"header spelt freely":       {text: " Vehicle ID , TIME (s),Pos_X,posY [m]\n" + rows},
		"commented header":          {text: "# id,time,x,y\n" + rows + "# the end\n"},
		"title and details":         {text: "sep=,\nExport of id time x y\nSite:,north,,\n,,,\n" + plain},
		"empty rows and columns":    {text: with(plain, "\n", ",\n,,,,\n")},
		"a row of totals":           {text: plain + "Total,20,41,94.5\n"},
		"header repeated":           {text: plain + plain},
		"row of units":              {text: "id,time,x,y\n,ms,m,m\n" + with(rows, ",10,", ",10000,")},
		"units in the header":       {text: "id,time_ms,x (km),y\n" + with(rows, ",10,", ",10000,", "10.5", "0.0105", "40.5", "0.0405", "-5", "-0.005")},
		"columns in other orders":   {text: "y,x,t,node\n20,10.5,0,0\n7.25,-5,0,1\n60,40.5,10,0\n7.25,-5,10,1\n"},
		"named by flags":            {"a,b,c,d\n" + rows, Options{IDColumn: "A", TimeColumn: "b", XColumn: "c", YColumn: "4"}},
		"no header":                 {rows, numbered},
		"numbers and a header":      {"a,b,c,d\n" + rows, numbered},
		"date and time apart":       {text: "id,date,time,x,y\n" + with(rows, ",0,", ",2024-01-31,23:59:55,", ",10,", ",2024-02-01,00:00:05,")},
		"a time on day zero":        {text: "id,date,time,x,y\n" + with(rows, ",0,", ",2024-01-31,1899-12-30 23:59:55,", ",10,", ",2024-02-01,1899-12-30 00:00:05,")},
		"a date at midnight":        {text: "id,date,time,x,y\n" + with(rows, ",0,", ",2024-01-31 00:00:00,23:59:55,", ",10,", ",2024-02-01 00:00:00,00:00:05,")},
		"AM and PM apart":           {text: "id,date,time,AM/PM,x,y\n" + with(rows, ",0,", ",2024-01-31,11:59:55,PM,", ",10,", ",2024-02-01,12:00:05,AM,")},
		"AM and PM behind a date":   {text: "id,time,half,x,y\n" + with(rows, ",0,", ",2024-01-31 12:59:55,PM,", ",10,", ",2024-01-31 01:00:05,PM,")},
		"offsets apart":             {"id,time,tz,x,y\n" + with(rows, ",0,", ",2024-03-31 00:00:00,+01:00,", ",10,", ",2024-03-31 01:00:10,+02:00,"), Options{TimeColumn: "time+tz"}},
		"date, time and zone apart": {"id,d,t,tz,x,y\n" + with(rows, ",0,", ",2024-03-31,01:59:55,CET,", ",10,", ",2024-03-31,03:00:05,CEST,"), Options{TimeColumn: "d+t+tz"}},
		"seconds since midnight":    {"id,d,t,x,y\n" + with(rows, ",0,", ",01/12/2024,86395,", ",10,", ",01/13/2024,5,"), Options{TimeColumn: "d+t", TimeUnit: "s"}},
		"two-digit years, compact":  {with(plain, ",0,", ",240131235955,", ",10,", ",240201000005,"), Options{DateOrder: YearFirst}},
		"spans as pandas has them":  {text: with(plain, ",0,", ",0 days 23:59:55,", ",10,", ",1 days 00:00:05,")},
		"row names as R has them":   {"id t x y\n7 0 0 10.5 20\n8 1 0 -5 7.25\n9 0 10 40.5 60\n10 1 10 -5 7.25\n", Options{IDColumn: "2", TimeColumn: "3", XColumn: "4", YColumn: "5"}},
		"dates among spaces":        {text: with(plain, ",0,", " 2024-01-31 23:59:55 ", ",10,", " 2024-02-01 00:00:05 ", ",", " ")},
		"a change of offset":        {text: with(plain, ",0,", ",2024-03-31 01:59:55+01,", ",10,", ",2024-03-31 03:00:05+02,")},
		"times of day":              {text: with(plain, ",0,", ",9:59:55,", ",10,", ",10:00:05,")},
		"minutes and seconds":       {with(plain, ",0,", ",01:55.0,", ",10,", ",02:05.0,"), Options{TimeUnit: "s"}},
		"a later date settles it":   {text: with(plain, ",0,", ",01/12/2024 23:59:55,", ",10,", ",01/13/2024 00:00:05,")},
		"a flag settles it":         {with(plain, ",0,", ",03/04/2024 23:59:55,", ",10,", ",04/04/2024 00:00:05,"), Options{DateOrder: DayFirst}},
	} {
		t.Run(name, func(t *testing.T) {
			trace := mustLoad(t, c.text, c.options)
			require.Equal(t, "csv", trace.Format)
			requireScene(t, trace)
		})
	}
}

func TestCSVChoosesTheEntityOverARowNumber(t *testing.T) {
	for _, name := range []string{"vehicle_id", "MMSI", "icao24", "individual-local-identifier", "TrackID"} {
		trace := mustLoad(t, "id,trip_id,"+name+",timestamp,LAT,LON\n1,9,3944e7,0,50,8\n2,9,3944e7,5,50,8.1\n", Options{})
		require.Equal(t, []string{"3944e7"}, ids(trace))
		require.Equal(t, []Column{{"id", name, ""}, {"time", "timestamp", "seconds"}, {"longitude", "LON", ""}, {"latitude", "LAT", ""}}, trace.Columns)
		require.Empty(t, trace.Warnings)
	}
}

func TestCSVIdsStayText(t *testing.T) {
	trace := mustLoad(t, "id,t,x,y\n=1+1,0,1,2\n\"a,\"\"b\"\"\nc\",0,1,2\n<b>,0,1,2\n5\" disk,0,1,2\nNA,0,1,2\n#7,0,1,2\n", Options{})
	require.Equal(t, []string{"#7", `5" disk`, "<b>", "=1+1", "NA", "a,\"b\"\nc"}, ids(trace))
}

func TestCSVIdsThatLookAlikeAreOneEntity(t *testing.T) {
	require.Equal(t, []string{"bus é"}, ids(mustLoad(t, "id,t,x,y\nbus\u00a0e\u0301,0,1,2\n bus é ,1,1,2\n", Options{})))
}

func TestCSVEntitiesExistFromFirstRecordToLast(t *testing.T) {
	trace := mustLoad(t, "id,t,x,y\na,5,0,0\na,1,0,0\nb,3,0,0\n", Options{})
	require.Equal(t, []Span{{0, 4*second + 1}}, trace.Tracks[0].Life)
	require.Equal(t, []Span{{2 * second, 2*second + 1}}, trace.Tracks[1].Life)
}

func TestCSVSkipsAndCountsRowsWithoutAFix(t *testing.T) {
	trace := mustLoad(t, "id,t,lon,lat\na,0,0,0\na,1,8,50\na,2,181,91\na,3,,\na,4,NA,NA\na,5,8,50\n,6,8,50\na,,8,50\n", Options{})
	require.Equal(t, []Fix{fix(0, 0, 0), fix(4, 0, 0)}, trace.Tracks[0].Fixes)
	require.Equal(t, []Skip{
		{"the position is unknown: at (0, 0) or off the globe", 2, "standard input:2"},
		{"no position", 2, "standard input:5"},
		{"no id", 1, "standard input:8"},
		{"no time", 1, "standard input:9"},
	}, trace.Skipped)
	require.Len(t, trace.Warnings, 4)
}

func TestCSVThousands(t *testing.T) {
	for row, want := range map[string]Fix{
		"1,234.5;2,000":     fix(0, 1234.5, 2000),
		"1.234,5;2.000":     fix(0, 1234.5, 2000),
		"1 234,5;2,000":     fix(0, 1234.5, 2),
		"1.234;2.000":       fix(0, 1.234, 2),
		"1,234,567;-12,000": fix(0, 1234567, -12000),
		"0,123;1,500":       fix(0, 0.123, 1.5),
	} {
		require.Equal(t, want, mustLoad(t, "id;t;x;y\na;0;"+row+"\n", Options{}).Tracks[0].Fixes[0], row)
	}
	require.Equal(t, &Location{8.125, 50.5}, mustLoad(t, "id;t;lon;lat\na;0;8,125;50,500\n", Options{}).Centre)
}

func TestCSVHemispheres(t *testing.T) {
	for text, want := range map[string]Location{
		"Latitude,N/S,Longitude,E/W\na,0,33,S,70,W":     {-70, -33},
		"lat,a,lon,b\na,0,33,n,70,west":                 {-70, 33},
		"lat,lon,lat_ref,LonHemisphere\na,0,-33,70,S,E": {70, -33},
		"lat,lon,direction\na,0,33,70,W":                {70, 33},
		"lon,lat,bound,wind\na,0,70,33,S,W":             {70, 33},
	} {
		require.Equal(t, &want, mustLoad(t, "id,t,"+text+"\n", Options{}).Centre, text)
	}
}

func TestCSVDoubtsOnlyWhatCouldMatter(t *testing.T) {
	for _, text := range []string{
		"id,time,tz,x,y\na,2024-03-31 01:59:00,+01:00,1,2\na,2024-03-31 01:59:30,+01:00,1,2\n",
		"id,time,tz,x,y\na,2024-03-31 00:59:00Z,+01:00,1,2\na,2024-03-31 01:01:00Z,+02:00,1,2\n",
		"id,day,t,x,y\na,1,0,1,2\na,1,5,1,2\n",
		"id,t,x [cm],y [cm]\na,0,810,5010\na,1,820,5020\n",
		"id,t,lon (WGS84),lat (WGS84)\na,0,8,50\n",
		"id;t;x;y\na;0;1.240;2.010\n",
	} {
		require.Empty(t, mustLoad(t, text, Options{}).Warnings, text)
	}
}

func TestCSVFilesShareOneDateOrder(t *testing.T) {
	paths := writeFiles(t, "a.csv", "id,date,x,y\na,12/01/2024,1,1\n", "b.csv", "x;y;date;id\n2;2;13/01/2024;a\n")
	trace, err := Load(t.Context(), paths, Options{})
	require.NoError(t, err)
	require.Equal(t, []Fix{fix(0, 1, 1), fix(86400, 2, 2)}, trace.Tracks[0].Fixes)
}

func TestCSVWarnings(t *testing.T) {
	for text, want := range map[string]string{
		"id,t,X,Y\na,0,8.1,50.1\na,1,8.2,50.2\n":     "look like longitude and latitude",
		"buoy_id,t,x,y\na,0,1,2\n":                   `column "buoy_id" was taken as the id`,
		"id,t,x,y,z\na,0,1,2,ground\n":               `column "z" has values that are not numbers`,
		"id,t,x,y,note\na,0,1,2\n":                   "4 of the header's 5 fields",
		"id,date,time,x,y\na,2024-01-31,830,1,2\n":   "--time-column date+time",
		"id,day,t,x,y\na,1,86000,1,2\na,2,100,1,2\n": `column "day" varies`,
		"id,t,x,y\na,45322.5,1,2\na,45322.625,1,2\n": "--time-unit d",
		"id,t,x (NM),y (NM)\na,0,1,2\n":              `column "x (NM)" was read as metres`,
		"id,t (1/10 s),x,y\na,0,1,2\n":               "no unit that is known",
		"id;t;x;y\na;0;950;2\na;1;1.240;2\n":         "--decimal comma",

		"id,vehicle,t,x,y\n1,car,0,1,2\n1,car,2,1,2\n2,car,1,1,2\n":                     `"id" tells more entities apart`,
		"id,t,utc_offset,x,y\na,2024-03-31 01:59,IST,1,2\na,2024-03-31 03:01,BST,1,2\n": `column "utc_offset" varies`,

		"id,t,x,y\n\xe9,0,1,2\n": "Windows-1252",
		"id,t,x,y\n7.0,0,1,2\n":  `keep their ".0"`,
		"id,t,x,y\n#7,0,1,2\n":   "not as comments",
		"id,t,x,y\na,0,1,2":      "cut off",
	} {
		require.Contains(t, warnings(mustLoad(t, text, Options{})), want)
	}
	require.Contains(t, warnings(mustLoad(t, "id,t,x,y,side\na,0,1,2,red\na,1,1,2,blue\n", Options{LabelColumn: "side"})), "keeps its first value")
}

func TestCSVRefusals(t *testing.T) {
	const header = "id,time,x,y\n"
	const start = header + "a,0,1,2\n"
	checkRefusals(t, []refusal{
		{"day or month", header + "a,03/04/2020,1,2\n", Options{}, `"03/04/2020" at standard input:2 the day and month could be either way round: settle it with --date-order dmy or --date-order mdy`},
		{"day or year", header + "a,21/03/17,1,2\n", Options{}, "--date-order dmy or --date-order ymd"},
		{"both orders", header + "a,13/01/2020,1,2\na,01/13/2020,1,2\n", Options{}, ":3: the date \"01/13/2020\" does not exist, or"},
		{"wrong order", header + "a,13/01/2020,1,2\n", Options{DateOrder: MonthFirst}, "with --date-order mdy"},
		{"serial days", header + "a,45322.54513889,1,2\n", Options{}, "--time-unit d"},
		{"date or count", header + "a,20240131,1,2\n", Options{}, "--date-order ymd or --time-unit s"},
		{"whole serial days", "id,date,x,y\na,45322,1,2\n", Options{}, "--time-unit d"},
		{"share of a day", "id,date,time,x,y\na,2024-01-31,0.25,1,2\n", Options{TimeColumn: "date+time"}, "--time-unit d"},
		{"date or milliseconds", header + "a,240131235950,1,2\n", Options{}, "--date-order ymd or --time-unit ms"},
		{"date and hour, or seconds", header + "a,2024013123,1,2\n", Options{}, "--date-order ymd or --time-unit s"},
		{"sign against hemisphere", "id,t,lat,NS,lon,EW\na,0,-33,N,70,W\n", Options{}, `:2: column "NS" is "N", which is no hemisphere for -33`},
		{"hours or minutes", header + "a,10:30,1,2\n", Options{}, "--time-unit m"},
		{"mixed times", start + "a,5,1,2\na,2024-01-31,1,2\n", Options{}, ":4: the time \"2024-01-31\" is unlike those before it"},
		{"seconds and milliseconds", header + "a,1706706300,1,2\na,1706706301000,1,2\n", Options{}, "which are seconds"},
		{"decimals or thousands", "id;t;x;y\na;0;1,234;5\n", Options{}, "--decimal comma"},
		{"both marks", "id;t;x;y\na;0;1.5;5\na;1;1,5;5\n", Options{}, ":3: column \"x\" is \"1,5\""},
		{"unquoted decimal commas", start + "a,1,1,5,2,5\n", Options{}, ":3: the row has 6 fields and the header 4"},
		{"cut off", "id,time,x,y,note\na,0,1,2,fine\na,1,1,2", Options{}, "is it cut off?"},
		{"short row", start + "a,1,1\n", Options{}, ":3: the row has 3 of the header's 4 fields"},
		{"word", start + "a,1,#VALUE!,2\n", Options{}, `:3: column "x" is "#VALUE!", which is not a number`},
		{"error value first", "x,y,id,t\n1,2,a,0\n#DIV/0!,2,a,1\n", Options{}, `:3: column "x" is "#DIV/0!"`},
		{"open quote", start + "\"a,1,1,2\na,2,1,2\n", Options{}, ":3: a quote is never closed"},
		{"stray quotes", start + "\"a,1,1,2\n\"a,2,1,2\n", Options{}, ":3: text follows the closing quote"},
		{"row number", "id,who,t,x,y\n1,a,0,1,2\n2,a,1,1,2\n", Options{}, "like a row number"},
		{"no id", "time,x,y\n0,1,2\n", Options{}, `:1: no column could be the id, and standard input has no name`},
		{"two candidates", "id,t,start_lon,start_lat,end_lon,end_lat\na,0,1,2,3,4\n", Options{}, `could be any of "start_lon", "end_lon"`},
		{"no such column", start, Options{XColumn: "east"}, `--x-column names the column "east"`},
		{"no header", "a,0,1,2\nb,0,1,2\n", Options{}, "by number from 1"},
		{"no rows", header, Options{}, "there are no records"},
		{"swapped", "id,t,lon,lat\na,0,30,-97\n", Options{}, "no records; skipped 1 record: the position is unknown"},
	})
}
