package memory

import "syscall"

// advise is only a hint, so failure does no harm. Large allocations start on a page.
func advise(memory []byte) { _ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE) }
