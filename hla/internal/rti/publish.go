package rti

import (
	"cmp"
	"slices"

	"github.com/sddm/sddm/hla/internal/fom"
	"github.com/sddm/sddm/hla/internal/seat"
	"github.com/sddm/sddm/hla/internal/space"
	"github.com/sddm/sddm/hla/internal/wire"
)

// declarations is what a federate publishes and subscribes to. No map holds an empty entry.
type declarations struct {
	published map[wire.Handle][]wire.Handle // attributes, sorted, by class
	sends     map[wire.Handle]bool          // interaction classes
	orders    map[seat.Topic]wire.Order     // where it has overruled the FOM
	relevant  map[seat.Topic]bool           // the groups for which it was last told that there is a subscriber

	interests           map[seat.Topic]*interest
	subscribed          map[seat.Topic]int // subscriptions by group; a group that it once had stays, with 0
	subscriptionRegions space.Index[*region]

	directs, heeds map[direction]bool // published, and subscribed to
}

// A direction is an interaction class that is directed at objects of a class.
type direction struct{ object, interaction wire.Handle }

func (x *federation) checkObjectClass(class wire.Handle, attributes []wire.Handle) error {
	if x.model.Objects.Class(class) == nil {
		return wire.ObjectClassNotDefined.Because("there is no object class %d", class)
	}
	for _, attribute := range attributes {
		if !x.model.Objects.Has(class, attribute) {
			return x.attributeNotDefined(class, attribute)
		}
	}
	return nil
}

func (x *federation) attributeNotDefined(class, attribute wire.Handle) error {
	return wire.AttributeNotDefined.Because("%s has no attribute %d", x.model.Objects.Class(class).Name, attribute)
}

func (x *federation) checkInteractionClasses(classes ...wire.Handle) error {
	for _, class := range classes {
		if x.model.Interactions.Class(class) == nil {
			return wire.InteractionClassNotDefined.Because("there is no interaction class %d", class)
		}
	}
	return nil
}

func (f *federate) publishes(class, attribute wire.Handle) bool {
	_, found := slices.BinarySearch(f.published[class], attribute)
	return found
}

func (f *federate) checkPublished(class wire.Handle, attributes []wire.Handle) error {
	if f.published[class] == nil {
		return wire.ObjectClassNotPublished.Because("the federate does not publish %s", f.model.Objects.Class(class).Name)
	}
	for _, attribute := range attributes {
		if !f.publishes(class, attribute) {
			return wire.AttributeNotPublished.Because("the federate does not publish %s", f.model.Objects.Member(attribute).Name)
		}
	}
	return nil
}

func (f *federate) publishAttributes(c *call) error {
	if err := f.checkObjectClass(c.Class, c.Set); err != nil || len(c.Set) == 0 {
		return err
	}
	attributes := slices.Concat(f.published[c.Class], c.Set)
	if f.published[c.Class] == nil { // the privilege to delete comes with a class's first publication
		attributes = append(attributes, fom.Privilege)
	}
	slices.Sort(attributes)
	f.published[c.Class] = slices.Compact(attributes)
	f.adviseOnPublications()
	for _, k := range f.acquaintances() {
		if k.knownAs == c.Class {
			f.offerOwnership(k)
		}
	}
	return nil
}

func (f *federate) unpublishAttributes(c *call) error {
	if err := f.checkObjectClass(c.Class, c.Set); err != nil {
		return err
	}
	kept := slices.DeleteFunc(slices.Clone(f.published[c.Class]), func(attribute wire.Handle) bool {
		return c.service == wire.UnpublishObjectClass || slices.Contains(c.Set, attribute)
	})
	if len(kept) == 1 && kept[0] == fom.Privilege && len(f.published[c.Class]) > 1 { // and goes with its last
		kept = nil
	}
	staysPublished := func(h *holding) bool { return slices.Contains(kept, h.attribute) }
	affected := slices.DeleteFunc(f.acquaintances(), func(k *acquaintance) bool { return k.knownAs != c.Class || k.removal != nil })
	for _, k := range affected {
		if slices.ContainsFunc(k.holdings, func(h *holding) bool { return f.bidsFor(h) && !staysPublished(h) }) {
			return wire.OwnershipAcquisitionPending.Because("the federate is acquiring such an attribute of %q", k.name)
		}
	}
	f.published[c.Class] = kept
	if len(kept) == 0 {
		delete(f.published, c.Class)
		delete(f.relevant, objectGroup(c.Class))
	}
	for _, k := range affected {
		f.divest(k, slices.DeleteFunc(f.ownedOf(k.object), staysPublished), nil)
	}
	f.adviseOnPublications()
	return nil
}

func (f *federate) publishInteraction(c *call) error {
	if err := f.checkInteractionClasses(c.Class); err != nil {
		return err
	}
	f.sends[c.Class] = true
	f.adviseOnPublications()
	return nil
}

func (f *federate) unpublishInteraction(c *call) error {
	delete(f.sends, c.Class)
	delete(f.relevant, seat.Topic{Class: c.Class})
	return f.checkInteractionClasses(c.Class)
}

func (f *federate) declareDirected(c *call) error {
	if err := cmp.Or(f.checkObjectClass(c.Class, nil), f.checkInteractionClasses(c.Set...)); err != nil {
		return err
	}
	declared := f.heeds
	if c.service == wire.PublishObjectClassDirectedInteractions {
		declared = f.directs
	}
	for _, interaction := range c.Set {
		declared[direction{c.Class, interaction}] = true
	}
	return nil
}

// order returns the order that a federate prefers for an interaction, or for an attribute that it
// comes to own.
func (f *federate) order(t seat.Topic) wire.Order {
	if order, changed := f.orders[t]; changed {
		return order
	}
	if t.Attribute == 0 {
		return f.model.Interactions.Class(t.Class).Order()
	}
	return f.model.Objects.Member(t.Attribute).Order()
}

func checkOrder(c *call) error {
	if c.Number > uint32(wire.TimestampOrder) {
		return wire.InvalidOrderType.Because("there is no order %d", c.Number)
	}
	return nil
}

func (f *federate) changeAttributeOrder(c *call) error {
	_, holdings, err := f.ownedHoldings(c.Object, c.Set)
	if err := cmp.Or(err, checkOrder(c)); err != nil {
		return err
	}
	for _, h := range holdings {
		h.order = wire.Order(c.Number)
	}
	return nil
}

func (f *federate) changeDefaultOrder(c *call) error {
	if err := cmp.Or(f.checkObjectClass(c.Class, c.Set), checkOrder(c)); err != nil {
		return err
	}
	for _, attribute := range c.Set {
		f.orders[seat.Topic{Class: c.Class, Attribute: attribute}] = wire.Order(c.Number)
	}
	return nil
}

func (f *federate) changeInteractionOrder(c *call) error {
	if err := cmp.Or(f.checkSends(c.Class), checkOrder(c)); err != nil {
		return err
	}
	f.orders[seat.Topic{Class: c.Class}] = wire.Order(c.Number)
	return nil
}

func (f *federate) checkSends(class wire.Handle) error {
	if err := f.checkInteractionClasses(class); err != nil || f.sends[class] {
		return err
	}
	return wire.InteractionClassNotPublished.Because("the federate does not publish %s", f.model.Interactions.Class(class).Name)
}
