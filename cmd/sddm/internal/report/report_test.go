package report

import (
	"encoding/xml"
	"errors"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/cmd/sddm/internal/study"
	"github.com/sddm/sddm/workloads/replay"
	"github.com/sddm/sddm/workloads/synthetic"
	"github.com/sddm/sddm/workloads/trace"
)

// awkward has markup that must stay text, and words too long for a phone's line.
var awkward = Subject{
	Input:   `<img src="/fetched">&amp;` + strings.Repeat("long", 40) + ".csv",
	About:   `</title><script>document.title = "ran"</script>`,
	Command: "sddm sweep '</pre><b>" + strings.Repeat("x", 200) + "'",
}

func smallWorld(t *testing.T) (*trace.Trace, replay.Settings) {
	w, err := synthetic.Named("thesis-medium")
	require.NoError(t, err)
	w.Entities, w.Duration = 24, 300e6
	return w.Trace(), replay.Settings{Federates: 3, Period: 30e6, Lookahead: 30e6, Duration: w.Duration, Diagonal: 1000, Visibility: 10_000}
}

func planOf(t *testing.T, world *trace.Trace, s replay.Settings) *replay.Plan {
	plan, err := replay.NewPlan(world, s)
	require.NoError(t, err)
	return plan
}

func ran(t *testing.T, s *study.Study) *study.Study {
	require.NoError(t, s.Run(t.Context(), func(v *study.Variant, record bool, _ func(int64, int64)) ([]replay.Outcome, error) {
		return v.Plan.Run(t.Context(), replay.Options{Record: record})
	}, func(int64, int64) {}))
	return s
}

func swept(t *testing.T, w study.Sweep) *study.Study {
	s, err := w.Prepare(smallWorld(t))
	require.NoError(t, err)
	return ran(t, s)
}

func studyPage(t *testing.T, s *study.Study) string {
	var b strings.Builder
	require.NoError(t, Study(&b, awkward, s))
	return b.String()
}

func replayPage(t *testing.T, plan *replay.Plan, verdict *replay.Verdict) string {
	summary := ran(t, study.Compare(plan, []string{"region"}, 1)).Variants[0].Runs[0]
	summary.Verdict = verdict
	var b strings.Builder
	require.NoError(t, Replay(&b, awkward, plan, summary))
	return b.String()
}

var bothModes = []study.Mode{study.Sync, study.Unsync}

// sweepCharts is how many a sweep in bothModes has.
const sweepCharts = 8

func TestAReplayPageSaysWhetherTheRunWasExact(t *testing.T) {
	world, settings := smallWorld(t)
	plan := planOf(t, world, settings)
	require.Contains(t, replayPage(t, plan, nil), `finding unchecked">The deliveries have digest`)
	require.Contains(t, replayPage(t, plan, &replay.Verdict{Exact: true}), `finding passed">The run was exactly`)
	require.Contains(t, replayPage(t, plan, &replay.Verdict{Missed: 1200, Unexpected: 3}), `finding failed">NOT the sequential run: 1,200 missed, 3 unexpected`)
}

func TestAPageOfManyFederatesSaysThatItShowsSome(t *testing.T) {
	world, settings := smallWorld(t)
	settings.Federates, settings.Duration = 70, 0
	page := replayPage(t, planOf(t, world, settings), nil)
	require.Contains(t, page, "By federate, for 64 of the 70.")
	require.Contains(t, page, "and the same again up to 69")
}

func TestStandaloneChartsAreWellFormedAndStayInTheirFrame(t *testing.T) {
	for name, w := range map[string]study.Sweep{
		"one value, one run":   {Parameter: study.Cell, Values: []float64{500}, Modes: bothModes, Repeats: 1},
		"only zero":            {Parameter: study.Visibility, Values: []float64{0}, Modes: bothModes, Repeats: 2},
		"a wide range of logs": {Parameter: study.Visibility, Values: []float64{0.001, 1, 1e9}, Modes: bothModes, Repeats: 2},
	} {
		charts, err := Charts(swept(t, w))
		require.NoError(t, err, name)
		require.Len(t, charts, sweepCharts, name)
		for _, chart := range charts {
			require.Contains(t, chart.SVG(), "prefers-color-scheme: dark")
			dots := dotsOf(t, chart.SVG())
			require.Len(t, dots, 2*len(w.Values), name)
			for _, d := range dots {
				require.True(t, d.X > 0 && d.X < chartWidth && d.Y > 0 && d.Y < chartHeight, "%s: %s has a dot at %v", name, chart.Name, d)
			}
		}
	}
}

