package hugepage

import (
	"math"
	"syscall"
)

// advise is only a hint, so failure does no harm. Large allocations start on a page.
func advise(memory []byte) { _ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE) }

// reservable returns a size that the system will not refuse, for a refusal ends the program.
func reservable() int64 {
	for _, resource := range []int{syscall.RLIMIT_AS, syscall.RLIMIT_DATA} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) != nil || limit.Cur != math.MaxUint64 {
			return 0
		}
	}
	var machine syscall.Sysinfo_t
	if syscall.Sysinfo(&machine) != nil || math.MaxInt == math.MaxInt32 {
		return 0
	}
	return int64(machine.Totalram) * int64(machine.Unit) / 4
}
