package rti

import (
	"cmp"
	"slices"

	"github.com/sddm/sddm/hla/internal/fom"
	"github.com/sddm/sddm/hla/internal/seat"
	"github.com/sddm/sddm/hla/internal/wire"
)

// sentOrder returns the order in which a call goes, given the one that is preferred.
func (f *federate) sentOrder(c *call, preferred wire.Order) wire.Order {
	if c.Timed && f.regulation == on {
		return preferred
	}
	return wire.ReceiveOrder
}

// checkStamp checks a call's time, if it has one. Only in time-stamp order does that promise anything.
func (f *federate) checkStamp(c *call, order wire.Order) error {
	if !c.Timed {
		return nil
	}
	at, err := f.readTime(c.Time, wire.InvalidLogicalTime)
	switch {
	case err != nil, order == wire.ReceiveOrder && at >= 0 && at <= f.time.Final():
		return err
	case at < f.earliest():
		return wire.InvalidLogicalTime.Because("federate %q cannot send at %s: the earliest legal time is %s",
			f.name, f.time.Format(at), f.time.Format(f.earliest()))
	case !f.time.Fits(at):
		return wire.InvalidLogicalTime.Because("the time %s is outside the range that the server can order: %s", f.time.Format(at), f.time.Range())
	}
	return f.makeRoom()
}

// dispatch gives a message to all who get it in receive order, and numbers one in time-stamp order.
// The caller passes that to the engine.
func (f *federate) dispatch(c *call, m *message, order wire.Order) {
	if order == wire.TimestampOrder {
		f.lastSerial++
		if !c.result.Flag {
			c.result.Flag, c.result.Retraction = true, f.lastSerial
		}
		m.serial, m.retraction = f.lastSerial, c.result.Retraction
		f.timeline.keep(m)
	}
	for _, g := range f.federates {
		if g != f && (order == wire.ReceiveOrder || g.constraint != on) {
			g.offer(m)
		}
	}
}

// A lane is an order and a transportation type. An update becomes one message for each that it uses.
type lane struct {
	order     wire.Order
	transport wire.Handle
}

func (f *federate) laneOf(c *call, o *object, attribute wire.Handle) lane {
	return lane{f.sentOrder(c, o.holding(attribute).order), f.model.Objects.Member(attribute).Transport()}
}

// updatable is like acquaintance, but lets the sender of a timed deletion update before its stamp.
func (f *federate) updatable(c *call) (*acquaintance, error) {
	at, _ := f.time.Read(c.Time.Bits)
	if k := f.known[c.Object]; k != nil && (k.removal == nil || c.Timed && at < k.end) {
		return k, nil
	}
	return f.acquaintance(c.Object)
}

func (f *federate) update(c *call) error {
	k, err := f.updatable(c)
	if err != nil {
		return err
	}
	lanes, strictest := make([]lane, 0, 4), wire.ReceiveOrder
	for _, v := range c.Values {
		switch {
		case !f.model.Objects.Has(k.knownAs, v.Member):
			return f.attributeNotDefined(k.knownAs, v.Member)
		case !f.owns(k.object, v.Member):
			return f.notOwned(k.object, v.Member)
		}
		if l := f.laneOf(c, k.object, v.Member); !slices.Contains(lanes, l) {
			lanes, strictest = append(lanes, l), max(strictest, l.order)
		}
	}
	if err := f.checkStamp(c, strictest); err != nil {
		return err
	}
	for _, l := range lanes {
		f.updateIn(l, c, k.object)
	}
	return nil
}

func (f *federate) updateIn(l lane, c *call, o *object) {
	m := f.newMessage(update, c, selected(c.Values, func(attribute wire.Handle) bool { return f.laneOf(c, o, attribute) == l }))
	m.object, m.transport = o, l.transport
	if f.switchOn[fom.ConveyRegions] > 0 {
		var regions []*region
		for _, v := range m.values {
			for _, r := range o.holding(v.Member).regions {
				if !slices.Contains(regions, r) {
					regions, m.where = append(regions, r), append(m.where, r.box)
				}
			}
		}
	}
	f.dispatch(c, m, l.order)
	if l.order == wire.TimestampOrder {
		o.lastStamp = max(o.lastStamp, m.at)
		tick := f.time.Tick(m.at)
		f.postLasting(func(s *seat.Seat) { s.Update(tick, m.serial, o.handle, m.values) })
	}
}

