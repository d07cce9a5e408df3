package interest

import (
	"iter"
	"slices"

	"github.com/sddm/sddm/internal/base/invariant"
	"github.com/sddm/sddm/stm"
)

// Covers is the publishers' side of one tile: for each listener, the cells whose strength is above
// zero, over time. The zero value has no listener.
//
// An update region's cumulative strength for a listener is the number of its cells that the listener
// covers. Updates come nearly in order of time, so the covers of one span of time are kept side by side.
type Covers struct {
	from, until stm.Time // current is right over this span, which may be empty
	current     []Cover
	histories   []coverHistory // in the order of current
}

// A Cover is the cells of a tile that one listener covers.
type Cover struct {
	Cells    uint64
	Listener int
}

type coverHistory struct {
	from, until stm.Time // its entry in current is right over this span, which holds that of the Covers
	cells       stm.Timeline[uint64]
}

// Flip takes in a flip of this tile, and may forget that listener's cells before floor.
func (c *Covers) Flip(f *Flip, floor stm.Time) {
	i := 0
	for i < len(c.current) && c.current[i].Listener != f.Listener {
		i++
	}
	if i == len(c.current) {
		c.current = append(c.current, Cover{Listener: f.Listener})
		c.histories = append(c.histories, coverHistory{until: stm.Forever})
	}
	h := &c.histories[i]
	h.cells.Reclaim(floor)
	versions := h.cells.Edit(max(f.At, floor))
	for v := range versions {
		versions[v].Value ^= f.Cells
	}
	if f.At <= h.from {
		c.current[i].Cells ^= f.Cells
	} else {
		h.until, c.until = min(h.until, f.At), min(c.until, f.At)
	}
}

// At returns the covers at a time that has not been reclaimed. They are valid until the next call.
func (c *Covers) At(t stm.Time) []Cover {
	if t < c.from || t >= c.until {
		c.seek(t)
	}
	for i := 0; invariant.Enabled && i < len(c.current); i++ {
		invariant.Check(c.current[i].Cells == c.histories[i].cells.At(t), "the current covers are those of the histories")
	}
	return c.current
}

func (c *Covers) seek(t stm.Time) {
	c.from, c.until = 0, stm.Forever
	for i := range c.histories {
		h := &c.histories[i]
		if t < h.from || t >= h.until {
			cells, later := h.cells.From(t)
			c.current[i].Cells, h.from, h.until = cells, t, stm.Forever
			if len(later) > 0 {
				h.until = later[0].At
			}
		}
		c.from, c.until = max(c.from, h.from), min(c.until, h.until)
	}
}

// Cells returns one listener's cells over time, valid until the next call, or nil if it has none.
func (c *Covers) Cells(listener int) *stm.Timeline[uint64] {
	for i := range c.current {
		if c.current[i].Listener == listener {
			return &c.histories[i].cells
		}
	}
	return nil
}

// All yields each listener with its cells over time.
func (c *Covers) All() iter.Seq2[int, *stm.Timeline[uint64]] {
	return func(yield func(int, *stm.Timeline[uint64]) bool) {
		for i := range c.current {
			if !yield(c.current[i].Listener, &c.histories[i].cells) {
				return
			}
		}
	}
}

// Reclaim drops the listeners that cover nothing from floor on, and those that have gone. It reports
// whether any is left.
func (c *Covers) Reclaim(floor stm.Time, gone func(listener int) bool) bool {
	kept := 0
	for i, cover := range c.current {
		last := c.histories[i].cells.Last()
		if bare := last.Value == 0 && last.At <= floor; !bare && !gone(cover.Listener) {
			c.current[kept], c.histories[kept] = cover, c.histories[i]
			kept++
		}
	}
	c.current, c.histories = c.current[:kept], slices.Delete(c.histories, kept, len(c.histories))
	return kept > 0
}
