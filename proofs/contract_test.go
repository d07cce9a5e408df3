package proofs

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/fdk"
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
	return script.Run(ctx, s, o)
}

func TestScenariosGiveTheirEventsUnderChaosAtEveryCell(t *testing.T) {
	paths, err := filepath.Glob("testdata/scenarios/*.jsonl")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile(path)
			require.NoError(t, err)
			s, err := scenario.Parse(strings.NewReader(string(text)))
			require.NoError(t, err)
			text, err = os.ReadFile(strings.TrimSuffix(path, ".jsonl") + ".expected")
			require.NoError(t, err)
			want, err := scenario.ReadEvents(strings.NewReader(string(text)))
			require.NoError(t, err)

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
