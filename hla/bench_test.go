package hla

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/workloads/synthetic"
	"github.com/sddm/sddm/workloads/trace"
)

// Replays take turns with the yardstick on the same trace, and the figures are medians. A replay's time
// includes its clients' work, and each is checked against the oracle.
func BenchmarkReplay(b *testing.B) {
	plain := filepath.Join(b.TempDir(), "plain")
	execute(b, "go", "build", "-o", plain, "../tools/plain")
	for _, name := range lines("thesis-large", "thesis-medium", "churn") {
		b.Run(name, func(b *testing.B) {
			r := newReplay(b, name, math.MaxInt64)
			want, arguments := r.expected(), r.plainArguments(b)
			var ours, yardstick, ratios []float64
			for b.Loop() {
				replayed := secondsOf(func() { require.Equal(b, want, r.run(b)) })
				computed := secondsOf(func() { execute(b, plain, arguments...) })
				ours, yardstick, ratios = append(ours, replayed), append(yardstick, computed), append(ratios, replayed/computed)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median(ours), "seconds")
			b.ReportMetric(median(yardstick), "plain-seconds")
			b.ReportMetric(median(ratios), "times-plain")
		})
	}
}

func (r *replay) plainArguments(b *testing.B) []string {
	save := func(name string, write func(io.Writer, *trace.Trace) error) string {
		var text bytes.Buffer
		require.NoError(b, write(&text, r.Trace()))
		path := filepath.Join(b.TempDir(), name)
		require.NoError(b, os.WriteFile(path, text.Bytes(), 0o600))
		return path
	}
	return lines(
		fmt.Sprint("-federates=", r.Federates), fmt.Sprint("-period=", r.Period/second), fmt.Sprint("-duration=", r.Duration/second),
		fmt.Sprint("-diagonal=", r.Diagonal), fmt.Sprint("-visibility=", r.Visibility),
		save("nodes.in", synthetic.WriteNodes), save("mobility.in", synthetic.WriteMobility),
	)
}

func execute(b *testing.B, program string, arguments ...string) {
	output, err := exec.CommandContext(b.Context(), program, arguments...).CombinedOutput()
	require.NoError(b, err, "%s", output)
}

func secondsOf(work func()) float64 {
	start := time.Now()
	work()
	return time.Since(start).Seconds()
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
