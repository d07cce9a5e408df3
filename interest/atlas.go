package interest

import "math/bits"

// An atlas holds the tiles that are in use, by key. It is not a Go map because a look-up here is so
// short that the processor overlaps the cache misses of many.
type atlas[T any] struct {
	slots []atlasSlot[T] // a power of two in number, and at most half full
	shift uint
	tiles int

	// Sweeps are timed to cost a small share of the other work.
	work, lastSwept int
}

type atlasSlot[T any] struct {
	key  uint64
	tile *T
}

func newAtlas[T any]() (a atlas[T]) {
	a.rebuild(8, func(*T) bool { return true })
	return a
}

func (a *atlas[T]) home(key uint64) int { return int(key * 0x9e3779b97f4a7c15 >> (a.shift & 63)) }

// slot returns the slot that has the key, or the empty one where it belongs.
func (a *atlas[T]) slot(key uint64) *atlasSlot[T] {
	for i := a.home(key); ; i = (i + 1) & (len(a.slots) - 1) {
		if s := &a.slots[i]; s.key == key || s.tile == nil {
			return s
		}
	}
}

// tile returns the tile with that key, which it makes if need be.
func (a *atlas[T]) tile(key uint64) *T {
	a.work++
	if t := a.slot(key).tile; t != nil {
		return t
	}
	if a.tiles++; 2*a.tiles > len(a.slots) {
		a.rebuild(a.tiles, func(*T) bool { return true })
		a.tiles++
	}
	t := new(T)
	*a.slot(key) = atlasSlot[T]{key, t}
	return t
}

func (a *atlas[T]) preload(key uint64) uint64 { return a.slots[a.home(key)].key }

// sweep drops, now and then, the tiles that are not to be kept.
func (a *atlas[T]) sweep(keep func(*T) bool) {
	if a.work > 64*a.lastSwept+1024 || a.work > 1024 && a.tiles > 2*a.lastSwept {
		a.rebuild(a.tiles, keep)
		a.work, a.lastSwept = 0, a.tiles
	}
}

func (a *atlas[T]) rebuild(room int, keep func(*T) bool) {
	old, size := a.slots, bits.Len(uint(2*room))
	a.slots, a.shift, a.tiles = make([]atlasSlot[T], 1<<size), uint(64-size), 0
	for _, s := range old {
		if s.tile != nil && keep(s.tile) {
			*a.slot(s.key) = s
			a.tiles++
		}
	}
}
