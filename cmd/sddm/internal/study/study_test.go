package study

import (
	"encoding/csv"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/workloads/replay"
	"github.com/sddm/sddm/workloads/trace"
)

// neighbours are two entities that see each other at four instants.
var (
	neighbours = &trace.Trace{Tracks: []trace.Track{{ID: "a", Fixes: []trace.Fix{{}}}, {ID: "b", Fixes: []trace.Fix{{X: 10}}}}}
	base       = replay.Settings{Federates: 2, Period: 30e6, Lookahead: 30e6, Duration: 90e6, Visibility: 1000}
)

func prepare(t *testing.T, w Sweep, settings replay.Settings) *Study {
	s, err := w.Prepare(neighbours, settings)
	require.NoError(t, err)
	return s
}

func comparison(t *testing.T, repeats int, schemes ...string) *Study {
	plan, err := replay.NewPlan(neighbours, base)
	require.NoError(t, err)
	return Compare(plan, schemes, repeats)
}

// runExactly gives every variant an exact run, which spoil may then change.
func runExactly(t *testing.T, s *Study, spoil func(v *Variant, first *replay.Outcome)) {
	require.NoError(t, s.Run(t.Context(), func(v *Variant, record bool, progress func(int64, int64)) ([]replay.Outcome, error) {
		exact := *v.Plan
		exact.Unsynchronized = false
		outcomes, err := exact.Run(t.Context(), replay.Options{Record: record, Progress: progress})
		require.NoError(t, err)
		spoil(v, &outcomes[0])
		return outcomes, nil
	}, func(int64, int64) {}))
}

func loseOne(o *replay.Outcome) { o.Deliveries, o.Digest = o.Deliveries[1:], o.Digest+1 }

func TestMarginsAreStudents(t *testing.T) {
	// The two-sided 95% points of t, as every table has them.
	for n, want := range map[int]float64{2: 12.706, 3: 4.303, 5: 2.776, 10: 2.262, 31: 2.042, 101: 1.984} {
		samples := make([]float64, n)
		samples[0] = float64(n) // so the mean and its standard error are both 1
		e := estimate(samples)
		require.InDelta(t, 1, e.Mean, 1e-12)
		require.InDelta(t, want, e.Margin, 0.0005, "%d samples", n)
	}
	require.Equal(t, Estimate{0.1, 0}, estimate([]float64{0.1, 0.1, 0.1}))
	require.False(t, estimate([]float64{7}).HasMargin())
}

func TestASumHasItsOwnMargin(t *testing.T) {
	v := Variant{Runs: []*replay.Summary{{Stats: fdk.Stats{Joins: 1, Leaves: 9}}, {Stats: fdk.Stats{Joins: 9, Leaves: 1}}}}
	require.Equal(t, Estimate{10, 0}, v.Estimate(Joins.Plus(Leaves)))
}

func TestRunsAreInterleaved(t *testing.T) {
	s := prepare(t, Sweep{Parameter: Lookahead, Values: []float64{60, 0.5, 60}, Modes: []Mode{Sync, Unsync}, Repeats: 2}, base)
	var order []string
	runExactly(t, s, func(v *Variant, _ *replay.Outcome) { order = append(order, s.Describe(v)) })
	round := []string{"sync at lookahead 0.5 s", "unsync at lookahead 0.5 s", "sync at lookahead 60 s", "unsync at lookahead 60 s"}
	require.Equal(t, round, order[:4])
	slices.Reverse(round)
	require.Equal(t, round, order[4:])
	require.EqualValues(t, 500_000, s.Variants[0].Plan.Lookahead)
}

func TestDefaultValuesSuitTheInput(t *testing.T) {
	values := func(p *Parameter, settings replay.Settings) (all []float64) {
		for _, v := range prepare(t, Sweep{Parameter: p, Modes: []Mode{Sync}}, settings).Variants {
			all = append(all, v.Value)
		}
		return all
	}
	require.Equal(t, []float64{1, 50, 100, 150, 200, 400, 600, 800, 1000}, values(Lookahead, base))
	require.Equal(t, []float64{125, 250, 500, 1000, 2000, 4000, 8000}, values(Cell, base))
	require.Equal(t, []float64{125, 250, 500, 1000, 2000, 4000}, values(Visibility, base))
	require.Equal(t, []float64{2}, values(Federates, base), "no more than the entities")

	brisk := base
	brisk.Period = 1e6
	require.Equal(t, []float64{0.0333, 1.67, 3.33, 5, 6.67, 13.3, 20, 26.7, 33.3}, values(Lookahead, brisk))
	brisk.Period, brisk.Duration = 1, 1
	require.Equal(t, 1e-6, values(Lookahead, brisk)[0])

	blind := base
	blind.Visibility = 0
	_, err := Sweep{Parameter: Visibility}.Prepare(neighbours, blind)
	require.ErrorContains(t, err, "give --values")
}

