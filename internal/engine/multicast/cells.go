package multicast

import (
	"maps"
	"slices"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/groups"
	"github.com/sddm/sddm/stm"
)

// maxGridBytes bounds the size of a passel times the number of its cells.
const maxGridBytes = 1 << 20

// everybody stands for the federate of a follower that follows all.
const everybody = -1

// A CellWatch knows which federates subscribe to each cell at some time from the horizon on. A gateway
// has one only if some scheme works by cells.
type CellWatch struct {
	grid      *interest.Grid
	levels    interest.Levels
	tiles     map[uint64][]*cover
	horizon   stm.Time
	stale     []*cover
	expires   stm.Agenda[*cover]
	followers map[int][]follower // by the federate that they follow

	patches []interest.Patch // scratch
}

// A follower hears of the cells that a federate has taken up or given up.
type follower func(federate int, joined, left keyBlock)

// NewCellWatch returns a watch that has seen no flip.
func NewCellWatch(g *interest.Grid) *CellWatch {
	return &CellWatch{grid: g, tiles: map[uint64][]*cover{}, followers: map[int][]follower{}}
}

// follow adds a follower, and tells it of the cells that are held already.
func (w *CellWatch) follow(federate int, f follower) {
	w.settle()
	w.followers[federate] = append(w.followers[federate], f)
	for _, tile := range slices.Sorted(maps.Keys(w.tiles)) {
		told := map[int]uint64{}
		for _, c := range w.tiles[tile] {
			if federate == everybody || federate == c.federate {
				f(c.federate, keyBlock{tile, c.held &^ told[c.federate]}, keyBlock{})
				told[c.federate] |= c.held
			}
		}
	}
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

// Subscribers implements groups.Network.
func (n *Network) Subscribers(cell groups.Key) stm.Set {
	return n.cells.subscribers(cell).Intersect(n.Others())
}

func (w *CellWatch) subscribers(cell groups.Key) (federates stm.Set) {
	b := blockOf(cell)
	for _, c := range w.tiles[b.number] {
		if c.held&b.mask != 0 {
			federates = federates.With(c.federate)
		}
	}
	return federates
}

// Flip takes in a change of the cells of one of a federate's listeners.
func (w *CellWatch) Flip(federate, listener int, f *interest.Flip) {
	if f.Summary() {
		return
	}
	w.levels = w.levels.With(f.Patch)
	covers := w.tiles[f.Tile]
	i := slices.IndexFunc(covers, func(c *cover) bool { return c.listener == listener && c.federate == federate })
	if i < 0 {
		i, covers = len(covers), append(covers, &cover{tile: f.Tile, listener: listener, federate: federate, due: stm.Forever})
		w.tiles[f.Tile] = covers
	}
	versions := covers[i].cells.Edit(max(f.At, w.horizon))
	for v := range versions {
		versions[v].Value ^= f.Cells
	}
	w.outdate(covers[i])
}

func (w *CellWatch) outdate(c *cover) {
	if !c.stale {
		c.stale, w.stale = true, append(w.stale, c)
	}
}

func (w *CellWatch) settle() {
	for _, c := range w.stale {
		w.refresh(c)
	}
	clear(w.stale)
	w.stale = w.stale[:0]
}

// Reclaim takes in a new horizon, which must not fall.
func (w *CellWatch) Reclaim(horizon stm.Time) {
	w.settle() // first, or a cell that the horizon leaps over would never have been held
	for w.horizon = horizon; w.expires.Len() > 0 && w.expires.Next() <= horizon; {
		if c := w.expires.Pop(); c.due <= horizon {
			c.due = stm.Forever
			w.outdate(c)
		}
	}
	w.settle()
}

func (w *CellWatch) refresh(c *cover) {
	c.cells.Reclaim(w.horizon)
	held, later := c.cells.From(w.horizon)
	for _, version := range later {
		held |= version.Value
	}
	if len(w.followers) > 0 && held != c.held {
		kept := w.heldBesides(c)
		for _, tell := range slices.Concat(w.followers[c.federate], w.followers[everybody]) {
			tell(c.federate, keyBlock{c.tile, held &^ c.held &^ kept}, keyBlock{c.tile, c.held &^ held &^ kept})
		}
	}
	c.held, c.stale = held, false
	switch {
	case held == 0:
		w.drop(c)
	case len(later) > 0 && later[0].At < c.due:
		c.due = later[0].At
		w.expires.Push(c.due, 0, c)
	}
}

// heldBesides returns the cells of the tile that the federate's other listeners hold.
func (w *CellWatch) heldBesides(c *cover) (cells uint64) {
	for _, other := range w.tiles[c.tile] {
		if other != c && other.federate == c.federate {
			cells |= other.held
		}
	}
	return cells
}

func (w *CellWatch) drop(c *cover) {
	c.due = stm.Forever
	w.tiles[c.tile] = slices.DeleteFunc(w.tiles[c.tile], func(other *cover) bool { return other == c })
	if len(w.tiles[c.tile]) == 0 {
		delete(w.tiles, c.tile)
	}
}

// appendCells appends the cells in which a passel of that shape and size is published.
func (w *CellWatch) appendCells(cells []groups.Key, shape interest.Shape, size int) []groups.Key {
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
