package proofs

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/groups"
	"github.com/sddm/sddm/fdk/natsnet"
	"github.com/sddm/sddm/internal/net/broker"
	"github.com/sddm/sddm/internal/net/broker/brokertest"
	"github.com/sddm/sddm/internal/script/scenario"
	"github.com/sddm/sddm/proofs/internal/scriptgen"
	"github.com/sddm/sddm/proofs/oracle"
	"github.com/sddm/sddm/workloads/replay"
	"github.com/sddm/sddm/workloads/script"
	"github.com/sddm/sddm/workloads/synthetic"
)

// A grouping is a scheme, and a limit on its groups.
type grouping struct {
	name   string
	scheme func() groups.Scheme
	limit  int
}

func (g grouping) String() string { return fmt.Sprintf("%s in a pool of %d", g.name, g.limit) }

func (g grouping) options() []fdk.Option {
	return []fdk.Option{fdk.WithGroups(g.scheme), fdk.WithMaxGroups(g.limit)}
}

// groupings returns every scheme with each of the limits.
func groupings(t *testing.T, limits ...int) (all []grouping) {
	for _, limit := range limits {
		for _, name := range groups.Names() {
			scheme, err := groups.Named(name)
			require.NoError(t, err)
			all = append(all, grouping{name, scheme, limit})
		}
		all = append(all,
			grouping{"timeline of 2", func() groups.Scheme { return groups.Timeline(2) }, limit},
			grouping{"timeline of 8", func() groups.Scheme { return groups.Timeline(8) }, limit},
			grouping{"destination with a cache of 1", func() groups.Scheme { return groups.Destination(1) }, limit},
		)
	}
	return all
}

func loopbackNATS(t *testing.T) fdk.Transport {
	transport, err := natsnet.Connect(brokertest.Start(t, broker.Config{}).URL())
	require.NoError(t, err)
	t.Cleanup(func() { transport.Close() })
	return transport
}

func scenarioWithEvents(t *testing.T, path string) (*scenario.Script, []scenario.Event) {
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	s, err := scenario.Parse(strings.NewReader(string(text)))
	require.NoError(t, err)
	text, err = os.ReadFile(strings.TrimSuffix(path, ".jsonl") + ".expected")
	require.NoError(t, err)
	want, err := scenario.ReadEvents(strings.NewReader(string(text)))
	require.NoError(t, err)
	return s, want
}

func TestScenariosGiveTheirEventsWithEveryScheme(t *testing.T) {
	paths, err := filepath.Glob("testdata/scenarios/*.jsonl")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	nats, all := loopbackNATS(t), groupings(t, 0, 1, 5)
	for n, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			s, want := scenarioWithEvents(t, path)
			for i, g := range all {
				o := script.Options{Federation: fmt.Sprint(n, "-", i), Cell: cells[(n+i)%len(cells)], Federate: g.options()}
				switch (i + len(all) - n%len(all)) % 15 { // each grouping gets its turn at the slower transports
				case 0:
					o.Transport = nats
				case 1, 2, 3:
					o.Transport = fdk.Chaos(fdk.Local(), uint64(i))
				}
				got, err := play(s, o)
				require.NoError(t, err, g)
				require.NoError(t, scenario.Compare(want, got), "%v, cell %v", g, o.Cell)
			}
		})
	}
}

func TestRandomScriptsAgreeWithTheOracleWithEveryScheme(t *testing.T) {
	all := groupings(t, 0, 1, 3, 50)
	rapid.Check(t, func(t *rapid.T) {
		s, g := scriptgen.Scripts().Draw(t, "script"), all[rapid.Uint64().Draw(t, "grouping")%uint64(len(all))]
		got, err := play(s, script.Options{Cell: rapid.SampledFrom(cells).Draw(t, "cell"), Federate: g.options()})
		require.NoError(t, err, g)
		require.NoError(t, scenario.Compare(oracle.Run(s), got), "%v\n%v", g, s)
	})
}

