package core

import (
	"math"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// deliverThrough makes every event up to and at a moment, and counts them.
func (f *Federate) deliverThrough(stop lbts.Moment) (events int, err error) {
	had := len(f.events.list)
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
	return len(f.events.list) - had, nil
}

// deliverFrom puts one sender's messages of a moment together from their passels.
func (f *Federate) deliverFrom(from int, at lbts.Moment) error {
	s, sender := &f.inbox.senders[from], f.schema.Federates[from].Name
	opened := uint64(math.MaxUint64) // the last event's message, by the number of its first passel
	for s.first() == at {
		f.junk += stm.Time(preloadRecords(s.runs.First().Value.records, 100*batch))
		arrivals := s.take(at, f.inbox.arrivals[:])
		witnesses, err := f.decode(s, arrivals)
		if err != nil {
			return err
		}
		for i := range arrivals {
			a := &arrivals[i]
			class, wanted := f.schema.Classes[a.Class], f.wanted(a, witnesses[i])
			switch message := a.number - uint64(a.Part); {
			case wanted == nil:
				f.stats.Extra++
				continue
			case message == opened:
				err = f.addValues(a.Values, class, wanted, true)
			default:
				kind := Reflect
				if opened = message; class.Interaction {
					kind = Receive
				}
				f.events.open(kind, at.Time, sender, class.Name, f.events.name(a.Name))
				f.stats.Deliveries++
				err = f.addValues(a.Values, class, wanted, false)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// decode reads a batch of arrivals, and returns for each a subscription region that overlaps it, or
// interest.Nobody. It first tries the one that did last time: an object mostly stays in its sight.
func (f *Federate) decode(s *sender, arrivals []arrival) (witnesses []int32, err error) {
	shapes, witnesses := f.inbox.shapes[:len(arrivals)], f.inbox.witnesses[:len(arrivals)]
	classes, dims := len(f.schema.Classes), f.schema.Grid.Dimensions()
	for i := range arrivals {
		a := &arrivals[i]
		f.stats.Duplicates += int64(a.copies - 1)
		if err := a.Decode(a.body, classes, dims); err != nil {
			return nil, err
		}
		a.hint, shapes[i] = s.hints.of(a.Object), a.Shape
	}
	for i := range arrivals {
		witnesses[i] = *arrivals[i].hint
	}
	f.sub.index.Witness(shapes, witnesses)
	for i := range arrivals {
		*arrivals[i].hint = witnesses[i]
	}
	return witnesses, nil
}

// wanted returns the slots of a passel that are in scope, and perhaps others, or nil if none is.
// They are valid until the next call.
func (f *Federate) wanted(a *arrival, witness int32) *stm.Set {
	if witness == interest.Nobody {
		return nil
	}
	class := f.schema.Classes[a.Class]
	if f.sub.wantsOf(witness).Covers(class.Slots) {
		return &class.Slots
	}
	slots := class.Slots
	if !class.Interaction {
		slots = stm.Set{}
		for values := a.Values; len(values) > 0; {
			index, _, rest := wire.NextValue(values, len(class.Members))
			if index < 0 {
				return &class.Slots // adding the values will fail
			}
			slots, values = slots.With(class.FirstSlot+index), rest
		}
	}
	if !f.sub.wantsOf(witness).Covers(slots) {
		slots = f.sub.match(slots, a.Shape, a.hint)
	}
	if f.inbox.wanted = slots; slots.Empty() {
		return nil
	}
	return &f.inbox.wanted
}

// addValues gives the last event those of a passel's values that are wanted. If it had an earlier
// passel, this one may bring nothing new.
func (f *Federate) addValues(values []byte, class *schema.Class, wanted *stm.Set, hadPassel bool) error {
	had, all := len(f.events.values), class.Interaction || wanted == &class.Slots
	for len(values) > 0 {
		index, data, rest := wire.NextValue(values, len(class.Members))
		if values = rest; index < 0 {
			return wire.ErrMalformed
		}
		if name := class.Members[index]; (all || wanted.Has(class.FirstSlot+index)) && (!hadPassel || !f.events.has(name)) {
			f.events.add(name, data)
		}
	}
	if f.events.close(); hadPassel && had == len(f.events.values) {
		f.stats.Duplicates++
	}
	return nil
}
