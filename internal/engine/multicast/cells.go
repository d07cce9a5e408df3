package multicast

import (
	"slices"

	"github.com/sddm/sddm/fdk/groups"
	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/stm"
)

// maxGridBytes bounds the size of a passel times the number of its cells.
const maxGridBytes = 1 << 20

// A cellWatch knows which federates subscribe to each cell at some time from the horizon on.
type cellWatch struct {
	grid    *interest.Grid
	levels  interest.Levels
	tiles   map[uint64][]*cover
	horizon stm.Time
	stale   []*cover
	expires stm.Agenda[*cover]
	// changed, if set, hears of the cells that a federate has taken up or given up.
	changed func(federate int, joined, left keyBlock)

	patches []interest.Patch // scratch
}

// A cover is one listener's cells in one tile.
type cover struct {
	tile               uint64
	listener, federate int
	cells              stm.Timeline[uint64]
	held               uint64   // the cells at any time from the horizon on
	due                stm.Time // when the horizon may next change that
	stale              bool
}

// NoteFlips takes in changes of a federate's subscriptions, which may be this one's.
func (n *Network) NoteFlips(federate int, flips []interest.Flip) {
	for i := 0; n.cells != nil && i < len(flips); i++ {
		n.cells.flip(federate, &flips[i])
	}
}

// Subscribers implements groups.Network.
func (n *Network) Subscribers(cell groups.Key) stm.Set {
	return n.cells.subscribers(cell).Intersect(n.others())
}

func (w *cellWatch) subscribers(cell groups.Key) (federates stm.Set) {
	b := blockOf(cell)
	for _, c := range w.tiles[b.number] {
		if c.held&b.mask != 0 {
			federates = federates.With(c.federate)
		}
	}
	return federates
}

func (w *cellWatch) flip(federate int, f *interest.Flip) {
	if f.Summary() {
		return
	}
	w.levels = w.levels.With(f.Patch)
	covers := w.tiles[f.Tile]
	i := slices.IndexFunc(covers, func(c *cover) bool { return c.listener == f.Listener })
	if i < 0 {
		i, covers = len(covers), append(covers, &cover{tile: f.Tile, listener: f.Listener, federate: federate, due: stm.Forever})
		w.tiles[f.Tile] = covers
	}
	versions := covers[i].cells.Edit(max(f.At, w.horizon))
	for v := range versions {
		versions[v].Value ^= f.Cells
	}
	w.outdate(covers[i])
}

func (w *cellWatch) outdate(c *cover) {
	if !c.stale {
		c.stale, w.stale = true, append(w.stale, c)
	}
}

func (w *cellWatch) settle() {
	for _, c := range w.stale {
		w.refresh(c)
	}
	clear(w.stale)
	w.stale = w.stale[:0]
}

func (w *cellWatch) reclaim(horizon stm.Time) {
	w.settle() // first, or a cell that the horizon leaps over would never have been held
	for w.horizon = horizon; w.expires.Len() > 0 && w.expires.Next() <= horizon; {
		if c := w.expires.Pop(); c.due <= horizon {
			c.due = stm.Forever
			w.outdate(c)
		}
	}
	w.settle()
}

func (w *cellWatch) refresh(c *cover) {
	c.cells.Reclaim(w.horizon)
	held, later := c.cells.From(w.horizon)
	for _, version := range later {
		held |= version.Value
	}
	if w.changed != nil && held != c.held {
		kept := w.heldBesides(c)
		w.changed(c.federate, keyBlock{c.tile, held &^ c.held &^ kept}, keyBlock{c.tile, c.held &^ held &^ kept})
	}
	switch c.held, c.stale = held, false; {
	case held == 0:
		w.drop(c)
	case len(later) > 0 && later[0].At < c.due:
		c.due = later[0].At
		w.expires.Push(c.due, 0, c)
	}
}

// heldBesides returns the cells of the tile that the federate's other listeners hold.
func (w *cellWatch) heldBesides(c *cover) (cells uint64) {
	for _, other := range w.tiles[c.tile] {
		if other != c && other.federate == c.federate {
			cells |= other.held
		}
	}
	return cells
}

func (w *cellWatch) drop(c *cover) {
	c.due = stm.Forever
	if w.tiles[c.tile] = slices.DeleteFunc(w.tiles[c.tile], func(other *cover) bool { return other == c }); len(w.tiles[c.tile]) == 0 {
		delete(w.tiles, c.tile)
	}
}

// appendCells appends the cells in which a passel of that shape and size is published.
func (w *cellWatch) appendCells(cells []groups.Key, shape interest.Shape, size int) []groups.Key {
	w.patches = w.grid.Cells(w.patches, shape, w.levels)
	var count int64
	for _, p := range w.patches {
		count += keyBlock{p.Tile, p.Cells}.len()
	}
	if count > 1 && count*int64(size) > maxGridBytes {
		return cells
	}
	for _, p := range w.patches {
		cells = slices.AppendSeq(cells, keyBlock{p.Tile, p.Cells}.keys())
	}
	return cells
}
