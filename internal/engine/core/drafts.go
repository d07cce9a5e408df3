package core

import (
	"cmp"
	"slices"

	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// drafts holds messages until they are final. Nobody can be granted a message's time before then, so the
// wait delays no one. The first in the queue is never a retracted one.
type drafts struct {
	queue stm.Agenda[draft] // by time and number; within one time, rounds rise with the numbers
	// unretracted has the numbers of those that stand. It is nil until index is called.
	unretracted map[uint64]struct{}
}

// A draft is an update or interaction that is not yet final.
type draft struct {
	round   int64
	topic   *exchange.Topic
	object  *Object  // nil for an interaction
	address *address // of an interaction; nil for everybody in the whole space
	values  exchange.Values
}

// An address is the regions and recipients of an interaction, each once.
type address struct {
	exchange.Detail
	regions []*UpdateRegion

	// Room for the usual one of each.
	region    [1]*UpdateRegion
	recipient [1]string
}

func newAddress(to *Address) *address {
	a := new(address)
	a.Addressed, a.Recipients, a.regions = to.Addressed, append(a.recipient[:0], to.Recipients...), append(a.region[:0], to.Regions...)
	slices.Sort(a.Recipients)
	slices.SortFunc(a.regions, func(r, s *UpdateRegion) int { return cmp.Compare(r.id, s.id) })
	a.Recipients, a.regions = slices.Compact(a.Recipients), slices.Compact(a.regions)
	return a
}

func (d *drafts) add(at stm.Time, number uint64, draft *draft) {
	*d.queue.Add(at, number) = *draft
	if d.unretracted != nil {
		d.unretracted[number] = struct{}{}
	}
}

// first returns the moment of the earliest draft, or lbts.Never.
func (d *drafts) first() lbts.Moment {
	if item := d.queue.First(); item != nil {
		return lbts.Moment{Time: item.At, Round: item.Value.round}
	}
	return lbts.Never
}

// drop removes the earliest draft.
func (d *drafts) drop() {
	if d.unretracted == nil {
		d.queue.Drop()
	} else {
		d.retract(d.queue.First().Order)
	}
}

// index must come before has and retract. A federate that never retracts is spared it.
func (d *drafts) index() {
	if d.unretracted == nil {
		d.unretracted = map[uint64]struct{}{}
		for item := range d.queue.All() {
			d.unretracted[item.Order] = struct{}{}
		}
	}
}

// has reports whether a message waits here.
func (d *drafts) has(number uint64) bool {
	_, stands := d.unretracted[number]
	return stands
}

// retract takes out a message that waits here. Those in the middle of the queue go once they are half of it.
func (d *drafts) retract(number uint64) {
	const fewRetracted = 32
	delete(d.unretracted, number)
	for d.queue.Len() > 0 && !d.has(d.queue.First().Order) {
		d.queue.Drop()
	}
	if d.queue.Len() > 2*len(d.unretracted)+fewRetracted {
		d.queue.DeleteFunc(func(item stm.Item[draft]) bool { return !d.has(item.Order) })
	}
}