// newInteraction checks a call's class and parameters.
func (f *federate) newInteraction(kind messageKind, c *call) (*message, error) {
	if err := f.checkInteractionClasses(c.Class); err != nil {
		return nil, err
	}
	class := f.model.Interactions.Class(c.Class)
	for _, v := range c.Values {
		if !f.model.Interactions.Has(c.Class, v.Member) {
			return nil, wire.InteractionParameterNotDefined.Because("%s has no parameter %d", class.Name, v.Member)
		}
	}
	m := f.newMessage(kind, c, c.Values)
	m.class, m.transport = c.Class, class.Transport()
	return m, nil
}

func (f *federate) sendInteraction(c *call) error {
	m, err := f.newInteraction(interaction, c)
	if err := cmp.Or(err, f.checkSends(c.Class), f.checkInteractionRegions(c)); err != nil {
		return err
	}
	order := f.sentOrder(c, f.order(seat.Topic{Class: c.Class}))
	if err := f.checkStamp(c, order); err != nil {
		return err
	}
	for _, h := range c.Set {
		m.where = append(m.where, f.regions[h].box)
	}
	f.dispatch(c, m, order)
	if order == wire.TimestampOrder {
		tick, regions := f.time.Tick(m.at), slices.Clone(c.Set)
		f.postLasting(func(s *seat.Seat) { s.Send(tick, m.serial, m.class, regions) })
	}
	return nil
}

func (f *federate) sendDirected(c *call) error {
	m, err := f.newInteraction(directed, c)
	k, unknown := f.acquaintance(c.Object)
	if err := cmp.Or(err, unknown); err != nil {
		return err
	}
	if !f.declares(f.directs, k, c.Class) {
		return wire.InteractionClassNotPublished.Because("the federate does not publish %s as directed at %s",
			f.model.Interactions.Class(c.Class).Name, f.model.Objects.Class(k.knownAs).Name)
	}
	m.object = k.object
	f.dispatch(c, m, wire.ReceiveOrder)
	return nil
}

// declares reports whether an interaction is declared as directed at an object's class, or an ancestor.
func (x *federation) declares(declared map[direction]bool, k *acquaintance, interaction wire.Handle) bool {
	for class := range x.model.Objects.Lineage(k.knownAs) {
		if declared[direction{class, interaction}] {
			return true
		}
	}
	return false
}

func (f *federate) retract(c *call) error {
	if f.regulation != on {
		return errNotRegulating()
	}
	first := f.timeline.messages[c.Retraction]
	switch {
	case c.Retraction == 0 || c.Retraction > f.lastSerial || first != nil && (first.sender != f.handle || first.retraction != c.Retraction):
		return wire.InvalidMessageRetractionHandle.Because("the federate has sent no message %d", c.Retraction)
	case first == nil:
		return wire.MessageCanNoLongerBeRetracted.Because("message %d has been delivered or retracted", c.Retraction)
	case first.at < f.earliest() || first.at <= f.committed():
		return wire.MessageCanNoLongerBeRetracted.Because("message %d is stamped %s, and the federate has promised up to %s",
			c.Retraction, f.time.Format(first.at), f.time.Format(f.earliest()))
	}
	var had []wire.Handle
	for m := first; m != nil && m.retraction == c.Retraction; m = f.timeline.messages[m.serial+1] {
		f.timeline.discard(m)
		had = append(had, m.had...)
	}
	for _, g := range f.federates {
		if slices.Contains(had, g.handle) { // in receive order, and so ahead of its time
			g.tell(wire.RequestRetraction, &c.Args)
		}
	}
	if first.kind == removal {
		f.revive(first.object)
	}
	return nil
}
