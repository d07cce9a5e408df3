//go:build unix

package fdk_test

import (
	"math"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// Costs below these are noise, and count as these.
const leastSeconds, leastHeap = 0.02, 1 << 20

// BenchmarkGrowth runs each case at its two sizes, and fails if its least cost grows past the limit:
//
//	go test ./fdk -run '^$' -bench Growth -benchtime 3x
func BenchmarkGrowth(b *testing.B) {
	for _, c := range growthCases() {
		b.Run(c.name, func(b *testing.B) {
			small, large := math.Inf(1), math.Inf(1)
			for b.Loop() {
				small, large = min(small, c.measure(b, c.n)), min(large, c.measure(b, c.n*c.factor))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(large/small, "growth")
			b.ReportMetric(float64(c.limit), "limit")
			if c.cost == heapCost {
				b.ReportMetric(large/(1<<20), "MiB")
			} else {
				b.ReportMetric(large, "seconds")
			}
			require.LessOrEqual(b, large/small, float64(c.limit), "from %.3g at size %d to %.3g at %d", small, c.n, large, c.n*c.factor)
		})
	}
}

func (c growthCase) measure(b *testing.B, n int) float64 {
	s := newScene(c.build, n)
	liveHeap() // so that this run does not pay for the garbage of the last
	began, used := time.Now(), processorTime(b)
	heap := s.play(b)
	switch c.cost {
	case cpuCost:
		return max((processorTime(b) - used).Seconds(), leastSeconds)
	case wallCost:
		return max(time.Since(began).Seconds(), leastSeconds)
	}
	return float64(max(heap, leastHeap))
}

func processorTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	require.NoError(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
