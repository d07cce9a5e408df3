package rti

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sddm/sddm/hla/internal/fom"
	"github.com/sddm/sddm/hla/internal/logical"
	"github.com/sddm/sddm/hla/internal/wire"
)

// never is before every time.
const never logical.Time = -1

// An object is an object instance. Once deleted, it lives on for those who have yet to be told.
type object struct {
	handle, class wire.Handle
	name          string
	registrar     wire.Handle
	holdings      []*holding   // in order of attribute; one that nobody has ever owned may be missing
	lastStamp     logical.Time // of its updates in time-stamp order

	removal *message     // nil unless it is deleted
	end     logical.Time // then, the last stamp at which an update is still delivered
}

// An acquaintance is what a federate knows of an object. It knows each of which it owns an attribute.
type acquaintance struct {
	*object
	knownAs wire.Handle
	owned   int
	inScope []wire.Handle // as it was last advised
}

func inOrder(objects []*object) []*object {
	slices.SortFunc(objects, func(a, b *object) int { return cmp.Compare(a.handle, b.handle) })
	return slices.Compact(objects)
}

func (x *federation) objectsInOrder() []*object {
	return inOrder(slices.Collect(maps.Values(x.objects)))
}

func (f *federate) acquaintances() []*acquaintance {
	return slices.SortedFunc(maps.Values(f.known), func(a, b *acquaintance) int { return cmp.Compare(a.handle, b.handle) })
}

// acquaintance returns an object that the federate may name in a call.
func (f *federate) acquaintance(h wire.Handle) (*acquaintance, error) {
	k := f.known[h]
	if k == nil || k.removal != nil && k.removal.sender == f.handle {
		return nil, wire.ObjectInstanceNotKnown.Because("the federate knows no object %d", h)
	}
	return k, nil
}

// acquaintanceWith also checks that the object has some attributes, as the federate knows it.
func (f *federate) acquaintanceWith(h wire.Handle, attributes ...wire.Handle) (*acquaintance, error) {
	k, err := f.acquaintance(h)
	if err != nil {
		return nil, err
	}
	return k, f.checkObjectClass(k.knownAs, attributes)
}

// namesOf returns the names in a call that is about one or several.
func namesOf(c *call) []string {
	if c.service == wire.ReserveObjectInstanceName || c.service == wire.ReleaseObjectInstanceName {
		return []string{c.Name}
	}
	return c.Names
}

func (f *federate) reserveNames(c *call) error {
	names, free := namesOf(c), true
	if len(names) == 0 {
		return wire.NameSetWasEmpty.Because("no name was given")
	}
	for _, name := range names {
		if name == "" || strings.HasPrefix(name, "HLA") {
			return wire.IllegalName.Because("the name %q is empty, or starts with HLA", name)
		}
		free = free && f.reserved[name] == nil && f.objectNamed[name] == nil
	}
	succeeded, failed := wire.ObjectInstanceNameReservationSucceeded, wire.ObjectInstanceNameReservationFailed
	if c.service == wire.ReserveMultipleObjectInstanceNames {
		succeeded, failed = wire.MultipleObjectInstanceNameReservationSucceeded, wire.MultipleObjectInstanceNameReservationFailed
	}
	if !free {
		f.tell(failed, &c.Args)
		return nil
	}
	for _, name := range names {
		f.reserved[name] = f
	}
	f.tell(succeeded, &c.Args)
	return nil
}

func (f *federate) checkReserved(names ...string) error {
	for _, name := range names {
		if f.reserved[name] != f {
			return wire.ObjectInstanceNameNotReserved.Because("the federate has not reserved the name %q", name)
		}
	}
	return nil
}

func (f *federate) releaseNames(c *call) error {
	if err := f.checkReserved(namesOf(c)...); err != nil {
		return err
	}
	for _, name := range namesOf(c) {
		delete(f.reserved, name)
	}
	return nil
}

