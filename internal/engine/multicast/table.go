package multicast

import (
	"slices"

	"github.com/sddm/sddm/internal/engine/groups"
)

// A table gives out group handles from 1, and uses those of closed groups again.
type table[T any] struct {
	entries []T
	free    []groups.Group
}

func (t *table[T]) add(entry T) (g groups.Group) {
	if last := len(t.free) - 1; last >= 0 {
		g, t.free = t.free[last], t.free[:last]
		*t.at(g) = entry
		return g
	}
	if len(t.entries) == cap(t.entries) {
		t.entries = slices.Grow(t.entries, len(t.entries)) // append would copy a large table many times over
	}
	t.entries = append(t.entries, entry)
	return groups.Group(len(t.entries))
}

func (t *table[T]) remove(g groups.Group) (entry T) {
	entry, *t.at(g) = *t.at(g), entry
	t.free = append(t.free, g)
	return entry
}

func (t *table[T]) at(g groups.Group) *T { return &t.entries[g-1] }

func (t *table[T]) len() int { return len(t.entries) - len(t.free) }
