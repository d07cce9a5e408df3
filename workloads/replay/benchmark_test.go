package replay_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/workloads/replay"
	"github.com/sddm/sddm/workloads/synthetic"
)

// BenchmarkWorkloads is also what scripts/profile.sh trains the compiler on.
func BenchmarkWorkloads(b *testing.B) {
	for _, name := range []string{"thesis-large", "fcs", "churn", "large"} {
		b.Run(name, func(b *testing.B) {
			w, err := synthetic.Named(name)
			require.NoError(b, err)
			plan, err := replay.NewPlan(w.Trace(), replay.Settings{
				Federates: w.Federates, Period: w.Period, Lookahead: w.Period, Duration: w.Duration, Diagonal: w.Diagonal, Visibility: w.Visibility,
			})
			require.NoError(b, err)
			for b.Loop() {
				_, err := plan.Run(b.Context(), replay.Options{})
				require.NoError(b, err)
			}
		})
	}
}
