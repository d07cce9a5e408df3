// Package hugepage allocates large slices that are about to be filled. Faulting their memory in
// 4 KiB at a time can cost more than filling it, so where it can, it asks for huge pages.
package hugepage

import (
	"runtime"
	"unsafe"
)

// Below this size a slice may not hold even one aligned huge page.
const worthwhileBytes = 4 << 20

// Make is make([]T, n).
func Make[T any](n int) []T {
	s := make([]T, n)
	if size := uintptr(n) * unsafe.Sizeof(*new(T)); size >= worthwhileBytes {
		advise(unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), size))
	}
	return s
}

// Reserve has about the next so many bytes that the heap grows by come as huge pages. What is never
// used costs only addresses. It runs the garbage collector, so it is for a program's main package.
func Reserve(bytes int64) {
	if bytes = min(bytes, reservable()); bytes >= worthwhileBytes {
		runtime.KeepAlive(Make[byte](int(bytes)))
		runtime.GC() // the allocator now has those addresses free, and uses them before any new ones
	}
}
