package router

import (
	"github.com/sddm/sddm/distlist"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/groups"
	"github.com/sddm/sddm/internal/engine/multicast"
	"github.com/sddm/sddm/stm"
)

// A schemeHost stands between the router, which thinks in listeners, and one publisher's group scheme,
// which thinks in federates. It is the scheme's multicast.Host.
type schemeHost struct {
	*Router
	publisher *Publisher
	network   *multicast.Network
	audiences []stm.Set // by the number of a source, as the scheme was last told
	routing   *logged

	others, othersAmong stm.Set // the second is Router.listening as of the first
}

func (h *schemeHost) federatesOf(listeners distlist.Roll) stm.Set {
	federates := make([]int, 0, 16)
	for slot := range listeners.All() {
		federates = append(federates, h.listeners.slots[slot].Federate)
	}
	return stm.SetOf(federates...)
}

func (h *schemeHost) route(entry *logged, p *exchange.Passel) {
	h.routing = entry
	h.network.Send(&multicast.Message{
		Message: groups.Message{
			Region: int(p.Source.Number), At: entry.batch.At.Time, Receivers: h.federatesOf(entry.holders),
			Class: p.Topic.Class.Name, Object: p.Object,
		},
		Shape: entry.area().In(h.schema.Grid.Dimensions()), Bytes: size(p),
	})
	h.routing = nil
}

func (h *schemeHost) regroup(s *exchange.Source) {
	for int(s.Number) >= len(h.audiences) {
		h.audiences = append(h.audiences, stm.Set{})
	}
	if was, is := h.audiences[s.Number], h.federatesOf(s.List.Audience()); is != was {
		h.audiences[s.Number] = is
		h.network.Regroup(int(s.Number), is.Minus(was), was.Minus(is))
	}
}

func (h *schemeHost) Federates() int              { return len(h.schema.Federates) }
func (h *schemeHost) Horizon() stm.Time           { return h.floor }
func (h *schemeHost) Cells() *multicast.CellWatch { return h.watchCells() }

func (h *schemeHost) Others() stm.Set {
	if h.othersAmong != h.listening {
		h.others, h.othersAmong = h.listening.Without(h.publisher.id), h.listening
	}
	return h.others
}

func (h *schemeHost) Surplus(to stm.Set) {
	parcel := exchange.Parcel{Batch: h.routing.batch.Batch, Picks: h.onePick(h.routing.place), Listener: exchange.Unasked}
	for federate := range to.All() {
		h.scratch.surplus = append(h.scratch.surplus, exchange.Delivery{Federate: federate, Parcel: parcel})
	}
}

func (h *schemeHost) Invite(federates stm.Set, key groups.Key) {
	for federate := range federates.All() {
		h.out.Invite(federate, key)
	}
}

func (h *schemeHost) Dismiss(federates stm.Set, key groups.Key) {
	for federate := range federates.All() {
		h.out.Dismiss(federate, key)
	}
}
