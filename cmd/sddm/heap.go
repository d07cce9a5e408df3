package main

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"sync"
	"time"

	"github.com/sddm/sddm/internal/base/memory"
	"github.com/sddm/sddm/workloads/replay"
)

const (
	ballastBytes     = 24 << 20
	smallHeapBytes   = 2 * ballastBytes
	smallGrowthBytes = 8 << 20 // what stays within the small heap
	bytesPerUpdate   = 2 << 10 // about the least that a replay needs for each update within the lookahead

	// A run makes little garbage, and new pages cost more than collections do. So the heap is kept
	// tight, and tighter above vastHeapBytes.
	gcPercent, vastGCPercent = 40, 25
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

// prepareHeap readies the heap for some federates of a replay.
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
	if growth <= vastHeapBytes {
		debug.SetGCPercent(gcPercent)
		return
	}
	// The first collection waits until most of the growth is there, as those on the way would free little.
	var heap runtime.MemStats
	runtime.ReadMemStats(&heap)
	debug.SetGCPercent(int(min(100*uint64(growth*2/3)/heap.HeapAlloc+vastGCPercent, math.MaxInt32)))
	go func() { // a cleanup would tell too, but in a busy process only once the heap has grown as much again
		for stats := (debug.GCStats{}); stats.NumGC <= int64(heap.NumGC); debug.ReadGCStats(&stats) {
			time.Sleep(20 * time.Millisecond)
		}
		debug.SetGCPercent(vastGCPercent)
	}()
}