type dot struct {
	X     int    `xml:"cx,attr"`
	Y     int    `xml:"cy,attr"`
	Class string `xml:"class,attr"`
}

func dotsOf(t *testing.T, svg string) []dot {
	var drawing struct {
		Dots []dot `xml:"circle"`
	}
	require.NoError(t, xml.Unmarshal([]byte(svg), &drawing))
	return drawing.Dots
}

func TestASweepOfSyncAloneHasNoChartOfMistakes(t *testing.T) {
	page := studyPage(t, swept(t, study.Sweep{Parameter: study.Federates, Values: []float64{2, 4}, Modes: []study.Mode{study.Sync}, Repeats: 1}))
	require.NotContains(t, page, "unsync")
	require.Contains(t, page, "<dt>Federates</dt><dd>2 to 4</dd>")
}

func TestAxesHaveRoundTicks(t *testing.T) {
	for top, want := range map[float64]string{0: "0 1", 0.23: "0 0.05 0.1 0.15 0.2 0.25", 1000: "0 200 400 600 800 1k", 36_813: "0 10k 20k 30k 40k"} {
		var labels []string
		for _, tick := range fromZero(top).ticks {
			labels = append(labels, tick.Label)
		}
		require.Equal(t, want, strings.Join(labels, " "))
	}
	require.Equal(t, "1M", brief(999_999))
}

func TestTheMapOfAMillionEntitiesIsSmallAndShowsEveryFederate(t *testing.T) {
	world := &trace.Trace{Tracks: make([]trace.Track, 1_000_000)}
	zigzag := make([]trace.Fix, 100)
	for i := range zigzag {
		zigzag[i] = trace.Fix{At: int64(i), X: float64(i), Y: float64(i % 2 * 100)}
	}
	for i := range world.Tracks {
		world.Tracks[i].Fixes = zigzag
	}
	chart, err := trackMap(planOf(t, world, replay.Settings{Federates: 10, Assignment: trace.RoundRobin, Period: 100, Lookahead: 1, Duration: 100}))
	require.NoError(t, err)
	require.Less(t, len(chart.svg), 700_000)
	require.Contains(t, chart.note, "2,000 of the 1,000,000 entities")
	require.Contains(t, chart.note, "only the last part")
	shown := map[string]bool{}
	for _, d := range dotsOf(t, chart.svg) {
		shown[d.Class] = true
	}
	require.Len(t, shown, 10)
}

func TestASketchHasOnlyWhatIsReplayed(t *testing.T) {
	at := func(time int64) trace.Fix { return trace.Fix{At: time, X: float64(time)} }
	world := &trace.Trace{Tracks: []trace.Track{
		{Fixes: []trace.Fix{at(0), at(10), at(50), at(90)}, Life: []trace.Span{{Until: 11}, {From: 50, Until: math.MaxInt64}}},
		{Fixes: []trace.Fix{at(80)}, Life: []trace.Span{{From: 80, Until: 81}}},
	}}
	sketches := sketchTracks(planOf(t, world, replay.Settings{Federates: 1, Period: 1, Lookahead: 1, Duration: 70, Motion: trace.Linear}))
	require.Len(t, sketches, 1)
	require.Equal(t, [][]trace.Fix{{at(70), at(50)}, {at(10), at(0)}}, sketches[0].strokes)
}

func TestTheMapHasOneScaleAndNorthUp(t *testing.T) {
	still := func(x, y float64) trace.Track { return trace.Track{Fixes: []trace.Fix{{X: x, Y: y}}} }
	settings := replay.Settings{Federates: 1, Period: 1, Lookahead: 1}
	chart, err := trackMap(planOf(t, &trace.Trace{Tracks: []trace.Track{still(400, 100), still(0, 0)}}, settings))
	require.NoError(t, err)
	dots := dotsOf(t, chart.svg)
	require.InDelta(t, -4, float64(dots[1].X-dots[0].X)/float64(dots[1].Y-dots[0].Y), 0.05)

	for _, far := range []float64{0, 1e18} {
		chart, err = trackMap(planOf(t, &trace.Trace{Tracks: []trace.Track{still(far, -far)}}, settings))
		require.NoError(t, err)
		require.InDelta(t, mapSide/2, dotsOf(t, chart.svg)[0].X, 1, "a lone point is in the middle")
	}
}

func TestAFailedWriteIsReported(t *testing.T) {
	world, settings := smallWorld(t)
	full := errors.New("disk full")
	reader, writer := io.Pipe()
	require.NoError(t, reader.CloseWithError(full))
	require.ErrorIs(t, Study(writer, awkward, ran(t, study.Compare(planOf(t, world, settings), []string{"region"}, 1))), full)
}
