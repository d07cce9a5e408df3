package main

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"sync"

	"github.com/sddm/sddm/internal/base/memory"
	"github.com/sddm/sddm/workloads/replay"
)

const (
	ballastBytes     = 24 << 20
	smallHeapBytes   = 2 * ballastBytes
	smallGrowthBytes = 1 << 20 // what surely stays within the small heap
	bytesPerUpdate   = 2 << 10 // about the least that a replay needs for each update within the lookahead

	// A long run makes little garbage, so a tight heap costs little. Above vastHeapBytes, new pages
	// cost more than collections do.
	gcPercent, vastGCPercent = 45, 25
	vastHeapBytes            = 1 << 30
)

var (
	// ownsProcess is false where a test runs commands within its own.
	ownsProcess bool
	// ballast is never touched, so it takes no memory. It spares a small run most garbage collections.
	ballast []byte
	// heapSized is set once a plan has sized the heap. A study's later runs find it as they need it.
	heapSized bool
)

// heapRoom returns how much the heap may be readied for: none where GOGC says what to do.
var heapRoom = sync.OnceValue(func() int64 {
	if !ownsProcess || os.Getenv("GOGC") != "" {
		return 0
	}
	return min(memory.Limit(), math.MaxInt) / 4
})

// prepareSmallHeap readies the heap for the least of replays. That takes a collection, and so as long
// as reading a small trace: a command starts it in a goroutine of its own beforehand.
var prepareSmallHeap = sync.OnceFunc(func() {
	if heapRoom() < smallHeapBytes {
		return
	}
	percent := debug.SetGCPercent(-1)
	ballast = make([]byte, ballastBytes)
	memory.Reserve(smallHeapBytes)
	debug.SetGCPercent(percent)
})

// prepareHeap readies the heap for some federates of a replay. The first collection waits until it has
// about its full size, as those on the way would free little.
func prepareHeap(p *replay.Plan, federates int) {
	prepareSmallHeap()
	updates := float64(len(p.Tracks)*federates/p.Federates) * max(1, float64(min(p.Lookahead, p.Duration))/float64(p.Period))
	growth := int64(min(updates*bytesPerUpdate, float64(heapRoom())))
	if ballast == nil || heapSized {
		return
	}
	heapSized = true
	if growth > smallGrowthBytes {
		debug.SetGCPercent(-1)
		memory.Reserve(int(min(3*(smallHeapBytes+growth), heapRoom())))
	}
	var heap runtime.MemStats
	runtime.ReadMemStats(&heap)
	live, percent := int64(heap.HeapAlloc), gcPercent
	if live+growth > vastHeapBytes {
		percent = vastGCPercent
	}
	debug.SetGCPercent(max(percent, int(100*max(growth, ballastBytes)/live)))
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, percent)
}
