//go:build !linux

package hugepage

func advise([]byte) {}

func reservable() int64 { return 0 }
