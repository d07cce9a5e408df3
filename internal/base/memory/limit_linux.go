package memory

import (
	"bytes"
	"os"
	"strconv"
	"syscall"
)

// systemLimit returns the most memory that the machine, the container and ulimit leave
// this process.
func systemLimit() int64 {
	limit := uint64(unlimited)
	var machine syscall.Sysinfo_t
	if syscall.Sysinfo(&machine) == nil {
		limit = (uint64(machine.Totalram) + uint64(machine.Totalswap)) * uint64(machine.Unit) //nolint:unconvert // 32 bits on some systems
	}
	for _, path := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		if container, ok := firstNumberIn(path); ok {
			limit = min(limit, container)
		}
	}
	var rlimit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_DATA, &rlimit) == nil {
		limit = min(limit, rlimit.Cur)
	}
	if syscall.Getrlimit(syscall.RLIMIT_AS, &rlimit) == nil {
		// The Go runtime reserves much address space that it never fills.
		pages, _ := firstNumberIn("/proc/self/statm")
		limit = min(limit, rlimit.Cur-min(rlimit.Cur, pages*uint64(os.Getpagesize())))
	}
	return int64(max(limit, 1))
}

func firstNumberIn(path string) (uint64, bool) {
	text, err := os.ReadFile(path)
	if err != nil {
		return 0, false
	}
	first, _, _ := bytes.Cut(bytes.TrimSpace(text), []byte{' '})
	n, err := strconv.ParseUint(string(first), 10, 64)
	return n, err == nil
}
