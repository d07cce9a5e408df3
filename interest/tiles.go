package interest

import (
	"iter"
	"math/bits"
)

// Tiles holds a T for each tile that is in use, by [Patch.Tile]. The zero value is empty.
//
// It is a hash table with linear probing rather than a Go map, as a look-up is then so short that the
// processor overlaps the cache misses of many.
type Tiles[T any] struct {
	slots []tileSlot[T] // a power of two in number, and at most half full
	shift uint          // turns a hash into a place among the slots
	tiles int

	lookUps, tilesAtSweep int // since and at the last sweep
}

type tileSlot[T any] struct {
	key  uint64
	tile *T // nil if the slot is empty
}

// slot returns the slot that has the key, or the empty one where it belongs.
func (t *Tiles[T]) slot(key uint64) *tileSlot[T] {
	for i := int(key * 0x9e3779b97f4a7c15 >> (t.shift & 63)); ; i = (i + 1) & (len(t.slots) - 1) {
		if s := &t.slots[i]; s.key == key || s.tile == nil {
			return s
		}
	}
}

// Find returns a tile, or nil if it is not in use.
func (t *Tiles[T]) Find(key uint64) *T {
	if t.tiles == 0 {
		return nil
	}
	return t.slot(key).tile
}

// Use returns a tile, which it makes if need be.
func (t *Tiles[T]) Use(key uint64) *T {
	t.lookUps++
	if tile := t.Find(key); tile != nil {
		return tile
	}
	if 2*(t.tiles+1) > len(t.slots) {
		t.Sweep(func(*T) bool { return true })
	}
	tile := new(T)
	*t.slot(key) = tileSlot[T]{key, tile}
	t.tiles++
	return tile
}

// Len returns the number of tiles in use.
func (t *Tiles[T]) Len() int { return t.tiles }

// All yields the tiles with their keys, in an order that depends only on the calls made.
func (t *Tiles[T]) All() iter.Seq2[uint64, *T] {
	return func(yield func(uint64, *T) bool) {
		for _, s := range t.slots {
			if s.tile != nil && !yield(s.key, s.tile) {
				return
			}
		}
	}
}

// Tidy calls Sweep if that costs little beside the look-ups since the last time.
func (t *Tiles[T]) Tidy(keep func(*T) bool) {
	const fewLookUps = 1024
	doubled := t.tiles > 2*t.tilesAtSweep
	if t.lookUps > 256*t.tilesAtSweep+fewLookUps || t.lookUps > fewLookUps && doubled {
		t.Sweep(keep)
		t.lookUps, t.tilesAtSweep = 0, t.tiles
	}
}

// Sweep drops the tiles that are not to be kept.
func (t *Tiles[T]) Sweep(keep func(*T) bool) {
	old, size := t.slots, bits.Len(uint(2*t.tiles+2))
	t.slots, t.shift, t.tiles = make([]tileSlot[T], 1<<size), uint(64-size), 0
	for _, s := range old {
		if s.tile != nil && keep(s.tile) {
			*t.slot(s.key) = s
			t.tiles++
		}
	}
}
