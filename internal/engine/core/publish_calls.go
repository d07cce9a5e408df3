package core

import (
	"fmt"
	"slices"

	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

const (
	// MaxMessageBytes bounds the values of one update or interaction.
	MaxMessageBytes = 64 << 20
	maxNameBytes    = 1 << 16
)

// checkChange checks the stamp of a change to an object or update region.
func (f *Federate) checkChange(at stm.Time) error {
	if f.self.Observer {
		return f.checkPublishes()
	}
	return f.checkStamp(at, f.time.firstChange())
}

func (f *Federate) checkOwnRegion(r *UpdateRegion) error {
	if r == nil || r.owner != f.pub {
		return f.invalid("an update region that this federate has not made")
	}
	return nil
}

func (f *Federate) checkLiveRegion(r *UpdateRegion) error {
	if err := f.checkOwnRegion(r); err != nil {
		return err
	}
	if r.releasedAt != stm.Forever {
		return f.invalid("an update region that has been released")
	}
	return nil
}

func (f *Federate) checkLiveObject(o *Object) error {
	if o.releasedAt != stm.Forever {
		return f.invalid("the object %q has been released", o.name)
	}
	return nil
}

// AddUpdateRegion makes r a new region of this federate, empty until it is moved.
func (f *Federate) AddUpdateRegion(r *UpdateRegion) { f.pub.addRegion(r) }

// MoveUpdateRegion gives a region some extents from a time until its next move.
func MoveUpdateRegion[E ~[]R, R ~Range](f *Federate, r *UpdateRegion, at stm.Time, extents []E) error {
	if err := f.checkLiveRegion(r); err != nil {
		return err
	}
	area, err := newArea(f, extents, f.pub.roomForShape)
	if err != nil {
		return err
	}
	if err := f.checkChange(at); err != nil {
		return err
	}
	f.pub.queue(at, change{kind: moveRegion, region: r, area: area})
	f.afterCall(at)
	return nil
}

// ReleaseUpdateRegion empties a region for good from a time on.
func (f *Federate) ReleaseUpdateRegion(r *UpdateRegion, at stm.Time) error {
	if err := f.checkLiveRegion(r); err != nil {
		return err
	}
	if err := f.checkChange(at); err != nil {
		return err
	}
	r.releasedAt = at
	f.pub.queue(at, change{kind: releaseRegion, region: r})
	f.afterCall(at)
	return nil
}

// Register makes o a new object that exists from a time on.
func (f *Federate) Register(o *Object, at stm.Time, className, name string) error {
	class, err := f.class(schema.ClassName{Name: className})
	if err != nil {
		return err
	}
	switch namesake := f.pub.objects[name]; {
	case namesake != nil && namesake.releasedAt == stm.Forever:
		return fmt.Errorf("federate %q: the object name %q is %w", f.self.Name, name, ErrInUse)
	case namesake != nil && at < namesake.releasedAt:
		return fmt.Errorf("federate %q: the object name %q is %w until time %d", f.self.Name, name, ErrInUse, namesake.releasedAt)
	case len(name) > maxNameBytes:
		return f.invalid("an object name of %d bytes; the limit is %d", len(name), maxNameBytes)
	}
	if err := f.checkChange(at); err != nil {
		return err
	}
	f.pub.register(o, at, class, name)
	f.afterCall(at)
	return nil
}

// Remove ends an object's life at a time, unless it ends earlier already.
func (f *Federate) Remove(o *Object, at stm.Time) error {
	if err := f.checkLiveObject(o); err != nil {
		return err
	}
	if err := f.checkChange(at); err != nil {
		return err
	}
	f.pub.remove(o, at)
	f.afterCall(at)
	return nil
}

// Release removes an object, and frees its name from that time on.
func (f *Federate) Release(o *Object, at stm.Time) error {
	if err := f.Remove(o, at); err != nil {
		return err
	}
	o.releasedAt = at
	f.pub.queue(at, change{kind: releaseObject, object: o})
	return nil
}

// Associate publishes attributes in a region from a time on.
func (f *Federate) Associate(o *Object, at stm.Time, r *UpdateRegion, attributes []string) error {
	if err := f.checkLiveRegion(r); err != nil {
		return err
	}
	return f.changeAssociation(at, change{kind: associate, object: o, region: r}, attributes)
}

// Unassociate ends that from a time on.
func (f *Federate) Unassociate(o *Object, at stm.Time, r *UpdateRegion, attributes []string) error {
	if err := f.checkOwnRegion(r); err != nil {
		return err
	}
	return f.changeAssociation(at, change{kind: unassociate, object: o, region: r}, attributes)
}

func (f *Federate) changeAssociation(at stm.Time, c change, attributes []string) error {
	if err := f.checkLiveObject(c.object); err != nil {
		return err
	}
	l, err := f.listing(c.object.class, attributes)
	if err != nil {
		return err
	}
	if err := f.checkChange(at); err != nil {
		return err
	}
	c.topic = &l.topic
	f.pub.queue(at, c)
	f.afterCall(at)
	return nil
}

// A Value is the data of an attribute or parameter.
type Value = struct {
	Name string
	Data []byte
}

// A Message identifies an update or interaction to the federate that made it.
type Message struct {
	at     stm.Time
	number uint64 // from 1
}

// ID returns the message's place among those of its federate, from 1.
func (m Message) ID() uint64 { return m.number }

// Update makes an update of some of an object's attributes. It copies the values.
func Update[V ~Value](f *Federate, o *Object, at stm.Time, values []V) (Message, error) {
	if o.releasedAt != stm.Forever {
		return Message{}, f.checkLiveObject(o)
	}
	return addDraft(f, o.class, draft{object: o}, at, values)
}

// An Address says where an interaction goes.
type Address struct {
	Regions    []*UpdateRegion // none: the whole space
	Addressed  bool            // only the recipients may get it
	Recipients []string
}

// Send makes an interaction. It copies the address and the values.
func Send[V ~Value](f *Federate, at stm.Time, className string, to Address, values []V) (Message, error) {
	if err := f.checkPublishes(); err != nil {
		return Message{}, err
	}
	class, err := f.class(schema.ClassName{Name: className, Interaction: true})
	if err != nil {
		return Message{}, err
	}
	address, err := f.address(&to)
	if err != nil {
		return Message{}, err
	}
	return addDraft(f, class, draft{address: address}, at, values)
}

// address returns a checked copy with no repeats, or nil for everybody in the whole space.
func (f *Federate) address(to *Address) (*address, error) {
	if len(to.Regions) == 0 && !to.Addressed {
		return nil, nil
	}
	for _, r := range to.Regions {
		if err := f.checkLiveRegion(r); err != nil {
			return nil, err
		}
	}
	for _, name := range to.Recipients {
		if !f.names.Declared.Open && f.names.ID(name) < 0 {
			return nil, f.undeclared("recipient", name)
		}
	}
	return newAddress(to), nil
}

func addDraft[V ~Value](f *Federate, class *schema.Class, d draft, at stm.Time, values []V) (Message, error) {
	if err := f.checkStamp(at, f.time.firstMessage()); err != nil {
		return Message{}, err
	}
	size, names := 0, f.pub.scratch.names[:0]
	for i := range values {
		size, names = size+len(Value(values[i]).Data), append(names, Value(values[i]).Name)
	}
	f.pub.scratch.names = names
	if size > MaxMessageBytes {
		return Message{}, f.invalid("values of %d bytes; the limit is %d", size, MaxMessageBytes)
	}
	l, err := f.listing(class, names)
	if err != nil {
		return Message{}, err
	}
	if l.repeats {
		return Message{}, f.invalid("two values for %q", firstRepeat(names))
	}
	d.topic, d.values = &l.topic, f.pub.roomForValues(size, len(values))
	for _, i := range l.sorted {
		d.values = d.values.Append(l.members[i], Value(values[i]).Data)
	}
	// A message stamped at now is in the round after the one granted.
	m := f.pub.add(lbts.Later(lbts.Moment{Time: at}, f.time.Final), &d)
	f.afterCall(at)
	return m, nil
}

func firstRepeat(names []string) string {
	sorted := slices.Sorted(slices.Values(names))
	for i := range sorted[1:] {
		if sorted[i] == sorted[i+1] {
			return sorted[i]
		}
	}
	return ""
}

// Retract takes back a message whose stamp is still legal for a change.
func (f *Federate) Retract(m Message) error {
	switch {
	case f.names.Declared.Unsynchronized:
		return f.invalid("a retraction in an unsynchronized federation, which keeps no messages")
	case m.number == 0:
		return f.invalid("a message that was never sent")
	}
	if err := f.checkStamp(m.at, f.time.firstChange()); err != nil {
		return err
	}
	f.pub.drafts.index()
	if !f.pub.drafts.has(m.number) {
		return f.invalid("the message stamped %d has been retracted already", m.at)
	}
	f.pub.drafts.retract(m.number)
	return nil
}

// Whereabouts returns where an attribute would be published at a time, going by the calls so far.
func (f *Federate) Whereabouts(o *Object, at stm.Time, attribute string) (*exchange.Topic, []exchange.Area, error) {
	if err := f.checkLiveObject(o); err != nil {
		return nil, nil, err
	}
	l, err := f.listing(o.class, []string{attribute})
	if err != nil {
		return nil, nil, err
	}
	if err := f.checkStamp(at, f.time.firstMessage()); err != nil {
		return nil, nil, err
	}
	return &l.topic, f.pub.foresee(o, at, l.members[0]), nil
}
