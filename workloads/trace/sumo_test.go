package trace

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func fcd(body string) string { return "<fcd-export>\n" + body + "\n</fcd-export>\n" }

func TestSUMOEntitiesLeaveAndComeBack(t *testing.T) {
	trace := mustLoad(t, fcd(`
		<timestep time="23:59:58"/>
		<timestep time="23:59:59"><vehicle id="a" x="1" y="2" z="3"><person id="a" x="1" y="2"/></vehicle></timestep>
		<timestep time="1:00:00:00"><vehicle id="a" x="2" y="2"/><container id="&lt;a&gt;" x="5" y="5"/></timestep>
		<timestep time="1:00:00:01"/>
		<timestep time="1:00:00:02.50"><vehicle id="a" x="9" y="2"/></timestep>`), Options{})
	require.Equal(t, []Track{
		{ID: "a", Fixes: []Fix{{0, 1, 2, 3}, fix(1, 2, 2), fix(3.5, 9, 2)}, Life: []Span{{0, 2 * second}, {3.5 * second, forever}}},
		{ID: "container:<a>", Fixes: []Fix{fix(1, 5, 5)}, Life: []Span{{second, 2 * second}}},
		{ID: "person:a", Fixes: []Fix{fix(0, 1, 2)}, Life: []Span{{0, second}}},
	}, trace.Tracks)
}

func TestSUMOGeo(t *testing.T) {
	const setting = "<!-- <configuration>\n<fcd-output.geo value=\"true\"/>\n</configuration> -->\n"
	degrees := fcd(`<timestep time="0"><vehicle id="a" x="13.5" y="52.5"/><vehicle id="b" x="13.6" y="52.5"/></timestep>`)
	metres := fcd(`<timestep time="0"><vehicle id="a" x="1350" y="525"/></timestep>`)
	require.NotNil(t, mustLoad(t, setting+degrees, Options{}).Centre)
	require.Nil(t, mustLoad(t, setting+degrees, Options{Geo: new(false)}).Centre)
	require.Nil(t, mustLoad(t, setting+metres, Options{}).Centre)
	require.NotNil(t, mustLoad(t, degrees, Options{Geo: new(true)}).Centre)
	require.Contains(t, warnings(mustLoad(t, degrees, Options{})), "--geo")
	_, err := loadText(t, metres, Options{Geo: new(true)})
	require.ErrorContains(t, err, "cannot be longitude and latitude")
}

func TestSUMORefusals(t *testing.T) {
	checkRefusals(t, []refusal{
		{"other XML", "<?xml version=\"1.0\"?>\n<routes/>", Options{}, ":2: this XML holds <routes>"},
		{"no position", fcd(`<timestep time="0"><vehicle id="a" speed="1"/></timestep>`), Options{}, ":2: a <vehicle> needs"},
		{"no timestep", fcd(`<vehicle id="a" x="1" y="1"/>`), Options{}, "outside any <timestep>"},
		{"bad time", fcd(`<timestep time="10:99:00"/>`), Options{}, "not hh:mm:ss"},
		{"cut between tags", "<fcd-export>\n<timestep time=\"0\">\n", Options{}, "ends within <timestep>"},
		{"cut in a tag", "<fcd-export>\n<timestep ti", Options{}, ":2: the file ends within a tag"},
		{"crossed tags", fcd(`<timestep time="0">`), Options{}, "malformed XML"},
	})
}
