package stm

import (
	"iter"
	"slices"

	"github.com/google/btree"
)

const (
	longHistory = 128 // versions, beyond which shifting a slice costs more than a tree
	treeDegree  = 16
)

// A History is a step function of time from 0 on, which starts with the zero value. Unlike a
// [Timeline] it takes logarithmic time wherever it is written, and with one version it holds no pointer.
type History[V any] struct {
	last    Version[V]
	earlier *versions[V] // all before last; nil if there are none
}

// versions is in order of time: in a slice while they are few, and otherwise in a tree.
type versions[V any] struct {
	short []Version[V]
	long  *btree.BTreeG[Version[V]]
	first [1]Version[V] // the storage of short, until it has two
}

// Last returns the version that holds to the end of time.
func (h *History[V]) Last() Version[V] { return h.last }

// At returns the version that holds at t, which must not have been reclaimed.
func (h *History[V]) At(t Time) Version[V] {
	if t >= h.last.At || h.earlier == nil {
		return h.last
	}
	return h.earlier.at(t)
}

func (v *versions[V]) at(t Time) (found Version[V]) {
	if v.long != nil {
		v.long.DescendLessOrEqual(Version[V]{At: t}, func(version Version[V]) bool {
			found = version
			return false
		})
		return found
	}
	return v.short[max(v.after(t)-1, 0)]
}

// after returns the place in short of the first version later than t.
func (v *versions[V]) after(t Time) int {
	lo, hi := 0, len(v.short)
	for lo < hi {
		if mid := (lo + hi) / 2; v.short[mid].At <= t {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo
}

// Next returns the time of the first version after t, or Forever.
func (h *History[V]) Next(t Time) Time {
	if t >= h.last.At {
		return Forever
	}
	if h.earlier == nil {
		return h.last.At
	}
	return h.earlier.next(t, h.last.At)
}

func (v *versions[V]) next(t, otherwise Time) Time {
	if v.long != nil {
		next := otherwise
		v.long.AscendGreaterOrEqual(Version[V]{At: t + 1}, func(version Version[V]) bool {
			next = version.At
			return false
		})
		return next
	}
	if i := v.after(t); i < len(v.short) {
		return v.short[i].At
	}
	return otherwise
}

// From yields the version that holds at t, and all later ones. The history may be written meanwhile.
func (h *History[V]) From(t Time) iter.Seq[Version[V]] {
	return func(yield func(Version[V]) bool) {
		for at := t; at != Forever && yield(h.At(at)); {
			at = h.Next(at)
		}
	}
}

// Set makes a value hold from t until the next version. It replaces a version at t.
func (h *History[V]) Set(t Time, value V) {
	version := Version[V]{t, value}
	if t >= h.last.At {
		version, h.last = h.last, version
	}
	if version.At == h.last.At {
		return
	}
	if h.earlier == nil {
		h.earlier = new(versions[V])
		h.earlier.short = h.earlier.first[:0]
	}
	h.earlier.put(version)
}

func (v *versions[V]) put(version Version[V]) {
	if len(v.short) == longHistory {
		v.long = btree.NewG(treeDegree, func(a, b Version[V]) bool { return a.At < b.At })
		for _, old := range v.short {
			v.long.ReplaceOrInsert(old)
		}
		v.short = nil
	}
	if v.long != nil {
		v.long.ReplaceOrInsert(version)
		return
	}
	i := v.after(version.At)
	if i > 0 && v.short[i-1].At == version.At {
		v.short[i-1] = version
		return
	}
	v.short = slices.Insert(v.short, i, version)
	if len(v.short) > len(v.first) {
		clear(v.first[:]) // short has moved out, and this copy would keep its value alive
	}
}

// Reclaim forgets the versions that end at or before floor.
func (h *History[V]) Reclaim(floor Time) {
	switch v := h.earlier; {
	case v == nil:
	case h.last.At <= floor:
		h.earlier = nil
	case v.long != nil:
		inForce := v.at(floor).At
		for oldest, _ := v.long.Min(); oldest.At < inForce; oldest, _ = v.long.Min() {
			v.long.DeleteMin()
		}
	default:
		v.short = slices.Delete(v.short, 0, max(v.after(floor)-1, 0))
	}
}
