package main

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/sddm/sddm/internal/base/memory"
	"github.com/sddm/sddm/workloads/replay"
)

const (
	ballastBytes   = 24 << 20
	bytesPerUpdate = 4 << 10 // about the least that a replay needs for each update within the lookahead
	gcPercent      = 60      // a long run makes little garbage, so a tight heap costs little
)

var (
	// ownsProcess is false where a test runs commands within its own.
	ownsProcess bool
	// ballast is never touched, so it takes no memory. It spares a small run most garbage collections.
	ballast []byte
)

// prepareHeap readies the heap for some federates of a replay, unless GOGC or a limit says otherwise.
// The first collection waits until it has about its full size, as those on the way would free little.
func prepareHeap(p *replay.Plan, federates int) {
	if !ownsProcess || ballast != nil || os.Getenv("GOGC") != "" {
		return
	}
	updates := float64(len(p.Tracks)*federates/p.Federates) * max(1, float64(min(p.Lookahead, p.Duration))/float64(p.Period))
	room := min(memory.Limit(), math.MaxInt) / 4
	expected := int64(min(ballastBytes+max(ballastBytes, updates*bytesPerUpdate), float64(room)))
	if expected < 2*ballastBytes {
		return
	}
	debug.SetGCPercent(-1)
	ballast = make([]byte, ballastBytes)
	memory.Reserve(int(min(3*expected, room)))

	var heap runtime.MemStats
	runtime.ReadMemStats(&heap)
	debug.SetGCPercent(max(gcPercent, int(100*expected/int64(heap.HeapAlloc))-100))
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, gcPercent)
}
