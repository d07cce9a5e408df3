package core

import (
	"fmt"
	"slices"

	"github.com/sddm/sddm/internal/schema"
	"github.com/sddm/sddm/internal/wire"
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
	reach     stm.Time // see SetReach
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
	return addDraft(f, draft{class: o.class, object: o}, at, values)
}

// Send makes an interaction in some regions, or with none in the whole space. It copies the values.
func Send[V ~Value](f *Federate, at stm.Time, className string, regions []*UpdateRegion, values []V) (Message, error) {
	class, err := f.class(className, true)
	if err != nil {
		return Message{}, err
	}
	d := draft{class: class}
	for _, r := range regions {
		if err := f.checkUpdateRegion(r); err != nil {
			return Message{}, err
		}
		if !slices.Contains(d.where, r) {
			d.where = append(d.where, r)
		}
	}
	return addDraft(f, d, at, values)
}

func addDraft[V ~Value](f *Federate, d draft, at stm.Time, values []V) (Message, error) {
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
	d.values = f.drafts.room(size + 8*len(values))
	for _, v := range values {
		index, err := f.member(d.class, Value(v).Name)
		if err != nil {
			return Message{}, err
		}
		if d.slots.Has(d.class.FirstSlot + index) {
			return Message{}, f.invalid(fmt.Sprintf("two values for %q", Value(v).Name))
		}
		d.slots, d.values = d.slots.With(d.class.FirstSlot+index), wire.AppendValue(d.values, index, Value(v).Data)
	}
	if d.class.Interaction {
		d.slots = stm.Set{}.With(d.class.FirstSlot)
	}
	return f.keep(&d, at), nil
}

func (d *drafts) room(size int) []byte {
	if size > len(d.chunk) {
		d.chunk = make([]byte, max(size, valueChunkBytes))
	}
	room := d.chunk[:0:size]
	d.chunk = d.chunk[size:]
	return room
}

func (f *Federate) keep(d *draft, at stm.Time) Message {
	d.at = lbts.Later(lbts.Moment{Time: at}, f.clock.final) // at now, the round after the one granted
	f.clock.accept(at)
	f.pub.owesUntil = max(f.pub.owesUntil, at)
	f.drafts.made++
	f.stats.Messages++
	f.drafts.queue.Push(at, f.drafts.made, *d)
	if f.schema.Unsynchronized { // the regions as they are now are all that will ever be known
		f.release()
	}
	return Message{at, f.drafts.made}
}

// Retract takes back a message whose stamp is still legal for a change.
func (f *Federate) Retract(m Message) error {
	if f.schema.Unsynchronized {
		return f.invalid("a retraction in an unsynchronized federation, which keeps no messages")
	}
	if _, retracted := f.drafts.retracted[m.order]; retracted || m.order == 0 {
		return f.invalid("a message that was never sent, or has been retracted")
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

// SetReach holds back final messages that lie reach or more beyond what any other federate has asked
// for; 0 holds back none. Subscription changes then have longer to arrive, so that there are fewer
// resends, but the others wait longer: the federate promises nothing beyond what it holds.
func (f *Federate) SetReach(reach stm.Time) { f.drafts.reach = reach }

// releasable returns the moment before which drafts may go.
func (f *Federate) releasable() lbts.Moment {
	switch {
	case !f.peers.awaited.Empty(): // no grant is possible yet, and first subscriptions are on their way
		return lbts.Moment{}
	case f.schema.Unsynchronized:
		return lbts.Never
	case f.drafts.reach > 0 && f.clock.phase < lbts.Resigned:
		if _, request := f.ledger.Span(); request.Plus(f.drafts.reach) < stm.MaxTime {
			return lbts.Earlier(f.clock.final, lbts.Moment{Time: request + f.drafts.reach})
		}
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
		d.queue.Pop()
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
			f.sendPassel(d, region, d.slots, &p)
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
	for r := wire.NewReader(message.values); r.More(); {
		if index, data := r.Value(len(message.class.Members)); slots.Has(message.class.FirstSlot + index) {
			d.share = wire.AppendValue(d.share, index, data)
		}
	}
	return d.share
}
