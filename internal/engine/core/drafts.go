package core

import (
	"fmt"
	"slices"

	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// MaxMessageBytes bounds the values of one update or interaction.
const MaxMessageBytes = 64 << 20

const valueChunkBytes = 16 << 10

// drafts holds messages until they are final. Nobody can be granted a message's time before then,
// so the wait delays no one, and a federate's own late changes and retractions never leave it.
type drafts struct {
	queue     stm.Agenda[draft] // in the order of calls within one time
	made      uint64
	holdBack  bool
	retracted map[uint64]struct{}
	chunk     []byte // where the next values go
	share     []byte // scratch
}

type draft struct {
	at     lbts.Moment
	class  *schema.Class
	object *Object         // nil for an interaction
	slots  stm.Set         // the attributes given, or the interaction's slot
	where  []*UpdateRegion // of an interaction
	values []byte
}

// A Value is the data of an attribute or parameter.
type Value = struct {
	Name string
	Data []byte
}

// A Message identifies an update or interaction to the federate that made it.
type Message struct {
	at    stm.Time
	order uint64 // from 1
}

// Update makes an update of some of an object's attributes. It copies the values.
func Update[V ~Value](f *Federate, o *Object, at stm.Time, values []V) (Message, error) {
	return addDraft(f, o.class, o, nil, at, values)
}

// Send makes an interaction in some regions, or with none in the whole space. It copies the values.
func Send[V ~Value](f *Federate, at stm.Time, className string, regions []*UpdateRegion, values []V) (Message, error) {
	class, err := f.class(className, true)
	if err != nil {
		return Message{}, err
	}
	var where []*UpdateRegion
	for _, r := range regions {
		if err := f.checkUpdateRegion(r); err != nil {
			return Message{}, err
		}
		if !slices.Contains(where, r) {
			where = append(where, r)
		}
	}
	return addDraft(f, class, nil, where, at, values)
}

func addDraft[V ~Value](f *Federate, class *schema.Class, o *Object, where []*UpdateRegion, at stm.Time, values []V) (Message, error) {
	if err := f.checkStamp(at, f.clock.firstMessage()); err != nil {
		return Message{}, err
	}
	size := 0
	for _, v := range values {
		size += len(Value(v).Data)
	}
	if size > MaxMessageBytes {
		return Message{}, f.invalid(fmt.Sprintf("values of %d bytes; the limit is %d", size, MaxMessageBytes))
	}
	encoded, slots := f.drafts.room(size+8*len(values)), stm.Set{}
	for i := range values {
		v := Value(values[i])
		index, err := f.member(class, v.Name)
		if err != nil {
			return Message{}, err
		}
		if slots.Has(class.FirstSlot + index) {
			return Message{}, f.invalid(fmt.Sprintf("two values for %q", v.Name))
		}
		slots, encoded = slots.With(class.FirstSlot+index), wire.AppendValue(encoded, index, v.Data)
	}
	if class.Interaction {
		slots = class.Slots
	}
	d := f.newDraft(at)
	d.class, d.object, d.slots, d.where, d.values = class, o, slots, where, encoded
	if f.schema.Unsynchronized { // the regions as they are now are all that will ever be known
		f.release()
	}
	return Message{at, f.drafts.made}, nil
}

func (d *drafts) room(size int) []byte {
	if size > len(d.chunk) {
		d.chunk = make([]byte, max(size, valueChunkBytes))
	}
	room := d.chunk[:0:size]
	d.chunk = d.chunk[size:]
	return room
}

func (f *Federate) newDraft(at stm.Time) *draft {
	f.clock.accept(at)
	f.pub.owesUntil = max(f.pub.owesUntil, at)
	f.drafts.made++
	f.stats.Messages++
	d := f.drafts.queue.Add(at, f.drafts.made)
	d.at = lbts.Later(lbts.Moment{Time: at}, f.clock.final) // at now, the round after the one granted
	return d
}

// Retract takes back a message whose stamp is still legal for a change.
func (f *Federate) Retract(m Message) error {
	if f.schema.Unsynchronized {
		return f.invalid("a retraction in an unsynchronized federation, which keeps no messages")
	}
	if m.order == 0 {
		return f.invalid("a message that was never sent")
	}
	if _, retracted := f.drafts.retracted[m.order]; retracted {
		return f.invalid(fmt.Sprintf("the message stamped %d has been retracted already", m.at))
	}
	if err := f.checkStamp(m.at, f.clock.firstChange()); err != nil {
		return err
	}
	if f.drafts.retracted == nil {
		f.drafts.retracted = map[uint64]struct{}{}
	}
	f.drafts.retracted[m.order] = struct{}{}
	return nil
}

// first returns the moment of the earliest draft, or lbts.Never.
func (d *drafts) first() lbts.Moment {
	if item := d.queue.First(); item != nil {
		return item.Value.at
	}
	return lbts.Never
}

// HoldBack has final messages wait until all other federates have asked for their times, by when most
// subscription changes have arrived. There are then fewer resends, but the federate promises nothing
// beyond what it holds. The caller must end it if that lasts, for an idle federate never asks.
func (f *Federate) HoldBack(on bool) { f.drafts.holdBack = on }

// Holding reports whether something is held back.
func (f *Federate) Holding() bool { return f.drafts.holdBack && f.drafts.first().Before(f.clock.final) }

// releasable returns the moment before which drafts may go.
func (f *Federate) releasable() lbts.Moment {
	switch {
	case !f.peers.awaited.Empty(): // no grant is possible yet, and first subscriptions are on their way
		return lbts.Moment{}
	case f.schema.Unsynchronized:
		return lbts.Never
	case f.drafts.holdBack && f.clock.phase < lbts.Resigned:
		_, request := f.ledger.Slowest()
		return lbts.Earlier(f.clock.final, lbts.Moment{Time: request + 1})
	}
	return f.clock.final
}

// release sends the drafts that have become final, in delivery order, and reports whether there were any.
func (f *Federate) release() bool {
	d, end := &f.drafts, f.releasable()
	if !d.first().Before(end) {
		return false
	}
	f.settle()
	for preloaded := 0; d.first().Before(end); preloaded-- {
		if preloaded == 0 {
			preloaded = f.preloadDrafts(end)
		}
		item := d.queue.First()
		if _, retracted := d.retracted[item.Order]; retracted {
			delete(d.retracted, item.Order)
		} else {
			f.publish(&item.Value)
		}
		d.queue.Drop()
	}
	return true
}

// publish splits a message into a passel for each of its regions.
func (f *Federate) publish(d *draft) {
	p := wire.Passel{Class: d.class.Number, Values: d.values}
	if d.object == nil {
		if len(d.where) == 0 {
			f.sendPassel(d, f.wholeRegion(), d.slots, &p)
		}
		for _, region := range d.where {
			f.sendPassel(d, region.number, d.slots, &p)
		}
		return
	}
	p.Object, p.Name = d.object.number, d.object.name
	for region, slots := range f.placements(d.object, d.at.Time, d.slots) {
		if p.Values = d.values; slots != d.slots {
			p.Values = f.drafts.valuesOf(d, slots)
		}
		f.sendPassel(d, region, slots, &p)
	}
}

func (d *drafts) valuesOf(message *draft, slots stm.Set) []byte {
	d.share = d.share[:0]
	for values := message.values; len(values) > 0; {
		index, data, rest := wire.NextValue(values, len(message.class.Members))
		if values = rest; slots.Has(message.class.FirstSlot + index) {
			d.share = wire.AppendValue(d.share, index, data)
		}
	}
	return d.share
}
