// Package memory asks the system how much memory there is, and for huge pages: faulting memory in
// 4 KiB at a time can cost more than filling it.
package memory

import (
	"math"
	"runtime"
	"runtime/debug"
	"unsafe"
)

const (
	unlimited = math.MaxInt64
	// Below this size a slice may not hold even one aligned huge page.
	worthwhileBytes = 4 << 20
)

// Limit returns the most bytes that this process can count on.
func Limit() int64 { return min(debug.SetMemoryLimit(-1), systemLimit()) }

// Huge is make([]T, n), for a slice that is about to be filled.
func Huge[T any](n int) []T {
	s := make([]T, n)
	if size := uintptr(n) * unsafe.Sizeof(*new(T)); size >= worthwhileBytes {
		advise(unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), size))
	}
	return s
}

// Reserve has about the next so many bytes that the heap grows by come as huge pages. What is never
// used costs only addresses. It runs the garbage collector, so it is for a program's main package.
func Reserve(bytes int) {
	if runtime.GOOS != "linux" {
		return
	}
	// In one piece, it would all be cleared, and so faulted in, if it began on a page that had been used.
	const pieceBytes = 2 * worthwhileBytes
	pieces := make([][]byte, 0, bytes/pieceBytes+1)
	for ; bytes > 0; bytes -= pieceBytes {
		pieces = append(pieces, Huge[byte](pieceBytes))
	}
	runtime.KeepAlive(pieces)
	runtime.GC() // the allocator now has those addresses free, and uses them before any new ones
}
