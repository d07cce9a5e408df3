package trace

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestPosition(t *testing.T) {
	track := Track{Fixes: []Fix{{10, 0, 0, 0}, {20, 100, -10, 4}}}
	require.Equal(t, Fix{5, 0, 0, 0}, track.Position(5, Linear))
	require.Equal(t, Fix{15, 50, -5, 2}, track.Position(15, Linear))
	require.Equal(t, Fix{19, 0, 0, 0}, track.Position(19, Jump))
	require.Equal(t, Fix{20, 100, -10, 4}, track.Position(20, Jump))
	require.Equal(t, Fix{99, 100, -10, 4}, track.Position(99, Linear))
}

func TestExists(t *testing.T) {
	track := Track{Life: []Span{{2, 4}, {7, forever}}}
	for at, want := range map[int64]bool{1: false, 2: true, 3: true, 4: false, 7: true, forever: true} {
		require.Equal(t, want, track.Exists(at), "at %d", at)
	}
	require.True(t, (&Track{}).Exists(0))
}

func TestBounds(t *testing.T) {
	lo, hi := mustLoad(t, samples["csv"], Options{}).Bounds()
	require.Equal(t, fix(0, -5, 7.25), lo)
	require.Equal(t, fix(10, 40.5, 60), hi)
}

func TestEntityOrder(t *testing.T) {
	for given, want := range map[string]string{
		"10 2 7":                            "2 7 10",
		"10 2 a":                            "10 2 a",
		"3944e7 9 100":                      "100 3944e7 9",
		"99999999999999999999 5000000 8 -3": "-3 8 5000000 99999999999999999999",
		"10 7 007 -10 -9":                   "-10 -9 007 7 10",
		"10.0 9.0":                          "9.0 10.0",
		"b e\u0301 \u00e9 B":                "B b \u00e9",
	} {
		text := ""
		for id := range strings.FieldsSeq(given) {
			text += id + " 0 (1, 2)\n"
		}
		require.Equal(t, strings.Fields(want), ids(mustLoad(t, text, Options{})))
	}
	require.Contains(t, warnings(mustLoad(t, "7 (1, 2)\n07 (1, 2)\n", Options{})), `"07" and "7" are different entities`)
}

func TestAssign(t *testing.T) {
	text := "id,t,x,y,team\n"
	for i, team := range []string{"10", "9", "10", "9", "30", "9"} {
		text += fmt.Sprintf("%d,0,%d,%d,%s\n", i, i%2*1000, -i, team)
	}
	trace := mustLoad(t, text, Options{LabelColumn: "Team"})
	for _, c := range []struct {
		how       string
		federates int
		want      []int
	}{
		{"blocks", 4, []int{0, 0, 1, 2, 2, 3}},
		{"round-robin", 4, []int{0, 1, 2, 3, 0, 1}},
		{"area", 2, []int{0, 1, 0, 1, 0, 1}},
		{"area", 6, []int{2, 5, 1, 4, 0, 3}},
		{"column", 8, []int{1, 0, 1, 0, 2, 0}},
		{"column", 2, []int{0, 0, 0, 0, 1, 0}},
	} {
		how, err := ParseAssignment(c.how)
		require.NoError(t, err)
		owners, err := trace.Assign(how, c.federates)
		require.NoError(t, err)
		require.Equal(t, c.want, owners, "%v to %d", how, c.federates)
	}
	_, err := trace.Assign(Blocks, 0)
	require.Error(t, err)
	_, err = mustLoad(t, text, Options{}).Assign(ByColumn, 2)
	require.ErrorContains(t, err, "needs a trace with values in that column")
}

func TestProjection(t *testing.T) {
	const degree = 111_195.08
	trace := mustLoad(t, "id,t,lon,lat\na,0,10,59.9\na,1,12,60.1\n", Options{})
	require.Equal(t, &Location{11, 60}, trace.Centre)
	require.InDelta(t, degree/2, trace.Tracks[0].Fixes[1].X, 0.01)
	require.InDelta(t, degree/10, trace.Tracks[0].Fixes[1].Y, 0.01)
	require.Empty(t, trace.Warnings)

	across := mustLoad(t, "id,t,lon,lat\na,0,179.5,0\na,1,-178.5,0\n", Options{})
	require.Equal(t, &Location{-179.5, 0}, across.Centre)
	require.InDelta(t, degree, across.Tracks[0].Fixes[1].X, 0.01)

	require.Contains(t, warnings(mustLoad(t, "id,t,lon,lat\na,0,5,40\na,1,5,60\n", Options{})), "off by up to 29%")
}

func TestSurvey(t *testing.T) {
	var text strings.Builder // a column of 50 vehicles, 100 m apart, the last of them faster
	for step := range 101 {
		for i := range 50 {
			fmt.Fprintf(&text, "%d %d (%d, %d)\n", i, 7*step, 100*i, 14*step*(1+i/49))
		}
	}
	require.Equal(t, Survey{
		Fixes: 5050, MedianInterval: 7 * second, MedianSpeed: 2, TopSpeed: 4, Fastest: "49", Period: 5 * second, Visibility: 200,
	}, mustLoad(t, text.String(), Options{}).Survey())
}
