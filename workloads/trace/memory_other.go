//go:build !linux

package trace

func systemMemoryLimit() int64 { return unlimited }
