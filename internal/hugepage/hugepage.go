// Package hugepage allocates large slices that are about to be filled. Faulting their memory in
// 4 KiB at a time can cost more than filling it, so where it can, it asks for huge pages.
package hugepage

import "unsafe"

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
