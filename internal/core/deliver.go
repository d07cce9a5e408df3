package core

import (
	"cmp"
	"slices"

	"github.com/sddm/sddm/internal/schema"
	"github.com/sddm/sddm/internal/wire"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// An EventKind says what happened.
type EventKind uint8

// The kinds of event.
const (
	Reflect EventKind = iota + 1
	Receive
	Enter
	Leave
)

// An Event is lent to a Sink for the length of one call. The values of a scope event have no data.
type Event struct {
	Kind                EventKind
	At                  stm.Time
	From, Class, Object string
	Values              []Member
}

// A Member is an attribute or parameter of an event's class.
type Member struct {
	Name  string
	Data  []byte
	index int
}

// A Sink takes a federate's events, in order.
type Sink interface{ Event(*Event) }

// An assembly puts a message together from its passels.
type assembly struct {
	Event
	first   uint64 // the number of its first passel
	passel  wire.Passel
	hint    int32 // for interactions
	emitted int
}

// deliverThrough gives the sink every event up to and at a moment, and counts them.
func (f *Federate) deliverThrough(stop lbts.Moment) (events int, err error) {
	f.inbox.message.emitted = 0
	for at := f.firstQueued(); !stop.Before(at); at = f.firstQueued() {
		f.followChanges(at.Time)
		if f.scope != nil && at.Round == 0 {
			f.deliverScope(at.Time)
		}
		for from := range f.inbox.senders {
			if err := f.deliverFrom(from, at); err != nil {
				return 0, f.blame(from, err)
			}
		}
		f.clock.position = at
	}
	f.followChanges(stop.Time)
	for buffers := &f.inbox.buffers; !stop.Before(lbts.Moment{Time: buffers.Next(), Round: lbts.Closed}); {
		f.out.Recycle(buffers.Pop())
	}
	return f.inbox.message.emitted, nil
}

func (f *Federate) deliverFrom(from int, at lbts.Moment) error {
	s, m := &f.inbox.senders[from], &f.inbox.message
	if s.first() != at {
		return nil
	}
	m.At, m.From = at.Time, f.schema.Federates[from].Name
	classes, dims := f.schema.Classes, f.schema.Grid.Dimensions()
	err := s.take(at, func(p standing) error {
		if p.copies <= 0 {
			return nil
		}
		f.stats.Duplicates += int64(p.copies - 1)
		r := wire.NewReader(p.body)
		if r.Passel(&m.passel, len(classes), dims); r.Err() != nil {
			return r.Err()
		}
		if first := p.number - uint64(m.passel.Part); first != m.first {
			f.emitMessage()
			m.first = first
		}
		return f.assemble(s, classes[m.passel.Class])
	})
	f.emitMessage()
	return err
}

// assemble adds to the message those values of the passel that are in scope.
func (f *Federate) assemble(s *sender, class *schema.Class) error {
	m := &f.inbox.message
	had, slots, values := len(m.Values), stm.Set{}, wire.NewReader(m.passel.Values)
	for values.More() {
		index, data := values.Value(len(class.Members))
		if values.Err() != nil {
			return wire.ErrMalformed
		}
		m.Values, slots = append(m.Values, Member{class.Members[index], data, index}), slots.With(class.FirstSlot+index)
	}

	hint := &m.hint
	if m.Class = class.Name; class.Interaction {
		m.Object, slots = "", stm.Set{}.With(class.FirstSlot)
	} else {
		known := s.objects.get(m.passel.Object, m.passel.Name)
		m.Object, hint = known.name, &known.hint
	}
	if m.Kind != 0 || slots.Empty() || !f.sub.wantsAll(*hint, slots, m.passel.Shape) {
		if !f.sift(class, had, f.sub.match(slots, m.passel.Shape, hint), slots) {
			return nil
		}
	}
	if m.Kind = Reflect; class.Interaction {
		m.Kind = Receive
	}
	return nil
}

// sift drops those of a passel's values that are not wanted, or that an earlier passel of the message
// has brought. It reports whether the passel was wanted at all.
func (f *Federate) sift(class *schema.Class, had int, wanted, slots stm.Set) bool {
	m := &f.inbox.message
	switch {
	case wanted.Empty():
		m.Values = m.Values[:had]
		f.stats.Extra++
		return false
	case wanted != slots || m.Kind != 0:
		earlier := m.Values[:had]
		added := slices.DeleteFunc(m.Values[had:], func(v Member) bool {
			return class.Interaction || !wanted.Has(class.FirstSlot+v.index) ||
				slices.ContainsFunc(earlier, func(e Member) bool { return e.index == v.index })
		})
		if m.Values = m.Values[:had+len(added)]; len(added) == 0 {
			f.stats.Duplicates++
		}
	}
	return true
}

func (f *Federate) emitMessage() {
	if f.inbox.message.Kind != 0 {
		f.stats.Deliveries++
		f.emit()
	}
}

// emit hands over the assembled event, its values in name order.
func (f *Federate) emit() {
	m := &f.inbox.message
	if len(m.Values) > 1 {
		slices.SortFunc(m.Values, func(a, b Member) int { return cmp.Compare(a.Name, b.Name) })
	}
	f.sink.Event(&m.Event)
	m.Kind, m.Values = 0, m.Values[:0]
	m.emitted++
}
