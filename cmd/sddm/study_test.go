package main

import (
	"encoding/csv"
	"encoding/json"
	"html"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/cmd/sddm/internal/study"
	"github.com/sddm/sddm/fdk/groups"
	"github.com/sddm/sddm/internal/net/broker"
	"github.com/sddm/sddm/workloads/replay"
)

const smallInput = " --entities 24 --duration 300 "

type studyOutput struct {
	FormatVersion int `json:"format_version"`
	Vary          string
	Exact         bool
	Results       []struct {
		Scheme, Mode, Digest        string
		Federates                   int
		Lookahead, Cell, Visibility float64
		Mean, CI95                  struct{ Groups, Deliveries, Missed, Unexpected float64 }
		Runs                        []replay.Summary
	}
}

func studyJSON(t *testing.T, line string) (o studyOutput) {
	t.Helper()
	e := sddm(t, line+smallInput+"--json").requireStatus(t, 0)
	require.Empty(t, e.stderr, "no progress where there is no terminal")
	require.NoError(t, json.Unmarshal([]byte(e.stdout), &o))
	require.Equal(t, 1, o.FormatVersion)
	require.True(t, o.Exact)
	return o
}

func TestCompareRunsEverySchemeOnTheSameDeliveries(t *testing.T) {
	want := sddm(t, "replay --json"+smallInput).summary(t)
	for _, transport := range []string{"local", "nats"} {
		var schemes []string
		for _, r := range studyJSON(t, "compare --repeats 1 --nats-timeout 1m --transport "+transport).Results {
			schemes = append(schemes, r.Scheme)
			require.Equal(t, want.Digest, r.Digest)
			require.Equal(t, r.Scheme == "unicast", r.Mean.Groups == 0, "%s is really the scheme that ran", r.Scheme)
		}
		require.Equal(t, groups.Names(), schemes)
	}
}

func TestCompareForPeople(t *testing.T) {
	out := sddm(t, "compare --groups unicast,broadcast --repeats 2"+smallInput).requireStatus(t, 0).stdout
	require.Regexp(t, `(?m)^scheme +groups +at once .*\nunicast +0 .* ± .*\nbroadcast +1 .*\n\nMeans of 2 runs.*\nEvery run made the same`, out)
}

func TestAStudyThatDiffersGivesItsResultsAndStatus1(t *testing.T) {
	plan := &replay.Plan{}
	s := study.Compare(plan, []string{"region", "source"}, 1)
	s.Variants[0].Runs, s.Variants[1].Runs = []*replay.Summary{{Digest: "aa"}}, []*replay.Summary{{Digest: "bb"}}
	var out strings.Builder
	cmd, flags := newCompareCommand(), studyFlags{csv: filepath.Join(t.TempDir(), "costs.csv")}
	cmd.SetOut(&out)
	var failure statusError
	require.ErrorAs(t, flags.conclude(cmd, &input{}, "", s), &failure)
	require.Equal(t, exitDiffers, failure.status)
	require.Contains(t, out.String(), "NOT exact: the digests differ")
	require.Contains(t, readText(t, flags.csv), ",bb,")
}

func TestSweepAccountsForEveryDeliveryOfTheBaseline(t *testing.T) {
	o := studyJSON(t, "sweep --values 2m,500ms --repeats 2")
	require.Equal(t, "lookahead", o.Vary)
	require.Len(t, o.Results, 4)
	for i, lookahead := range []float64{0.5, 120} {
		sync, unsync := o.Results[2*i], o.Results[2*i+1]
		require.Equal(t, []string{"sync", "unsync"}, []string{sync.Mode, unsync.Mode})
		require.Equal(t, lookahead, unsync.Lookahead)
		require.Len(t, unsync.Runs, 2)
		require.Zero(t, sync.CI95.Deliveries)
		require.Equal(t, sync.Mean.Deliveries, unsync.Mean.Deliveries+unsync.Mean.Missed-unsync.Mean.Unexpected)
	}
}

func TestSweepVariesWhatItIsTold(t *testing.T) {
	const once = "sweep --mode sync --repeats 1 "
	cells := studyJSON(t, once+"--vary cell --values 2km,8km --groups fixed-grid").Results
	require.Equal(t, 8000.0, cells[1].Cell)
	require.Greater(t, cells[0].Mean.Groups, cells[1].Mean.Groups)
	sights := studyJSON(t, once+"--vary visibility --values 0,40km").Results
	require.Less(t, sights[0].Mean.Deliveries, sights[1].Mean.Deliveries)
	federations := studyJSON(t, once+"--vary federates --values 1,3").Results
	require.Equal(t, 3, federations[1].Runs[0].Federates)
}

