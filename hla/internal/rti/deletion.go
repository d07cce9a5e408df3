package rti

import (
	"slices"

	"github.com/sddm/sddm/hla/internal/fom"
	"github.com/sddm/sddm/hla/internal/logical"
	"github.com/sddm/sddm/hla/internal/seat"
	"github.com/sddm/sddm/hla/internal/wire"
)

func (f *federate) deleteObject(c *call) error {
	k, err := f.acquaintance(c.Object)
	if err != nil {
		return err
	}
	if !f.owns(k.object, fom.Privilege) || k.removal != nil {
		return wire.DeletePrivilegeNotHeld.Because("the federate does not own %s", f.describe(k.object, fom.Privilege))
	}
	order := f.sentOrder(c, k.holding(fom.Privilege).order)
	if err := f.checkStamp(c, order); err != nil {
		return err
	}
	m := f.newMessage(removal, c, nil)
	m.object = k.object
	if order == wire.ReceiveOrder {
		// A slower federate still gets the updates that lie in the deleter's past.
		f.remove(m, min(k.lastStamp, f.now))
		f.forget(k)
		return nil
	}
	f.markDeleted(m, m.at)
	f.removals = append(f.removals, m) // it keeps its attributes while it can retract
	f.dispatch(c, m, order)
	tick := f.time.Tick(m.at)
	f.postLasting(func(s *seat.Seat) { s.Notify(tick, m.serial) })
	return nil
}

func (x *federation) markDeleted(m *message, end logical.Time) {
	o := m.object
	o.removal, o.end = m, end
	delete(x.objects, o.handle)
	x.countDeleted(o, 1)
	if x.objectNamed[o.name] == o {
		delete(x.objectNamed, o.name)
	}
}

func (x *federation) countDeleted(o *object, change int) {
	for _, f := range x.federates {
		if f.known[o.handle] != nil {
			f.knownDeleted += change
		}
	}
}

// revive undoes a deletion that has been retracted. Its name may have gone to another object meanwhile.
func (x *federation) revive(o *object) {
	o.removal, x.objects[o.handle] = nil, o
	x.countDeleted(o, -1)
	if x.objectNamed[o.name] == nil {
		x.objectNamed[o.name] = o
	}
	x.reviewObject(o)
}

// remove deletes an object in receive order. A constrained federate is told once it has passed end.
func (f *federate) remove(m *message, end logical.Time) {
	f.markDeleted(m, end)
	for _, g := range f.federates {
		switch {
		case g == f || g.known[m.object.handle] == nil:
		case g.constraint == on && g.open <= end:
			g.removals = append(g.removals, m)
		default:
			g.offer(m)
		}
	}
}

// settleRemovals lets go of the deleted objects that a federate can hear no more of.
func (f *federate) settleRemovals() {
	waiting := f.removals[:0]
	for _, m := range f.removals {
		k, own := f.known[m.object.handle], m.sender == f.handle
		switch {
		case k == nil || k.removal != m:
		case k.end >= f.open && (own && f.regulation == on || !own && f.constraint == on):
			waiting = append(waiting, m)
		case own:
			f.forget(k)
		default:
			f.offer(m)
		}
	}
	clear(f.removals[len(waiting):])
	f.removals = waiting
}

// mayDiscover reports whether an update can still introduce its object to the federate.
func (f *federate) mayDiscover(m *message) bool {
	o := m.object
	return o.removal == nil || m.serial != 0 && f.constraint == on && m.at <= o.end && !slices.Contains(o.removal.had, f.handle)
}
