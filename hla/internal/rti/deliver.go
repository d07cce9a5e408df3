package rti

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/hla/internal/seat"
	"github.com/sddm/sddm/hla/internal/wire"
)

// match returns what the federate gets of a message by its declarations and regions as they stand.
func (f *federate) match(m *message) (v view, matched bool) {
	v.message = m
	switch m.kind {
	case update:
		v.part = selected(m.values, func(attribute wire.Handle) bool { return f.demandOf(m.object, m.object.holding(attribute)) != unwanted })
		return v, len(v.part) > 0
	case interaction:
		if f.demandFor(seat.Topic{Class: m.class}, m.where) != unwanted {
			v.seenAs = f.nearestClass(seat.Topic{Class: m.class}, f.subscribed)
		}
	case directed:
		k := f.known[m.object.handle]
		for class := range f.model.Interactions.Lineage(m.class) {
			if v.seenAs == 0 && k != nil && k.owned > 0 && f.declares(f.heeds, k, class) {
				v.seenAs = class
			}
		}
	case removal:
		return v, f.known[m.object.handle] != nil
	}
	return v, v.seenAs != 0
}

// offer gives the federate a message in receive order, if it matches.
func (f *federate) offer(m *message) {
	v, matched := f.match(m)
	if !matched || !f.introduce(m, f.subscribed) {
		return
	}
	if m.serial != 0 || m.kind == removal {
		m.had = append(m.had, f.handle) // should it become constrained, the engine will offer the message again
	}
	if f.takesReceiveOrder() {
		f.deliver(v)
		return
	}
	f.heldBytes += m.bytes
	if limit := f.rti.config.HeldBytes; f.heldBytes > limit {
		f.drop(fmt.Errorf("its receive-order messages pass the limit of %d bytes, as it neither asks for time nor has asynchronous delivery", limit))
		return
	}
	f.held = append(f.held, v)
}

// takesReceiveOrder is false while the standard has such messages wait.
func (f *federate) takesReceiveOrder() bool {
	return f.constraint != on || f.asynchronous || f.request != nil
}

func (f *federate) releaseHeld() {
	for _, v := range f.held {
		f.deliver(v)
	}
	f.held, f.heldBytes = nil, 0
}

// introduce has the federate discover the object of an update, if need be. It reports whether the
// message can then be delivered.
func (f *federate) introduce(m *message, subscribed map[seat.Topic]int) bool {
	if m.kind != update || f.known[m.object.handle] != nil {
		return true
	}
	if !f.mayDiscover(m) {
		return false
	}
	o := m.object
	f.discover(o, cmp.Or(f.nearestClass(objectGroup(o.class), subscribed), f.nearestClass(objectGroup(o.class), f.subscribed)))
	if o.removal != nil && o.removal.serial == 0 {
		f.removals = append(f.removals, o.removal)
	}
	f.review(o)
	return true
}

// deliver cuts a view down to the class as which it is seen, and reports whether anything was left.
func (f *federate) deliver(v view) bool {
	var k *acquaintance
	if v.object != nil {
		k = f.known[v.object.handle]
		if k == nil {
			return false
		}
	}
	switch v.kind {
	case update:
		if k.knownAs != k.class {
			v.part = selected(v.part, func(attribute wire.Handle) bool { return f.model.Objects.Has(k.knownAs, attribute) })
		}
		if len(v.part) == 0 || k.removal != nil && k.removal.sender == f.handle {
			return false
		}
	case interaction, directed:
		v.part = selected(v.values, func(parameter wire.Handle) bool { return f.model.Interactions.Has(v.seenAs, parameter) })
	case removal:
		f.forget(k)
	}
	f.show(v)
	return true
}

// receive delivers what the engine has given the federate, and reports whether it saw anything.
func (f *federate) receive(e *fdk.Event, subscribed map[seat.Topic]int) bool {
	m := f.timeline.messages[seat.Serial(e)]
	// It was retracted, came in receive order before the federate was constrained, or was sent from
	// the federate's own former seat.
	if m == nil || slices.Contains(m.had, f.handle) || m.sender == f.handle {
		return false
	}
	v, matched := view{message: m, part: m.values}, true
	switch {
	case seat.IsNotice(e):
		v, matched = f.match(m)
		subscribed = f.subscribed
	case m.kind == interaction:
		v.seenAs = cmp.Or(f.nearestClass(seat.Topic{Class: m.class}, subscribed), f.nearestClass(seat.Topic{Class: m.class}, f.subscribed))
	case len(e.Values) < len(m.values):
		v.part = selected(m.values, func(attribute wire.Handle) bool { return seat.Reflects(e, attribute) })
	}
	if m.kind == removal || f.request != nil && f.request.available {
		m.had = append(m.had, f.handle)
	}
	v.received = wire.TimestampOrder
	return matched && f.introduce(m, subscribed) && f.deliver(v)
}
