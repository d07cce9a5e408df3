package core

import (
	"cmp"
	"slices"

	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// An inbox holds parcels until their moment is safe, and then turns them into events. All that it holds
// lies after the federate's position.
type inbox struct {
	schema  *schema.Schema
	sub     *subscriber
	sink    Sink
	matches bool   // events name the regions that took them
	scope   *scope // nil unless the federate asks for scope events
	closed  bool

	parcels stm.Agenda[exchange.Parcel] // by time and round
	stats   Stats

	scratch struct {
		parcels    []exchange.Parcel
		order      []uint64
		copies     []arrival
		stragglers []arrival
		values     []heldValue
		handles    []Handle
	}
}

// An arrival is a copy of a passel for one listener, or its retraction.
type arrival struct {
	message  uint64
	passel   *exchange.Passel
	listener *listener // nil if no listener is there to take it
	dims     int32
	count    int32 // 1, or -1 for a retraction
}

func newInbox(s *schema.Schema, self schema.Federate, sub *subscriber, sink Sink) *inbox {
	in := &inbox{schema: s, sub: sub, sink: sink, matches: self.Matches}
	if self.ScopeEvents {
		in.scope = newScope(s.Grid.Dimensions())
		sub.moved = in.scope.doubtAllIn
	}
	return in
}

func (in *inbox) close() { in.closed, in.parcels, in.scope = true, stm.Agenda[exchange.Parcel]{}, nil }

func (in *inbox) take(a *exchange.Answer, position lbts.Moment) error {
	if in.closed {
		return nil
	}
	for _, p := range a.Parcels {
		at := p.Batch.At
		if !position.Before(at) {
			return errPast
		}
		in.parcels.Push(at.Time, uint64(at.Round), p)
	}
	for i := 0; in.scope != nil && i < len(a.Sightings); i++ {
		in.scope.take(&a.Sightings[i], position.Time+1)
	}
	return nil
}

func (in *inbox) firstParcel() lbts.Moment {
	if item := in.parcels.First(); item != nil {
		return lbts.Moment{Time: item.At, Round: int64(item.Order)}
	}
	return lbts.Never
}

// first returns the earliest moment after a position at which there may be an event, or lbts.Never.
func (in *inbox) first(position lbts.Moment) lbts.Moment {
	if in.scope == nil {
		return in.firstParcel()
	}
	// A change of the federate's own may bring something into scope, with no word from anybody.
	scopeChange := max(min(in.scope.due.Next(), in.sub.announced.Next()), position.Time+1)
	return lbts.Earlier(in.firstParcel(), lbts.Moment{Time: scopeChange})
}

// deliverThrough makes every event after a position, up to and at a stop, and counts them.
func (in *inbox) deliverThrough(position, stop lbts.Moment) (events int) {
	messages := in.stats.Deliveries
	for at := in.first(position); !stop.Before(at); at = in.first(position) {
		in.sub.follow(at.Time)
		if in.scope != nil && at.Time > position.Time {
			events += in.deliverScope(at.Time)
		}
		in.deliverMoment(at)
		position = at
	}
	in.sub.follow(stop.Time)
	return events + int(in.stats.Deliveries-messages)
}

// deliverMoment delivers the messages of a moment, by the names of their senders.
func (in *inbox) deliverMoment(at lbts.Moment) {
	parcels, order := in.scratch.parcels[:0], in.scratch.order[:0]
	for in.firstParcel() == at {
		p := in.parcels.Pop()
		parcels, order = append(parcels, p), append(order, uint64(in.schema.Ranks[p.Batch.From])<<32|uint64(len(parcels)))
	}
	slices.Sort(order)
	for rest := order; len(rest) > 0; {
		copies, from := in.scratch.copies[:0], parcels[uint32(rest[0])].Batch.From
		for rank := rest[0] >> 32; len(rest) > 0 && rest[0]>>32 == rank; rest = rest[1:] {
			copies = in.unpack(copies, &parcels[uint32(rest[0])])
		}
		in.sortCopies(copies)
		in.deliverFrom(in.schema.Federates[from].Name, at.Time, copies)
		in.scratch.copies = copies
	}
	clear(parcels)
	in.scratch.parcels, in.scratch.order = parcels, order
}

func (in *inbox) unpack(copies []arrival, p *exchange.Parcel) []arrival {
	a := arrival{listener: in.sub.listeners.numbered(p.Listener), dims: int32(p.Batch.Dims), count: 1}
	if p.Retracts {
		a.count = -1
	}
	for _, pick := range p.Picks {
		a.passel = &p.Batch.Passels[pick]
		a.message = a.passel.Message
		copies = append(copies, a)
	}
	return copies
}

// sortCopies brings the copies and retractions of each message side by side, however late they came.
// Most are in order already, so it sorts the rest apart and merges them in.
func (in *inbox) sortCopies(copies []arrival) {
	inOrder, stragglers := min(1, len(copies)), in.scratch.stragglers[:0]
	for i := 1; i < len(copies); i++ {
		if copies[i].message >= copies[inOrder-1].message {
			copies[inOrder] = copies[i]
			inOrder++
		} else {
			stragglers = append(stragglers, copies[i])
		}
	}
	in.scratch.stragglers = stragglers
	slices.SortFunc(stragglers, func(a, b arrival) int { return cmp.Compare(a.message, b.message) })
	for end := len(copies) - 1; len(stragglers) > 0; end-- {
		if last := len(stragglers) - 1; inOrder == 0 || stragglers[last].message >= copies[inOrder-1].message {
			copies[end], stragglers = stragglers[last], stragglers[:last]
		} else {
			inOrder--
			copies[end] = copies[inOrder]
		}
	}
}