func (f *federate) checkRegistration(c *call) error {
	if err := f.checkPairs(c, c.Class); err != nil {
		return err
	}
	var attributes []wire.Handle
	for _, p := range c.Pairs {
		attributes = append(attributes, p.Attributes...)
	}
	err := f.checkPublished(c.Class, attributes)
	switch {
	case err != nil, c.service == wire.RegisterObjectInstance, c.service == wire.RegisterObjectInstanceWithRegions:
		return err
	case f.objectNamed[c.Name] != nil:
		return wire.ObjectInstanceNameInUse.Because("an object %q exists", c.Name)
	}
	return f.checkReserved(c.Name)
}

func (f *federate) register(c *call) error {
	if err := f.checkRegistration(c); err != nil {
		return err
	}
	f.lastObject++
	o := &object{handle: f.lastObject, class: c.Class, name: c.Name, registrar: f.handle, lastStamp: never}
	if o.name == "" {
		o.name = fmt.Sprintf("HLAobject%d", o.handle)
	}
	k := &acquaintance{object: o, knownAs: o.class}
	f.objects[o.handle], f.objectNamed[o.name], f.known[o.handle], c.result.Object = o, o, k, o.handle
	for _, attribute := range f.published[o.class] {
		f.take(k, o.ensureHolding(attribute))
	}
	f.associate(o, c)
	f.reviewObject(o)
	return nil
}

func (f *federate) discover(o *object, class wire.Handle) *acquaintance {
	k := &acquaintance{object: o, knownAs: class}
	f.known[o.handle] = k
	if o.removal != nil {
		f.knownDeleted++
	}
	f.tell(wire.DiscoverObjectInstance, &wire.Args{Object: o.handle, Class: class, Name: o.name, Federate: o.registrar})
	f.offerOwnership(k)
	if f.model.Switches.On[fom.AutoProvide] {
		f.solicit(o, nil, func(h *holding) bool { return f.model.Objects.Has(class, h.attribute) && f.hasInScope(o, h) })
	}
	return k
}

// forget ends a federate's part in an object.
func (f *federate) forget(k *acquaintance) {
	for _, h := range k.holdings {
		f.withdrawBid(h)
		h.offered = without(h.offered, f.handle)
		if h.owner == f {
			f.giveUp(k, h)
		}
	}
	delete(f.known, k.handle)
	if k.removal != nil {
		f.knownDeleted--
	}
}

func (f *federate) deleteLocally(c *call) error {
	k, err := f.acquaintance(c.Object)
	switch {
	case err != nil:
		return err
	case k.owned > 0:
		return wire.FederateOwnsAttributes.Because("the federate owns attributes of %q", k.name)
	case slices.ContainsFunc(k.holdings, f.bidsFor):
		return wire.OwnershipAcquisitionPending.Because("the federate is acquiring attributes of %q", k.name)
	}
	f.forget(k)
	return nil
}

func (f *federate) requestObjectUpdate(c *call) error {
	k, err := f.acquaintanceWith(c.Object, c.Set...)
	if err == nil {
		f.solicit(k.object, c.Tag, func(h *holding) bool { return slices.Contains(c.Set, h.attribute) })
	}
	return err
}

func (f *federate) requestClassUpdate(c *call) error {
	if err := cmp.Or(f.checkObjectClass(c.Class, c.Set), f.checkPairs(c, c.Class)); err != nil {
		return err
	}
	asked := func(h *holding) bool {
		for attribute, r := range f.pairs(c) {
			overlaps := func(u *region) bool { return u.box.Overlaps(r.box) }
			if attribute == h.attribute && (len(h.regions) == 0 || slices.ContainsFunc(h.regions, overlaps)) {
				return true
			}
		}
		return slices.Contains(c.Set, h.attribute)
	}
	for _, o := range f.objectsInOrder() {
		if f.model.Objects.Is(o.class, c.Class) {
			f.solicit(o, c.Tag, asked)
		}
	}
	return nil
}

// solicit asks the other owners of an object for the attributes that are asked for.
func (f *federate) solicit(o *object, tag []byte, asked func(*holding) bool) {
	var news bulletin
	for _, h := range o.holdings {
		if h.owner != nil && h.owner != f && o.removal == nil && asked(h) {
			news.add(h.owner, wire.ProvideAttributeValueUpdate, h.attribute, tag)
		}
	}
	news.send(o)
}
