package main

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/sddm/sddm/internal/memory"
)

const (
	ballastBytes   = 24 << 20
	bytesPerEntity = 4 << 10 // about the least that a replay comes to
	gcPercent      = 60      // a long run makes little garbage, so a tight heap costs little
)

var (
	// ownsProcess is false where a test runs commands within its own.
	ownsProcess bool
	// ballast is never touched, so it takes no memory. It spares a small run most garbage collections.
	ballast []byte
)

// prepareHeap readies the heap for replays of so many entities, unless GOGC or a limit says otherwise.
// The first collection waits until it has about its full size, as those on the way would free little.
func prepareHeap(entities int) {
	expected := 2*ballastBytes + int64(entities)*bytesPerEntity
	if !ownsProcess || ballast != nil || os.Getenv("GOGC") != "" || expected > min(memory.Limit(), math.MaxInt)/4 {
		return
	}
	debug.SetGCPercent(-1)
	ballast = make([]byte, ballastBytes)
	memory.Reserve(int(expected) * 2)

	var heap runtime.MemStats
	runtime.ReadMemStats(&heap)
	debug.SetGCPercent(max(gcPercent, int(100*expected/int64(heap.HeapAlloc))-100))
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, gcPercent)
}
