package replay_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/checkpoint"
	"github.com/sddm/sddm/workloads/replay"
	"github.com/sddm/sddm/workloads/synthetic"
)

func builtInPlan(b *testing.B, name string) *replay.Plan {
	w, err := synthetic.Named(name)
	require.NoError(b, err)
	plan, err := replay.NewPlan(w.Trace(), replay.Settings{
		Federates: w.Federates, Period: w.Period, Lookahead: w.Period, Duration: w.Duration, Diagonal: w.Diagonal, Visibility: w.Visibility,
	})
	require.NoError(b, err)
	return plan
}

// BenchmarkWorkloads is also what tools/profile.sh trains the compiler on.
func BenchmarkWorkloads(b *testing.B) {
	for _, name := range []string{"thesis-large", "fcs", "churn", "large"} {
		b.Run(name, func(b *testing.B) {
			plan := builtInPlan(b, name)
			for b.Loop() {
				_, err := plan.Run(b.Context(), replay.Options{})
				require.NoError(b, err)
			}
		})
	}
}

func BenchmarkTenCheckpointsOfLarge(b *testing.B) {
	plan := builtInPlan(b, "large")
	for b.Loop() {
		place, err := checkpoint.Folder(b.TempDir())
		require.NoError(b, err)
		ten := fdk.Checkpoints{Store: checkpoint.NewStore(place, nil), Every: 290 * fdk.Second}
		_, err = plan.Run(b.Context(), replay.Options{Checkpoints: ten})
		require.NoError(b, err)
	}
}
