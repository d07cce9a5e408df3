package core

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/schema"
	"github.com/sddm/sddm/internal/wire"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

const nameChunkBytes = 512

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
	hint    int32  // for interactions
	names   strings.Builder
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
	for s.first() == at {
		f.junk += stm.Time(preloadRecords(s.runs.First().Value.records, 100*batch))
		arrivals := s.take(at, f.inbox.arrivals[:])
		if err := f.decode(s, arrivals); err != nil {
			return err
		}
		for i := range arrivals {
			if err := f.assemble(&arrivals[i]); err != nil {
				return err
			}
		}
	}
	f.emitMessage()
	return nil
}

// decode reads a batch of arrivals, and finds for each a subscription region that overlaps it. It
// first tries the one that did last time: an object mostly stays in sight of the same one.
func (f *Federate) decode(s *sender, arrivals []arrival) error {
	shapes, regions := &f.inbox.shapes, &f.inbox.regions
	classes, dims := f.schema.Classes, f.schema.Grid.Dimensions()
	for i := range arrivals {
		a := &arrivals[i]
		f.stats.Duplicates += int64(a.copies - 1)
		if err := a.Decode(a.body, len(classes), dims); err != nil {
			return err
		}
		if a.hint = &f.inbox.message.hint; !classes[a.Class].Interaction {
			a.hint = s.hints.of(a.Object)
		}
		shapes[i] = a.Shape
	}
	for i := range arrivals {
		regions[i] = *arrivals[i].hint
	}
	f.sub.index.Witness(shapes[:len(arrivals)], regions[:len(arrivals)])
	for i := range arrivals {
		*arrivals[i].hint, arrivals[i].witness = regions[i], regions[i]
	}
	return nil
}

// assemble adds to the message those values of the passel that are in scope.
func (f *Federate) assemble(a *arrival) error {
	if a.witness == interest.Nobody {
		f.stats.Extra++
		return nil
	}
	m, class := &f.inbox.message, f.schema.Classes[a.Class]
	if first := a.number - uint64(a.Part); first != m.first {
		f.emitMessage()
		m.first = first
	}
	had, wants, wanted := len(m.Values), f.sub.wantsOf(a.witness), true
	for values := a.Values; len(values) > 0; {
		index, data, rest := wire.NextValue(values, len(class.Members))
		if values = rest; index < 0 {
			return wire.ErrMalformed
		}
		m.Values = append(m.Values, Member{})
		v := &m.Values[len(m.Values)-1]
		v.Name, v.Data, v.index = class.Members[index], data, index
		wanted = wanted && wants.Has(class.FirstSlot+index)
	}
	if !wanted || class.Interaction || m.Kind != 0 || had == len(m.Values) {
		if !f.sift(a, class, had) {
			return nil
		}
	}
	if m.Class = class.Name; class.Interaction {
		m.Kind, m.Object = Receive, ""
	} else {
		m.Kind, m.Object = Reflect, m.name(a.Name)
	}
	return nil
}

// name returns a string that the model may keep. Many share an allocation, which one can hold on to.
func (m *assembly) name(name []byte) string {
	if m.names.Cap()-m.names.Len() < len(name) {
		m.names.Reset()
		m.names.Grow(max(len(name), nameChunkBytes))
	}
	m.names.Write(name)
	return m.names.String()[m.names.Len()-len(name):]
}

// sift drops those of a passel's values that are not wanted, or that an earlier passel of the message
// has brought. It reports whether the passel was wanted at all.
func (f *Federate) sift(a *arrival, class *schema.Class, had int) bool {
	m := &f.inbox.message
	var slots stm.Set
	for i := had; i < len(m.Values); i++ {
		slots = slots.With(class.FirstSlot + m.Values[i].index)
	}
	if class.Interaction {
		slots = stm.Set{}.With(class.FirstSlot)
	}
	wanted := slots
	if !f.sub.wantsOf(a.witness).Covers(slots) {
		wanted = f.sub.match(slots, a.Shape, a.hint)
	}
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
