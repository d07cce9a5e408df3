package stm

import (
	"iter"
	"slices"
)

// fewItems is how many an agenda may always keep room for.
const fewItems = 4096

// An Item is a value that is due at a time. Order breaks ties.
type Item[V any] struct {
	At    Time
	Order uint64
	Value V
}

func precedes(at Time, order uint64, other Time, otherOrder uint64) bool {
	return at < other || at == other && order < otherOrder
}

func (a *Item[V]) before(b *Item[V]) bool { return precedes(a.At, a.Order, b.At, b.Order) }

// An Agenda is a priority queue of items. Those that come in order cost constant time, and only
// stragglers go through a heap.
type Agenda[V any] struct {
	run        []Item[V] // run[head:] is in order, and the rest of the array zero
	head       int
	stragglers []Item[V] // a binary heap
	shrunk     bool      // run has once been moved to a smaller array as it emptied
}

// Push adds an item.
func (a *Agenda[V]) Push(at Time, order uint64, value V) { *a.Add(at, order) = value }

// Add adds an item, and returns its value, which is zero, to be filled in before the next call.
func (a *Agenda[V]) Add(at Time, order uint64) *V {
	n := len(a.run)
	if n > a.head && precedes(at, order, a.run[n-1].At, a.run[n-1].Order) {
		return a.addStraggler(at, order)
	}
	if n == cap(a.run) {
		a.makeRoom()
	}
	a.run = a.run[:len(a.run)+1]
	item := &a.run[len(a.run)-1]
	item.At, item.Order = at, order
	return &item.Value
}

func (a *Agenda[V]) makeRoom() {
	live := a.run[a.head:]
	if 4*len(live) >= 3*len(a.run) {
		a.resize()
		return
	}
	n := copy(a.run, live)
	clear(a.run[n:])
	a.run, a.head = a.run[:n], 0
}

func (a *Agenda[V]) resize() {
	live := a.run[a.head:]
	a.run, a.head = append(make([]Item[V], 0, max(4, 2*len(live))), live...), 0
}

// oversized reports whether the array is left from a burst, such as the start of a large model.
func (a *Agenda[V]) oversized(used int) bool { return cap(a.run) > fewItems+4*used }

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
	value := a.First().Value
	a.Drop()
	return value
}

// Drop is Pop without the value.
func (a *Agenda[V]) Drop() {
	if a.stragglerIsFirst() {
		a.dropStraggler()
		return
	}
	a.run[a.head] = Item[V]{}
	a.head++
	if a.head%fewItems == 0 && !a.shrunk && a.oversized(len(a.run)-a.head) {
		a.resize()
		a.shrunk = true // if it grows again, bursts are its habit
	}
	if a.head == len(a.run) {
		a.run, a.head = a.run[:0], 0
	}
}

// All yields every item, in no order. The agenda must not change meanwhile.
func (a *Agenda[V]) All() iter.Seq[*Item[V]] {
	return func(yield func(*Item[V]) bool) {
		for _, items := range [...][]Item[V]{a.run[a.head:], a.stragglers} {
			for i := range items {
				if !yield(&items[i]) {
					return
				}
			}
		}
	}
}

// DeleteFunc removes the items that are unwanted, and lets go of their memory.
func (a *Agenda[V]) DeleteFunc(unwanted func(Item[V]) bool) {
	kept := slices.DeleteFunc(slices.Concat(a.run[a.head:], a.stragglers), unwanted)
	*a = Agenda[V]{}
	for _, item := range kept {
		a.Push(item.At, item.Order, item.Value)
	}
}

// Len returns the number of items.
func (a *Agenda[V]) Len() int { return len(a.run) - a.head + len(a.stragglers) }

func (a *Agenda[V]) stragglerIsFirst() bool {
	return len(a.stragglers) > 0 && (a.head == len(a.run) || a.stragglers[0].before(&a.run[a.head]))
}

// The heap is written out because container/heap would allocate for every item.
func (a *Agenda[V]) addStraggler(at Time, order uint64) *V {
	item := Item[V]{At: at, Order: order}
	heap := append(a.stragglers, item)
	i := len(heap) - 1
	for ; i > 0 && item.before(&heap[(i-1)/2]); i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i], a.stragglers = item, heap
	return &heap[i].Value
}

func (a *Agenda[V]) dropStraggler() {
	heap, n := a.stragglers, len(a.stragglers)-1
	last := heap[n]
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
}
