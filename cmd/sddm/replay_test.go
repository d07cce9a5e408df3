package main

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/workloads/replay"
)

func TestThesisLargeHasTheThesisFigures(t *testing.T) {
	t.Parallel()
	s := sddm(t, "replay --json --workload thesis-large").summary(t)
	require.Len(t, s.PerFederate, 8)
	for _, f := range s.PerFederate {
		assert.EqualValues(t, 46_760, f.Sends+f.Resends)
		assert.EqualValues(t, 140, f.Joins)
		assert.Zero(t, f.Retractions)
	}
}

const churn = "replay --json --verify --workload churn --lookahead 200 --duration 900"

// Whoever first passes a grant sends updates before the others can have moved for that time, so
// some race is lost however the federates are scheduled.
func TestChurnIsMendedByResendsAndRetractions(t *testing.T) {
	t.Parallel()
	s := sddm(t, churn).summary(t)
	assert.Equal(t, &replay.Verdict{Exact: true}, s.Verdict)
	assert.Positive(t, s.Resends)
	assert.Positive(t, s.Retractions)
	assert.LessOrEqual(t, s.Extra, s.Deliveries*60/100)
}

func TestVerifyFailsTheUnsynchronizedBaseline(t *testing.T) {
	t.Parallel()
	e := sddm(t, churn+" --mode unsync").requireStatus(t, exitDiffers)
	assert.Contains(t, e.stderr, "differs from the oracle")
	var v replay.Verdict
	require.NoError(t, json.Unmarshal([]byte(e.stdout), &v))
	assert.Positive(t, v.Missed)
}

func TestSeventyFederatesAgreeWithTheOracle(t *testing.T) {
	t.Parallel()
	e := sddm(t, "replay --verify --federates 70 --duration 300 --lookahead 100 --chaos 1").requireStatus(t, 0)
	assert.Contains(t, e.stdout, "160 entities on 70 federates")
	assert.Contains(t, e.stdout, "exactly the sequential run: 0 missed, 0 unexpected")
	assert.LessOrEqual(t, strings.Count(e.stdout, "\n"), 24, "the summary fits a screen")
}

// deliveriesOf replays a CSV trace, and returns the rows of --deliveries.
func deliveriesOf(t *testing.T, content, flags string) []string {
	t.Helper()
	output := filepath.Join(t.TempDir(), "seen.csv")
	sddm(t, "replay --verify "+flags, writeTemp(t, "trace.csv", content), "--deliveries", output).requireStatus(t, 0)
	rows := strings.Split(strings.TrimSpace(readText(t, output)), "\n")
	require.Equal(t, "federate,time,entity", rows[0])
	return rows[1:]
}

func TestAssignChoosesTheOwners(t *testing.T) {
	t.Parallel()
	const square = "id,time,x,y,side\na,0,1,1,west\nb,0,900,1,east\nc,0,901,5,west\nd,0,2,5,west\n"
	// Everything is in sight, so each federate receives just the entities of the other.
	for flags, want := range map[string]string{
		"":                     "0,0,c 0,0,d 1,0,a 1,0,b",
		"--assign round-robin": "0,0,b 0,0,d 1,0,a 1,0,c",
		"--assign area":        "0,0,b 0,0,c 1,0,a 1,0,d",
		"--assign-column side": "0,0,a 0,0,c 0,0,d 1,0,b",
	} {
		assert.Equal(t, strings.Fields(want), deliveriesOf(t, square, "--federates 2 "+flags), flags)
	}
}

func TestIDsStayTextInDeliveries(t *testing.T) {
	t.Parallel()
	const hostile = "id,time,x,y\n" + `=1+1,0,1,1
"say ""hi"", <b>",0,2,2
`
	assert.Equal(t, []string{`0,0,"say ""hi"", <b>"`, `1,0,'=1+1`}, deliveriesOf(t, hostile, "--federates 2"))
}

func TestWarningsComeWhenTheDefaultsDoNotSuit(t *testing.T) {
	t.Parallel()
	const (
		brief = "0 0 (0,0)\n1 0 (9000,0)\n2 0 (30000,0)\n0 5 (1,0)\n"
		apart = "0 0 (0,0)\n1 0 (90000,0)\n0 60 (1,0)\n"
		near  = "0 0 (0,0)\n1 0 (10,0)\n0 60 (1,0)\n"
	)
	for _, c := range []struct{ trace, settled, warning string }{
		{brief, "--period 1", "each entity sends one update at most"},
		{apart, "--visibility 10km", "nothing was delivered"},
		{near, "--visibility 10km", "everything is visible to all"},
	} {
		path := writeTemp(t, "mobility.in", c.trace)
		assert.Contains(t, sddm(t, "replay --json", path).requireStatus(t, 0).stderr, c.warning)
		assert.Empty(t, sddm(t, "replay "+c.settled, path).requireStatus(t, 0).stderr)
	}
	assert.Contains(t, sddm(t, "replay --federates 1", writeTemp(t, "mobility.in", near)).stderr, "only one federate has entities")
}

