package rti

import (
	"github.com/sddm/sddm/hla/internal/seat"
	"github.com/sddm/sddm/hla/internal/wire"
)

// demandOf returns the demand that a call to subscribe or unsubscribe sets.
func demandOf(c *call) demand {
	switch c.service {
	case wire.SubscribeObjectClassAttributes, wire.SubscribeInteractionClass:
		return active
	case wire.SubscribeObjectClassAttributesPassively, wire.SubscribeInteractionClassPassively:
		return passive
	case wire.SubscribeObjectClassAttributesWithRegions, wire.SubscribeInteractionClassWithRegions:
		if c.Flag {
			return active
		}
		return passive
	}
	return unwanted
}

func (f *federate) subscribeAttributes(c *call) error {
	if err := f.checkObjectClass(c.Class, c.Set); err != nil {
		return err
	}
	attributes := c.Set
	if c.service == wire.UnsubscribeObjectClass {
		for class := range f.model.Objects.Lineage(c.Class) {
			attributes = append(attributes, f.model.Objects.Class(class).Members...)
		}
	}
	var changed change
	for _, attribute := range attributes {
		f.setDemand(seat.Topic{Class: c.Class, Attribute: attribute}, nil, demandOf(c), &changed)
	}
	f.reviewAfter(changed)
	return nil
}

func (f *federate) subscribeAttributesInRegions(c *call) error {
	if err := f.checkPairs(c, c.Class); err != nil {
		return err
	}
	var changed change
	for attribute, r := range f.pairs(c) {
		f.setDemand(seat.Topic{Class: c.Class, Attribute: attribute}, r, demandOf(c), &changed)
	}
	f.reviewAfter(changed)
	return nil
}

func (f *federate) subscribeInteraction(c *call) error {
	if err := f.checkInteractionClasses(c.Class); err != nil {
		return err
	}
	f.setDemand(seat.Topic{Class: c.Class}, nil, demandOf(c), new(change))
	f.adviseOnDeclarations()
	return nil
}

func (f *federate) subscribeInteractionInRegions(c *call) error {
	if err := f.checkInteractionRegions(c); err != nil {
		return err
	}
	for _, h := range c.Set {
		f.setDemand(seat.Topic{Class: c.Class}, f.regions[h], demandOf(c), new(change))
	}
	f.adviseOnDeclarations()
	return nil
}
