package proofs

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/celfilter"
	"github.com/sddm/sddm/internal/base/seeded"
	"github.com/sddm/sddm/internal/script/scenario"
	"github.com/sddm/sddm/proofs/internal/scriptgen"
	"github.com/sddm/sddm/proofs/oracle"
	"github.com/sddm/sddm/workloads/script"
)

// TestMain makes every property the same on every run, unless flags ask otherwise.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.checks", "300"); err != nil {
		panic(err)
	}
	seeded.Main(m)
}

// The default, far smaller than any region, ordinary, and larger than the world.
var cells = []float64{0, 1e-4, 0.7, 10, 1e6}

// play fails rather than hangs if the federates wait for each other.
func play(s *scenario.Script, o script.Options) ([]scenario.Event, error) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	o.Federate = append([]fdk.Option{fdk.WithFilters(celfilter.Compile)}, o.Federate...)
	return script.Run(ctx, s, o)
}

// scenarioPaths lists the scenarios, those with options included.
func scenarioPaths(t *testing.T) (all []string) {
	for _, pattern := range []string{"testdata/scenarios/*.jsonl", "testdata/scenarios/options/*.jsonl"} {
		paths, err := filepath.Glob(pattern)
		require.NoError(t, err)
		require.NotEmpty(t, paths)
		all = append(all, paths...)
	}
	return all
}

func TestScenariosGiveTheirEventsUnderChaosAtEveryCell(t *testing.T) {
	for _, path := range scenarioPaths(t) {
		t.Run(strings.TrimPrefix(path, "testdata/scenarios/"), func(t *testing.T) {
			t.Parallel()
			s, want := scenarioWithEvents(t, path)
			for seed := range 20 {
				o := script.Options{Transport: fdk.Chaos(fdk.Local(), uint64(seed)), Cell: cells[seed%len(cells)]}
				got, err := play(s, o)
				require.NoError(t, err)
				require.NoError(t, scenario.Compare(want, got), "seed %d, cell %v", seed, o.Cell)
			}
		})
	}
}

func TestRandomScriptsAgreeWithTheOracle(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := scriptgen.Scripts().Draw(t, "script")
		o := script.Options{Cell: rapid.SampledFrom(cells).Draw(t, "cell")}
		if seed := rapid.Uint64Range(0, 3).Draw(t, "chaos"); seed > 0 {
			o.Transport = fdk.Chaos(fdk.Local(), seed)
		}
		got, err := play(s, o)
		require.NoError(t, err)
		require.NoError(t, scenario.Compare(oracle.Run(s), got), fmt.Sprint(s))
	})
}

var (
	scripts     = flag.Uint64("scripts", 200, "how many random scripts with options to run; a tenth as many run over NATS")
	firstScript = flag.Uint64("first-script", 0, "the seed of the first of them")
)

// agrees compares a run with the oracle's, given the starts that its joiners reported.
func agrees(s *scenario.Script, got []scenario.Event, err error) error {
	if err != nil {
		return err
	}
	return scenario.Compare(oracle.RunJoined(s, scenario.Starts(got)), got)
}

func TestRandomScriptsWithOptionsAgreeWithTheOracle(t *testing.T) {
	for seed := *firstScript; seed < *firstScript+*scripts; seed++ {
		check := func(s *scenario.Script) error {
			o := script.Options{Cell: cells[seed%uint64(len(cells))]}
			if seed%4 == 3 {
				o.Transport = fdk.Chaos(fdk.Local(), seed)
			}
			got, err := play(s, o)
			return agrees(s, got, err)
		}
		s := scriptgen.WithOptions(seed)
		err := check(s)
		if err != nil && !errors.Is(err, context.DeadlineExceeded) {
			s = scriptgen.Shrink(s, func(s *scenario.Script) bool { return check(s) != nil })
			err = errors.Join(err, check(s))
		}
		require.NoError(t, err, "seed %d\n%v", seed, s)
	}
}
