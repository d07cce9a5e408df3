package router

import (
	"errors"
	"slices"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/stm"
)

var errListener = errors.New("a listener that is unknown, or introduced twice")

// An Address names a listener in the whole federation.
type Address struct{ Federate, Number int }

// A listener is one of any federate, here or elsewhere. Tiles and lists know it by its slot.
type listener struct {
	takesAllOf *exchange.Topic // a topic that it has been found to take with no filter
	picks      []int32         // of the batch being routed

	Address
	exchange.Interest
	slot      int
	predicate *predicate // nil if it has no where expression
	watches   bool       // its federate asks for scope events
}

// A listenerTable gives out slots. That of a retired listener is free again once no tile has its cells,
// and no logged passel counts it as a holder.
type listenerTable struct {
	slots      []*listener
	federates  []int32 // by slot: the listener's federate, or retiredMark
	byAddress  map[Address]*listener
	byFederate map[int][]*listener

	retired []int           // slots whose cells may still be in tiles
	cooling stm.Agenda[int] // slots, by the last stamp at which they may be holders
}

const retiredMark = -1

func newListenerTable() listenerTable {
	return listenerTable{byAddress: map[Address]*listener{}, byFederate: map[int][]*listener{}}
}

func (t *listenerTable) isRetired(slot int) bool { return t.federates[slot] == retiredMark }

// Join notes that a federate can be sent to.
func (r *Router) Join(federate int) { r.listening = r.listening.With(federate) }

// Introduce takes in a new listener.
func (r *Router) Introduce(federate int, introduced exchange.Listener) error {
	t := &r.listeners
	l := &listener{Address: Address{federate, introduced.Number}, Interest: introduced.Interest, watches: r.schema.Federates[federate].ScopeEvents}
	if t.byAddress[l.Address] != nil || l.Number <= exchange.Unasked {
		return errListener
	}
	l.predicate = r.filters.use(l.Filter.Where)
	if t.cooling.Next() < r.floor {
		l.slot = t.cooling.Pop()
	} else {
		l.slot, t.slots, t.federates = len(t.slots), append(t.slots, nil), append(t.federates, 0)
	}
	t.slots[l.slot], t.federates[l.slot] = l, int32(federate)
	t.byAddress[l.Address], t.byFederate[federate] = l, append(t.byFederate[federate], l)
	return nil
}

// Retire forgets a listener. It gets no more copies, and no retractions of those that it has.
func (r *Router) Retire(a Address) {
	t := &r.listeners
	if l := t.byAddress[a]; l != nil {
		t.byFederate[a.Federate] = slices.DeleteFunc(t.byFederate[a.Federate], func(other *listener) bool { return other == l })
		r.retire(l)
	}
}

// Leave retires all the listeners of a federate that has resigned, or was an observer and is lost.
func (r *Router) Leave(federate int) {
	r.listening = r.listening.Without(federate)
	for _, l := range r.listeners.byFederate[federate] {
		r.retire(l)
	}
	delete(r.listeners.byFederate, federate)
}

func (r *Router) retire(l *listener) {
	t := &r.listeners
	delete(t.byAddress, l.Address)
	r.filters.drop(l.predicate)
	t.federates[l.slot], t.retired = retiredMark, append(t.retired, l.slot)

	// A sweep of all tiles waits until it costs little for each listener that it frees.
	const fewListeners, tilesPerListener = 16, 16
	if len(t.retired) < fewListeners+max(len(t.byAddress)/2, len(r.used)) || len(t.retired) < r.tiles()/tilesPerListener {
		return
	}
	for _, space := range r.used {
		space.Sweep(r.reclaimTile)
	}
	for _, slot := range t.retired {
		t.cooling.Push(r.log.latest, 0, slot)
	}
	t.retired = t.retired[:0]
}

func (r *Router) tiles() (n int) {
	for _, space := range r.used {
		n += space.Len()
	}
	return n
}

// Snapshot yields each listener of some federates, with flips that lead from nothing to its coverage.
func (r *Router) Snapshot(chosen func(federate int) bool, yield func(federate int, l exchange.Listener, flips []interest.Flip)) {
	t := &r.listeners
	flips := make([][]interest.Flip, len(t.slots))
	for _, space := range r.used {
		for key, tile := range space.All() {
			for slot, cells := range tile.covers.All() {
				if !t.isRetired(slot) && chosen(t.slots[slot].Federate) {
					flips[slot] = appendHistory(flips[slot], key, cells, r.floor)
				}
			}
		}
	}
	for slot, l := range t.slots {
		if !t.isRetired(slot) && chosen(l.Federate) {
			yield(l.Federate, exchange.Listener{Number: l.Number, Interest: l.Interest}, flips[slot])
		}
	}
}

// appendHistory gives the cells in force at the floor from time 0, as no flip may come after the greatest stamp.
func appendHistory(flips []interest.Flip, tile uint64, cells *stm.Timeline[uint64], floor stm.Time) []interest.Flip {
	covered, later := cells.From(floor)
	flips = append(flips, interest.Flip{Patch: interest.Patch{Tile: tile, Cells: covered}})
	for _, version := range later {
		flips = append(flips, interest.Flip{Patch: interest.Patch{Tile: tile, Cells: covered ^ version.Value}, At: version.At})
		covered = version.Value
	}
	return flips
}
