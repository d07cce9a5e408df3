package stm

// An Item is a value that is due at a time. Order breaks ties.
type Item[V any] struct {
	At    Time
	Order uint64
	Value V
}

func (a *Item[V]) before(b *Item[V]) bool {
	return a.At < b.At || a.At == b.At && a.Order < b.Order
}

// An Agenda is a priority queue of items. Those that come in order cost constant time, and only
// stragglers go through a heap.
type Agenda[V any] struct {
	run        []Item[V] // run[head:] is in order
	head       int
	stragglers []Item[V] // a binary heap
}

// Push adds an item.
func (a *Agenda[V]) Push(at Time, order uint64, value V) {
	item := Item[V]{at, order, value}
	n := len(a.run)
	if n > a.head && item.before(&a.run[n-1]) {
		a.pushStraggler(item)
		return
	}
	if n == cap(a.run) {
		a.makeRoom()
	}
	a.run = append(a.run, item)
}

func (a *Agenda[V]) makeRoom() {
	live := a.run[a.head:]
	if 2*len(live) >= len(a.run) {
		a.run = append(make([]Item[V], 0, max(4, 2*len(a.run))), live...)
	} else {
		a.run = a.run[:copy(a.run, live)]
		clear(live)
	}
	a.head = 0
}

// First returns the earliest item, valid until the next Push or Pop, or nil.
func (a *Agenda[V]) First() *Item[V] {
	switch {
	case a.stragglerIsFirst():
		return &a.stragglers[0]
	case a.head < len(a.run):
		return &a.run[a.head]
	}
	return nil
}

// Upcoming returns up to n of the items that came in order, earliest first, for a look ahead.
func (a *Agenda[V]) Upcoming(n int) []Item[V] { return a.run[a.head:min(a.head+n, len(a.run))] }

// Next returns the time of the earliest item, or Forever.
func (a *Agenda[V]) Next() Time {
	if first := a.First(); first != nil {
		return first.At
	}
	return Forever
}

// Pop removes the earliest item, which must exist, and returns its value.
func (a *Agenda[V]) Pop() V {
	if a.stragglerIsFirst() {
		return a.popStraggler()
	}
	value := a.run[a.head].Value
	a.run[a.head] = Item[V]{}
	if a.head++; a.head == len(a.run) {
		a.run, a.head = a.run[:0], 0
	}
	return value
}

// Len returns the number of items.
func (a *Agenda[V]) Len() int { return len(a.run) - a.head + len(a.stragglers) }

func (a *Agenda[V]) stragglerIsFirst() bool {
	return len(a.stragglers) > 0 && (a.head == len(a.run) || a.stragglers[0].before(&a.run[a.head]))
}

// The heap is written out because container/heap would allocate for every item.
func (a *Agenda[V]) pushStraggler(item Item[V]) {
	heap := append(a.stragglers, item)
	i := len(heap) - 1
	for ; i > 0 && item.before(&heap[(i-1)/2]); i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i], a.stragglers = item, heap
}

func (a *Agenda[V]) popStraggler() V {
	heap, n := a.stragglers, len(a.stragglers)-1
	value, last := heap[0].Value, heap[n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && heap[child+1].before(&heap[child]) {
			child++
		}
		if !heap[child].before(&last) {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i] = last
	heap[n] = Item[V]{}
	a.stragglers = heap[:n]
	return value
}