func TestOnlyTheBaselineMayMiss(t *testing.T) {
	w := Sweep{Parameter: Cell, Values: []float64{100, 200}, Modes: []Mode{Sync, Unsync}, Repeats: 2}
	secondRunLoses := func(mode Mode) *Study {
		s := prepare(t, w, base)
		runExactly(t, s, func(v *Variant, first *replay.Outcome) {
			if v.Mode() == mode && v.Value == 200 && len(v.Runs) == 1 {
				loseOne(first)
			}
		})
		return s
	}
	s := secondRunLoses(Unsync)
	require.NoError(t, s.Check())
	require.Contains(t, s.Finding(), "unsync at cell 200 m missed 0.5 deliveries a run and made 0 unexpected")
	require.Empty(t, s.Variants[3].digest())

	s = secondRunLoses(Sync)
	require.EqualError(t, s.Check(), "run 2 of sync at cell 200 m differs from the oracle: 1 missed, 0 unexpected")
	require.Contains(t, s.Finding(), "NOT exact")
}

func TestAComparisonFailsIfAnyRunHasAnotherDigest(t *testing.T) {
	s := comparison(t, 2, "one", "two")
	runExactly(t, s, func(v *Variant, first *replay.Outcome) {
		if v.Scheme == "two" && len(v.Runs) == 1 {
			first.Digest++
		}
	})
	require.ErrorContains(t, s.Check(), "the digests differ: run 2 of two gave")
	var b strings.Builder
	require.NoError(t, s.WriteJSON(&b, "input", ""))
	require.Contains(t, b.String(), `"exact":false`)
}

func TestAFailedRunEndsTheStudyAndNamesItsVariant(t *testing.T) {
	lost := errors.New("lost")
	err := comparison(t, 3, "one", "two").Run(t.Context(), func(*Variant, bool, func(int64, int64)) ([]replay.Outcome, error) { return nil, lost }, nil)
	require.ErrorIs(t, err, lost)
	require.EqualError(t, err, "one: lost")
}

// madeUp returns a comparison whose runs took 1 s, 2 s and so on.
func madeUp(t *testing.T, repeats int) *Study {
	s := comparison(t, repeats, "region")
	require.NoError(t, s.Run(t.Context(), func(v *Variant, _ bool, _ func(int64, int64)) ([]replay.Outcome, error) {
		took := time.Duration(len(v.Runs)+1) * time.Second
		return []replay.Outcome{{Stats: fdk.Stats{Sends: 12_345_678, Joins: int64(len(v.Runs) % 2)}, Done: time.Time{}.Add(took)}}, nil
	}, nil))
	return s
}

func TestTable(t *testing.T) {
	require.Equal(t, ""+
		"scheme  groups  at once  joins  leaves       sends  extra  resends  bytes       time (s)\n"+
		"region       0        0   0.33       0  12,345,678      0        0      0  2.000 ± 2.484\n", madeUp(t, 3).Table().String())
}

func TestCSVHasMarginsOnlyAfterSeveralRuns(t *testing.T) {
	cell := func(s *Study, column string) string {
		var b strings.Builder
		require.NoError(t, s.WriteCSV(&b))
		rows, err := csv.NewReader(strings.NewReader(b.String())).ReadAll()
		require.NoError(t, err)
		return rows[1][slices.Index(rows[0], column)]
	}
	s := madeUp(t, 3)
	for column, want := range map[string]string{"scheme": "region", "lookahead": "30", "cell": "1000", "sends": "12345678", "sends_ci95": "0", "wall_seconds": "2"} {
		require.Equal(t, want, cell(s, column), column)
	}
	require.Regexp(t, `^2\.4841`, cell(s, "wall_seconds_ci95"))
	require.Empty(t, cell(madeUp(t, 1), "wall_seconds_ci95"))
}

func TestMetricsHaveTheKeysAndValuesOfTheReplaySummary(t *testing.T) {
	s := prepare(t, Sweep{Parameter: Cell, Values: []float64{100}, Modes: []Mode{Sync}, Repeats: 1}, base)
	s.Variants[0].Runs = []*replay.Summary{{WallSeconds: 0.5, MaxError: new(2.5), Verdict: &replay.Verdict{Missed: 17, Unexpected: 18}, Stats: fdk.Stats{
		Updates: 1, Deliveries: 2, Sends: 3, Multicasts: 4, Resends: 5, Retractions: 6, Groups: 7, PeakGroups: 8,
		Joins: 9, Leaves: 10, Extra: 11, Duplicates: 12, RegionChanges: 13, LBTSRounds: 14, Bytes: 15, Repairs: 16,
		ReportBytes: 19, RegionBytes: 20,
	}}}
	var b strings.Builder
	require.NoError(t, s.WriteJSON(&b, "input", ""))
	for _, m := range s.metrics() {
		member := `"` + m.Key + `":` + plain(m.Of(s.Variants[0].Runs[0]))
		require.Equal(t, 2, strings.Count(b.String(), member), "%s belongs in the mean and in the run", member)
	}
	require.NotContains(t, b.String(), "ci95")
}

func TestCountsAreGroupedInThrees(t *testing.T) {
	for mean, want := range map[float64]string{999: "999", 1000: "1,000", 12_003_040.4: "12,003,040"} {
		require.Equal(t, want, Count(mean))
	}
}
