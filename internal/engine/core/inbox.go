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

	parcels stm.Agenda[exchange.Parcel] // by time, with the round as their order
	stats   Stats

	matcher matcher

	scratch struct {
		parcels    []exchange.Parcel
		order      []parcelKey
		copies     []listenerCopy
		stragglers []listenerCopy
		values     []takenValue
		handles    []Handle
		heading    Heading
	}
}

// A listenerCopy is a copy of a passel for one listener, or its retraction.
type listenerCopy struct {
	message  uint64
	passel   *exchange.Passel
	listener *listener // nil if no listener is there to take it
	from     int32
	dims     int32
	count    int32 // 1, or -1 for a retraction
	met      bool  // one of the listener's regions overlaps the passel's; set by the matcher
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
	const manyCopies = 4 * matchedAtOnce
	parcels, order := in.takeParcels(at)
	copies := in.scratch.copies[:0]
	for len(order) > 0 {
		start := len(copies)
		for rank := order[0].rank(); len(order) > 0 && order[0].rank() == rank; order = order[1:] {
			copies = in.unpack(copies, &parcels[order[0].place()])
		}
		in.sortCopies(copies[start:])
		if len(copies) >= manyCopies || len(order) == 0 {
			in.deliver(at.Time, copies)
			copies = copies[:0]
		}
	}
	clear(parcels)
	in.scratch.copies = copies
}

// A parcelKey is the rank of a parcel's sender, and then the parcel's place. As one number it sorts fast.
type parcelKey uint64

func (k parcelKey) rank() uint32  { return uint32(k >> 32) }
func (k parcelKey) place() uint32 { return uint32(k) }

// takeParcels takes out the parcels of a moment, and returns them with their keys in order.
func (in *inbox) takeParcels(at lbts.Moment) ([]exchange.Parcel, []parcelKey) {
	parcels, order := in.scratch.parcels[:0], in.scratch.order[:0]
	for in.firstParcel() == at {
		parcels = append(parcels, in.parcels.Pop())
	}
	in.matcher.ahead.parcels(parcels)
	for place := range parcels {
		order = append(order, parcelKey(in.schema.Ranks[parcels[place].Batch.From])<<32|parcelKey(place))
	}
	slices.Sort(order)
	in.scratch.parcels, in.scratch.order = parcels, order
	return parcels, order
}

func (in *inbox) unpack(copies []listenerCopy, p *exchange.Parcel) []listenerCopy {
	l, b, count := in.sub.listeners.numbered(p.Listener), p.Batch, int32(1)
	if p.Retracts {
		count = -1
	}
	start := len(copies)
	copies = slices.Grow(copies, len(p.Picks))[:start+len(p.Picks)]
	for i, pick := range p.Picks {
		c, passel := &copies[start+i], &b.Passels[pick]
		c.message, c.passel, c.listener, c.from, c.dims, c.count, c.met = passel.Message, passel, l, int32(b.From), int32(b.Dims), count, false
	}
	return copies
}

// sortCopies brings the copies and retractions of each message side by side, however late they came.
// Most are in order already, so it sorts the rest apart and merges them in.
func (in *inbox) sortCopies(copies []listenerCopy) {
	inOrder, stragglers := 1, in.scratch.stragglers[:0]
	for inOrder < len(copies) && copies[inOrder].message >= copies[inOrder-1].message {
		inOrder++
	}
	if inOrder >= len(copies) {
		return
	}
	for i := inOrder; i < len(copies); i++ {
		if copies[i].message >= copies[inOrder-1].message {
			copies[inOrder] = copies[i]
			inOrder++
		} else {
			stragglers = append(stragglers, copies[i])
		}
	}
	in.scratch.stragglers = stragglers
	slices.SortFunc(stragglers, func(a, b listenerCopy) int { return cmp.Compare(a.message, b.message) })
	for end := len(copies) - 1; len(stragglers) > 0; end-- {
		if last := len(stragglers) - 1; inOrder == 0 || stragglers[last].message >= copies[inOrder-1].message {
			copies[end], stragglers = stragglers[last], stragglers[:last]
		} else {
			inOrder--
			copies[end] = copies[inOrder]
		}
	}
}