func TestBadFlagsGiveStatusTwoAndTheCause(t *testing.T) {
	t.Parallel()
	for line, cause := range map[string]string{
		"replay --federates 0":                   "--federates must be above 0",
		"replay --federates 16385 absent.csv":    "from 1 to 16384",
		"replay --period 0":                      "--period must be above 0",
		"replay --period soon":                   `"soon" for "--period"`,
		"replay --lookahead -1":                  `"-1" for "--lookahead"`,
		"replay --visibility NaN":                `"NaN" for "--visibility"`,
		"replay --period 1us":                    "the limit of",
		"replay --mode fast":                     "sync or unsync",
		"replay --motion warp":                   "--motion",
		"replay --assign column":                 "--assign-column",
		"replay --workload vast":                 "unknown workload",
		"replay --workload churn trace.csv":      "cannot go with a trace",
		"replay --colour":                        "unknown flag: --colour",
		"replay --processes 0":                   "at least 1",
		"replay --processes 9":                   "more than the 8 federates",
		"replay --processes 2 --transport local": "--processes needs NATS",
		"replay --only 0":                        "give --nats URL",
		"replay --metrics nowhere":               "--metrics",
		"replay --deliveries absent/seen.csv":    "there is no folder absent",
		"replay absent.csv":                      "absent.csv",
		"script absent.jsonl":                    "absent.jsonl",
		"script -":                               "the script is empty",
		"script - --cell 0":                      "--cell must be above 0",
		"play":                                   `unknown command "play"`,
	} {
		e := sddm(t, line)
		assert.Equal(t, exitBadInput, e.status, line)
		assert.Contains(t, e.stderr, cause, line)
		assert.Empty(t, e.stdout, line)
	}
	url := startServer(t)
	assert.Contains(t, sddm(t, "replay --only 8 --nats", url).requireStatus(t, exitBadInput).stderr, "no federate 8")
	script := writeTemp(t, "pair.jsonl", twoFederates)
	assert.Contains(t, sddm(t, "script --only c --nats", url, script).requireStatus(t, exitBadInput).stderr, `no federate "c"`)
}

func TestDeliveriesCanTakeThePlaceOfTheSummary(t *testing.T) {
	t.Parallel()
	file := writeTemp(t, "seen.csv", "")
	sddm(t, "replay --duration 60 --deliveries", file).requireStatus(t, 0)
	assert.Equal(t, readText(t, file), sddm(t, "replay --duration 60 --deliveries -").requireStatus(t, 0).stdout)
}

func TestBadFilesAreNamedWithTheLineAndLeaveOutputAlone(t *testing.T) {
	t.Parallel()
	output := writeTemp(t, "seen.csv", "from a good run")
	for name, c := range map[string]struct{ content, message string }{
		"mobility.in": {"0 0 (0,0)\n1 0 (5,5)\n1 9 (5,north)\n", `mobility\.in\D+3\b.*north`},
		"trace.csv":   {"id,time,x,y\na,0,1,1\na,1,2,2\na,noon,3,3\n", `trace\.csv\D+4\b.*noon`},
		"traces.tar":  {"a.csv" + strings.Repeat("\x00", 252) + "ustar", `traces\.tar.*a tar archive`},
		"empty.csv":   {"", `empty\.csv: there are no records`},
	} {
		e := sddm(t, "replay", writeTemp(t, name, c.content), "--deliveries", output)
		assert.Regexp(t, c.message, e.requireStatus(t, exitBadInput).stderr)
	}
	assert.Contains(t, sddm(t, "replay", output, "--deliveries", output).requireStatus(t, exitBadInput).stderr, "it is the input")
	assert.Equal(t, "from a good run", readText(t, output))

	e := sddm(t, "script", writeTemp(t, "pair.jsonl", twoFederates+"\n"+`{"fed":"a","op":"advance","to":1}`+"\n"+`{"fed":"a","op":"fly"}`))
	assert.Regexp(t, `pair\.jsonl: line 3: .*fly`, e.requireStatus(t, exitBadInput).stderr)
	assert.Empty(t, e.stdout, "nothing has run")
}
