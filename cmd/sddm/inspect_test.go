package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/require"
)

// executeAlone runs one command without the root.
func executeAlone(t *testing.T, cmd *cobra.Command, stdin string, args ...string) (stdout, stderr string, err error) {
	t.Helper()
	var out, messages strings.Builder
	cmd.SetArgs(append([]string{}, args...))
	cmd.SetIn(strings.NewReader(stdin))
	cmd.SetOut(&out)
	cmd.SetErr(&messages)
	cmd.SilenceUsage, cmd.SilenceErrors = true, true
	err = cmd.ExecuteContext(t.Context())
	return out.String(), messages.String(), err
}

const ferries = `Boat's name;when;lon;lat
Ada;03/04/2024 10:00:00;0,000;0,001
Ada;03/04/2024 10:10:00;0,000;0,028
Bo;03/04/2024 10:00:00;0,010;0,001
Bo;03/04/2024 10:05:00;0;0
Bo;03/04/2024 10:10:00;0,010;0,010
`

var ferryFlags = []string{"-", "--id-column", "Boat's name", "--time-column", "when", "--date-order", "dmy"}

func TestInspectForPeople(t *testing.T) {
	stdout, stderr, err := executeAlone(t, newInspectCommand(), ferries, ferryFlags...)
	require.NoError(t, err)
	require.Contains(t, stderr, "warning: skipped 1 record")
	require.Equal(t, `Format    csv, with jump motion
Columns   id        "Boat's name": given
          time      "when" (dates, dmy): given
          longitude "lon": by its name
          latitude  "lat": by its name
Entities  2, from "Ada" to "Bo"
Records   4, typically 600 s apart
Time      600 s from 2024-04-03T10:00:00Z
Extent    1112 m by 3002 m, about longitude 0.0050, latitude 0.0145
Speed     median 5 m/s while moving, top 5 m/s ("Ada")
Skipped   1 record: the position is unknown: at (0, 0) or off the globe (standard input:5)

To replay it:
  sddm replay - --date-order=dmy '--id-column=Boat'\''s name' --time-column=when --federates 2 --period 30 --visibility 2000 --diagonal 200
`, stdout)
}

func TestInspectAsJSON(t *testing.T) {
	stdout, _, err := executeAlone(t, newInspectCommand(), ferries, append([]string{"--json"}, ferryFlags...)...)
	require.NoError(t, err)
	require.Contains(t, stdout, `"format_version": 1`)
	var report inspection
	require.NoError(t, json.Unmarshal([]byte(stdout), &report))
	require.Equal(t, 2, report.Entities)
	require.Equal(t, 1, report.Skipped[0].Count)
	require.NotContains(t, report.Suggested.Command, "json")
}

func TestInspectShowsWhyAndWhatToTry(t *testing.T) {
	stdout, _, err := executeAlone(t, newInspectCommand(), "", "testdata/awkward/dayonly-a.csv")
	require.NoError(t, err)
	require.Contains(t, stdout, `time      "recorded_at" (dates): "date" holds only the day`)

	stdout, _, err = executeAlone(t, newInspectCommand(), "", "testdata/awkward/gap-a.csv")
	require.NoError(t, err)
	require.Contains(t, stdout, "Try       --max-gap 100\n")

	stdout, stderr, err := executeAlone(t, newInspectCommand(), "", "testdata/awkward/gap-a.csv", "--max-gap", "100")
	require.NoError(t, err)
	require.Contains(t, stdout, "--max-gap=100 --federates")
	require.Empty(t, stderr)
}

func TestInspectOneStillEntity(t *testing.T) {
	stdout, _, err := executeAlone(t, newInspectCommand(), "0 (1, 2)\n", "-")
	require.NoError(t, err)
	require.Contains(t, stdout, "nothing moves")
	require.Contains(t, stdout, "--federates 1 --period 1 --visibility 1 ")
}

func TestGeoFlagOverridesEitherWay(t *testing.T) {
	for _, c := range []struct {
		header, flag string
		projected    bool
	}{{"x,y", "--json", false}, {"x,y", "--geo", true}, {"lon,lat", "--json", true}, {"lon,lat", "--geo=false", false}} {
		stdout, _, err := executeAlone(t, newInspectCommand(), "id,t,"+c.header+"\na,0,8,50\n", "-", "--json", c.flag)
		require.NoError(t, err)
		require.Equal(t, c.projected, strings.Contains(stdout, "centre_lon_lat"), "%+v", c)
	}
}

func TestInspectNamesTheFlagThatSettlesADoubt(t *testing.T) {
	stdout, _, err := executeAlone(t, newInspectCommand(), ferries, ferryFlags[:5]...)
	require.ErrorContains(t, err, "--date-order")
	require.Empty(t, stdout)
}