func workloadPlan(t *testing.T, name string, adjust func(*synthetic.Workload), cell float64, periodsAhead int64) *replay.Plan {
	w, err := synthetic.Named(name)
	require.NoError(t, err)
	adjust(&w)
	tracks := w.Trace()
	plan, err := replay.NewPlan(tracks, replay.Settings{
		Federates: w.Federates, Period: w.Period, Lookahead: periodsAhead * w.Period, Duration: w.Duration,
		Motion: tracks.Motion, Diagonal: w.Diagonal, Visibility: w.Visibility, Cell: cell, Teams: w.Teams,
	})
	require.NoError(t, err)
	return plan
}

func replayWith(t *testing.T, plan *replay.Plan, g grouping, transport fdk.Transport) *replay.Summary {
	outcomes, err := plan.Run(t.Context(), replay.Options{Transport: transport, Federation: g.String(), Federate: g.options()})
	require.NoError(t, err, g)
	return replay.Summarize(outcomes)
}

func TestEverySchemeReplaysAlikeAndKeepsWithinItsPool(t *testing.T) {
	plan := workloadPlan(t, "churn", func(w *synthetic.Workload) { w.Entities, w.Side, w.Duration = 80, 10_000, 20*w.Period }, 0, 3)
	want := replayWith(t, plan, grouping{scheme: groups.Unicast}, nil)
	require.Positive(t, want.Deliveries)
	check := func(g grouping, transport fdk.Transport) {
		got := replayWith(t, plan, g, transport)
		require.Equal(t, want.Digest, got.Digest, g)
		require.Equal(t, g.name != "unicast", got.Groups > 0, g)
		require.LessOrEqual(t, got.PeakGroups, got.Groups, g)
		require.LessOrEqual(t, got.Leaves, got.Joins, g)
		require.GreaterOrEqual(t, got.Sends+got.Resends, got.Deliveries+got.Extra+got.Duplicates, g)
		if g.limit > 0 {
			require.LessOrEqual(t, got.Groups, int64(g.limit), g)
			require.LessOrEqual(t, got.Joins-got.Leaves, int64(g.limit*plan.Federates), g)
		}
	}
	for _, g := range groupings(t, 0, 1, 7, 100) {
		check(g, nil)
	}
	nats := loopbackNATS(t)
	for _, g := range groupings(t, 0, 7) {
		check(g, nats)
	}
}

func TestFederatesCountASharedGroupAndEachJoinOnce(t *testing.T) {
	oneCell := workloadPlan(t, "thesis-large", func(w *synthetic.Workload) { w.Duration = 5 * w.Period }, 1e9, 1)
	for name, scheme := range map[string]func() groups.Scheme{
		"broadcast": groups.Broadcast, "fixed-grid": groups.FixedGrid, "dynamic-grid": groups.DynamicGrid,
	} {
		s := replayWith(t, oneCell, grouping{scheme: scheme}, nil)
		require.Equal(t, []int64{1, 1, int64(oneCell.Federates), 0}, []int64{s.Groups, s.PeakGroups, s.Joins, s.Leaves}, name)
	}
}

// The figures are from Table 17 of the thesis on dynamic grid-based data distribution management.
func TestTheDogfightUsesAsManyGridGroupsAsPublished(t *testing.T) {
	const seeds = 5
	for entities, published := range map[int]int64{10: 56_056, 20: 98_860, 30: 149_083} {
		t.Run(fmt.Sprint(entities, " entities"), func(t *testing.T) {
			t.Parallel()
			var fixed, dynamic int64
			for seed := range uint64(seeds) {
				plan := workloadPlan(t, "dogfight", func(w *synthetic.Workload) { w.Entities, w.Seed = entities, seed+1 }, 500, 1)
				fixed += replayWith(t, plan, grouping{scheme: groups.FixedGrid}, nil).Groups
				dynamic += replayWith(t, plan, grouping{scheme: groups.DynamicGrid}, nil).Groups
			}
			t.Logf("fixed %d, dynamic %.1f", fixed/seeds, float64(dynamic)/seeds)
			require.InEpsilon(t, published, fixed/seeds, 0.15)
			require.LessOrEqual(t, dynamic, fixed/50)
		})
	}
}
