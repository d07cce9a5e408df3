package simulator

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/script/scenario"
	"github.com/sddm/sddm/proofs/internal/scriptgen"
)

const defaultSeeds = 2000

var (
	first  = flag.Uint64("first", 0, "the first seed")
	seeds  = flag.Uint64("seeds", defaultSeeds, "how many seeds to run")
	shrink = flag.Bool("shrink", true, "shrink the script of a seed that fails")
)

// The streams of random numbers that one seed gives.
const (
	scriptStream = iota + 1
	conditionStream
	scheduleStream // and those after it
)

func conditionsFor(seed uint64, s *scenario.Script) conditions {
	return newDice(seed, conditionStream).conditions(s)
}

func TestEverySeedAgreesWithTheOracle(t *testing.T) {
	reached := tally{}
	for seed := *first; seed < *first+*seeds; seed++ {
		s := scriptFor(seed)
		if err := simulate(s, conditionsFor(seed, s), newDice(seed, scheduleStream), reached); err != nil {
			t.Errorf("seed %d fails; repeat it with -first %d -seeds 1\n%v", seed, seed, err)
			t.Fatal(explain(seed, s))
		}
	}
	for _, b := range branches {
		t.Logf("%9d times %s", reached[b], b)
		if *seeds >= defaultSeeds {
			assert.Positive(t, reached[b], "never reached: %s", b)
		}
	}
}

// These lie beyond the default seeds, and reach races of observers, handshakes and departures that few others do.
func TestRareSeedsAgreeWithTheOracle(t *testing.T) {
	for _, seed := range []uint64{4990, 5383, 6390, 15318, 69559, 71909, 88113} {
		s := scriptFor(seed)
		require.NoError(t, simulate(s, conditionsFor(seed, s), newDice(seed, scheduleStream), tally{}), "seed %d", seed)
	}
}

// explain shrinks the script of a seed that has failed. Any edit disturbs the schedule, so each
// smaller script gets several.
func explain(seed uint64, s *scenario.Script) string {
	const schedules = 40
	c := conditionsFor(seed, s)
	if !*shrink {
		return fmt.Sprintf("under %+v", c)
	}
	failure := func(s *scenario.Script) (err error) {
		for i := uint64(0); i < schedules && err == nil; i++ {
			err = simulate(s, c, newDice(seed, scheduleStream+i), tally{})
		}
		return err
	}
	s = scriptgen.Shrink(s, func(s *scenario.Script) bool { return failure(s) != nil })
	return fmt.Sprintf("under %+v it shrinks to this input for sddm script:\n%v\n%v", c, s, failure(s))
}

// The scenarios include the script of every bug that a seed has found.
func TestScenariosHoldUnderManySchedules(t *testing.T) {
	paths, err := filepath.Glob("../testdata/scenarios/*.jsonl")
	require.NoError(t, err)
	options, err := filepath.Glob("../testdata/scenarios/options/*.jsonl")
	require.NoError(t, err)
	paths = append(paths, options...)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		file, err := os.Open(path)
		require.NoError(t, err)
		s, err := scenario.Parse(file)
		require.NoError(t, err)
		require.NoError(t, file.Close())
		for seed := range uint64(1 + 2000/(1+len(s.Calls))) {
			require.NoError(t, simulate(s, conditionsFor(seed, s), newDice(seed, scheduleStream), tally{}), "%s, seed %d", path, seed)
		}
	}
}

func TestASeedAlwaysGivesTheSameRun(t *testing.T) {
	type fingerprint struct {
		reached  tally
		nextDraw uint64 // differs if the run drew more or fewer
	}
	run := func(seed uint64) fingerprint {
		s, d, reached := scriptFor(seed), newDice(seed, scheduleStream), tally{}
		require.NoError(t, simulate(s, conditionsFor(seed, s), d, reached), "seed %d", seed)
		return fingerprint{reached, d.Uint64()}
	}
	for seed := range uint64(100) {
		require.Equal(t, run(seed), run(seed), "seed %d", seed)
	}
}
