package main

import (
	"os"
	"runtime"
	"runtime/debug"

	"github.com/sddm/sddm/internal/hugepage"
)

const (
	ballastBytes   = 24 << 20
	bytesPerEntity = 8 << 10
	gcPercent      = 60 // a long run makes little garbage, so a tighter heap costs little
	// With fewer entities a federate's turn is so short that moving its data between cores takes longer.
	entitiesPerCore = 400
)

// tuneRuntime is whether this process is the command's alone, as it is not under test.
var tuneRuntime bool

// ballast is never touched, so it takes no memory. It spares a small run most garbage collections.
var ballast []byte

// tuneFor fits the Go runtime to a replay of so many entities, unless the usual variables say otherwise.
func tuneFor(entities int, local bool) {
	if !tuneRuntime || ballast != nil {
		return
	}
	if os.Getenv("GOMAXPROCS") == "" && local {
		runtime.GOMAXPROCS(min(runtime.GOMAXPROCS(0), 1+entities/entitiesPerCore))
	}
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(-1) // or each of the two allocations would start a collection
		defer debug.SetGCPercent(gcPercent)
	}
	ballast = make([]byte, ballastBytes)
	hugepage.Reserve(2*ballastBytes + int64(entities)*bytesPerEntity)
}
