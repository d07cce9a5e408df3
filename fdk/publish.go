package fdk

import "github.com/sddm/sddm/internal/engine/core"

// An Object is a thing whose attributes its federate publishes. The nil Object that a refused
// [Federate.Register] returns refuses every call with [ErrInvalid].
type Object struct {
	federate *Federate
	core     core.Object
}

// Register makes an object that exists from at on. Its name must be new to this federate, or
// that of an object released at or before at.
func (f *Federate) Register(at Time, class, name string) (*Object, error) {
	o := &Object{federate: f}
	if err := f.call(func() error { return f.core.Register(&o.core, at, class, name) }); err != nil {
		return nil, err
	}
	return o, nil
}

// Name returns the name under which the object was registered.
func (o *Object) Name() string {
	if o == nil {
		return ""
	}
	return o.core.Name()
}

func (o *Object) owner() *Federate {
	if o == nil {
		return nil
	}
	return o.federate
}

// Remove makes at the first time at which the object does not exist. Of several removals the
// earliest stamp counts.
func (o *Object) Remove(at Time) error {
	return o.owner().call(func() error { return o.federate.core.Remove(&o.core, at) })
}

// Release removes the object as [Object.Remove] does, and frees its name from at on. Later calls on it are
// refused, and it takes no memory once every federate has passed that time.
func (o *Object) Release(at Time) error {
	return o.owner().call(func() error { return o.federate.core.Release(&o.core, at) })
}

// Associate publishes these attributes in a region from at on, as well as in any others. An
// attribute with no region is published in the whole space. Naming no attribute changes nothing.
func (o *Object) Associate(at Time, where *UpdateRegion, attributes ...string) error {
	return o.owner().call(func() error { return o.federate.core.Associate(&o.core, at, where.inner(), attributes) })
}

// Unassociate ends that association from at on.
func (o *Object) Unassociate(at Time, where *UpdateRegion, attributes ...string) error {
	return o.owner().call(func() error { return o.federate.core.Unassociate(&o.core, at, where.inner(), attributes) })
}

// Update gives every other federate one [Reflect] event with those of the values that are in its
// scope at that time, if any are. The values may hold 64 MiB in all.
func (o *Object) Update(at Time, values ...Value) (Message, error) {
	f := o.owner()
	if err := f.enter(); err != nil {
		return Message{}, err
	}
	defer f.mu.Unlock()
	m, err := core.Update(f.core, &o.core, at, values)
	return Message{f, m}, err
}

// Wanted reports whether anybody is known to want an attribute at a time, so that a model can skip
// work that nobody would see. The time must be legal for [Object.Update].
//
// It is only advice. A late subscription can turn a no into a yes, and an update that was skipped
// is not there to be resent. A yes means that regions share a grid cell, not that they overlap. The
// answer differs from run to run, so a repeatable model must not let it change a result.
func (o *Object) Wanted(at Time, attribute string) (wanted bool, err error) {
	f := o.owner()
	err = f.call(func() error {
		topic, areas, err := f.core.Whereabouts(&o.core, at, attribute)
		f.hub.mu.Lock()
		defer f.hub.mu.Unlock()
		wanted = err == nil && f.hub.gateway.Wanted(f.member, topic, areas, at)
		return err
	})
	return wanted, err
}

// Send gives one [Receive] event to every other federate that subscribes to the class, or to an
// ancestor, in a region that overlaps one of where at that time. No region means the whole space.
func (f *Federate) Send(at Time, class string, where []*UpdateRegion, values ...Value) (Message, error) {
	return f.send(at, class, core.Address{}, where, values)
}

// SendTo is like [Federate.Send], but only the federates listed can receive the interaction, and each must
// still subscribe. An empty list reaches nobody. An undeclared name is refused, unless the federation is open.
func (f *Federate) SendTo(at Time, class string, recipients []string, where []*UpdateRegion, values ...Value) (Message, error) {
	return f.send(at, class, core.Address{Addressed: true, Recipients: recipients}, where, values)
}

func (f *Federate) send(at Time, class string, to core.Address, where []*UpdateRegion, values []Value) (Message, error) {
	if err := f.enter(); err != nil {
		return Message{}, err
	}
	defer f.mu.Unlock()
	to.Regions = make([]*core.UpdateRegion, 0, 4)
	for _, r := range where {
		to.Regions = append(to.Regions, r.inner())
	}
	m, err := core.Send(f.core, at, class, to, values)
	return Message{f, m}, err
}

// A Message is an update or interaction that has been made.
type Message struct {
	federate *Federate
	core     core.Message
}

// ID returns the message's place among its federate's, from 1. A checkpoint keeps it.
func (m Message) ID() uint64 { return m.core.ID() }

// Retract makes the message reach nobody. Its stamp must still be at least [Federate.Earliest].
func (m Message) Retract() error {
	return m.federate.call(func() error { return m.federate.core.Retract(m.core) })
}