func TestSweepWritesCSVAndCharts(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "new")
	out := sddm(t, "sweep --repeats 1 --csv -"+smallInput+"--charts", folder).requireStatus(t, 0).stdout
	rows, err := csv.NewReader(strings.NewReader(out)).ReadAll()
	require.NoError(t, err)
	require.Len(t, rows, 1+9*2)
	require.Subset(t, rows[0], []string{"lookahead", "mode", "wall_seconds", "wall_seconds_ci95", "missed", "unexpected"})
	require.Contains(t, readText(t, filepath.Join(folder, "lookahead-missed.svg")), "What unsync got wrong")
}

func TestStudiesRefuseBadFlags(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("trace.csv", []byte("id,time,x,y\na,0,1,1\n"), 0o600))
	for line, cause := range map[string]string{
		"compare --groups region,pigeon":          `"pigeon"`,
		"compare --groups source,source":          "source twice",
		"compare --groups=":                       "names no scheme",
		"compare --mode unsync":                   "sddm sweep measures it",
		"compare --repeats 0":                     "--repeats must be from 1",
		"compare --json --csv -":                  "cannot both have standard output",
		"compare --csv out --report ./out":        "cannot both write",
		"replay --deliveries out --report out":    "cannot both write",
		"replay --deliveries - --json":            "cannot both have standard output",
		"script - --only=":                        "--only names no federate",
		"compare trace.csv --csv trace.csv":       "it is the input",
		"replay trace.csv --report trace.csv":     "it is the input",
		"sweep --report absent/page.html":         "there is no folder absent",
		"sweep --report -":                        "the name of a file",
		"sweep --charts trace.csv":                "not a folder",
		"sweep --charts absent/charts":            "there is no folder absent",
		"sweep --mode both":                       "sync or unsync",
		"sweep --vary period":                     "lookahead, cell, visibility or federates",
		"sweep --lookahead 5":                     "what this sweep varies",
		"sweep --values=":                         "names no value",
		"sweep --values 10,0":                     "above 0",
		"sweep --values 1km":                      "expected seconds",
		"sweep --vary federates --values 2.5":     "a whole number",
		"sweep --vary federates --values 2,99999": "from 1 to 16384",
	} {
		e := sddm(t, line)
		require.Equal(t, exitBadInput, e.status, line)
		require.Contains(t, e.stderr, cause, line)
		require.Empty(t, e.stdout, line)
	}
}

func commandIn(page string) string {
	return html.UnescapeString(regexp.MustCompile(`<code>(.*)</code>`).FindStringSubmatch(page)[1])
}

func TestAReportQuotesItsCommand(t *testing.T) {
	t.Chdir(t.TempDir())
	const trace = "-Ada's $HOME.csv"
	require.NoError(t, os.WriteFile(trace, []byte("id,time,x,y\na,0,1,1\nb,0,5,5\n"), 0o600))
	sddm(t, "compare --report page.html --groups region,source --visibility 1km --json --geo=false --", trace).requireStatus(t, 0)
	require.Equal(t, `sddm compare './-Ada'\''s $HOME.csv' --report=page.html --groups=region,source --visibility=1000 --json --geo=false`,
		commandIn(readText(t, "page.html")))
}

func TestAReportHoldsNoSecret(t *testing.T) {
	t.Chdir(t.TempDir())
	const secret = "open-sesame"
	server, err := broker.Start(broker.Config{Token: secret})
	require.NoError(t, err)
	defer server.Close()
	for variables, access := range map[string]string{
		"NATS_URL first":             "--nats " + strings.Replace(server.URL(), "://", "://"+secret+"@", 1),
		"NATS_URL, NATS_TOKEN first": "--nats " + server.URL() + " --token " + secret,
	} {
		sddm(t, "replay --report page.html --federates 2 --nats-timeout 1m"+smallInput+access).requireStatus(t, 0)
		page := readText(t, "page.html")
		require.NotContains(t, page, secret)
		require.Contains(t, page, variables)
		require.True(t, strings.HasSuffix(commandIn(page), "--duration=300 --transport=nats"))
	}
}
