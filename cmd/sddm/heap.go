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

// A run makes little garbage, and new pages cost more than collections do. So the heap is kept tight.
const (
	bytesPerUpdate   = 2 << 10 // about what a replay needs for each update within the lookahead
	bytesPerFederate = 32 << 10

	smallHeapBytes = 16 << 20
	slackBytes     = 8 << 20 // about the least garbage that is worth a collection
	vastHeapBytes  = 1 << 30

	readingGCPercent, gcPercent, vastGCPercent = 300, 45, 25
)

var (
	// ownsProcess is set by main, so that tests leave the heap alone.
	ownsProcess bool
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
	if heapRoom() >= smallHeapBytes {
		debug.SetGCPercent(-1)
		memory.Reserve(smallHeapBytes)
		debug.SetGCPercent(readingGCPercent)
	}
})

// prepareHeap readies the heap for some federates of a replay.
func prepareHeap(p *replay.Plan, federates int) {
	prepareSmallHeap()
	if heapRoom() < smallHeapBytes || heapSized {
		return
	}
	heapSized = true
	updates := float64(len(p.Tracks)*federates/p.Federates) * max(1, float64(min(p.Lookahead, p.Duration))/float64(p.Period))
	growth := int64(min(updates*bytesPerUpdate+float64(federates)*bytesPerFederate, float64(heapRoom())))
	if growth > smallHeapBytes/4 {
		debug.SetGCPercent(-1)
		memory.Reserve(int(min(3*(smallHeapBytes+growth), heapRoom())))
	}
	var heap runtime.MemStats
	runtime.ReadMemStats(&heap)
	live := int64(heap.HeapAlloc)
	if growth <= vastHeapBytes {
		debug.SetGCPercent(int(min(max(gcPercent, 100*slackBytes/(live+growth)), readingGCPercent)))
		return
	}
	// The first collection waits until most of the growth is there, as those on the way would free little.
	debug.SetGCPercent(int(vastGCPercent + 100*(growth*2/3)/live))
	go func() { // a cleanup would tell too, but in a busy process only once the heap has grown as much again
		for stats := (debug.GCStats{}); stats.NumGC <= int64(heap.NumGC); debug.ReadGCStats(&stats) {
			time.Sleep(20 * time.Millisecond)
		}
		debug.SetGCPercent(vastGCPercent)
	}()
}
