package core

// An arena hands out short slices from shared chunks, which the collector frees once all are dropped.
type arena[T any] struct {
	free  []T
	chunk int // the length of the last chunk; it starts small, as most of many federates need little
}

// take returns room for n items, in chunks of up to most.
func (a *arena[T]) take(n, most int) []T {
	if n > len(a.free) {
		a.chunk = min(max(2*a.chunk, most/16), most)
		a.free = make([]T, max(n, a.chunk))
	}
	room := a.free[:n:n]
	a.free = a.free[n:]
	return room
}
