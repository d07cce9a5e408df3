package rti

import (
	"github.com/sddm/sddm/hla/internal/fom"
	"github.com/sddm/sddm/hla/internal/wire"
)

// found passes on the handle of a name, which is 0 if there is none.
func found(h wire.Handle, kind, name string) (wire.Handle, error) {
	if h == 0 {
		return 0, wire.NameNotFound.Because("there is no %s %q", kind, name)
	}
	return h, nil
}

func (f *federate) getFederateHandle(c *call) (err error) {
	if g := f.federateNamed(c.Name); g != nil {
		c.result.Federate = g.handle
	}
	_, err = found(c.result.Federate, "joined federate", c.Name)
	return err
}

func (f *federate) getFederateName(c *call) error {
	g, err := f.federateWith(c.Federate)
	switch {
	case err != nil:
		return err
	case g == nil:
		return wire.FederateHandleNotKnown.Because("federate %d has resigned", c.Federate)
	}
	c.result.Name = g.name
	return nil
}

// A catalogue is the classes of one kind, and how the standard refuses a look-up among them.
type catalogue struct {
	*fom.Hierarchy
	classKind, memberKind                   string
	invalidClass, invalidMember, notDefined wire.Exception
}

func (x *federation) catalogue(c *call) catalogue {
	switch c.service {
	case wire.GetObjectClassHandle, wire.GetObjectClassName, wire.GetAttributeHandle, wire.GetAttributeName, wire.GetAvailableDimensionsForObjectClass:
		return catalogue{&x.model.Objects, "object class", "attribute", wire.InvalidObjectClassHandle, wire.InvalidAttributeHandle, wire.AttributeNotDefined}
	}
	return catalogue{
		&x.model.Interactions, "interaction class", "parameter",
		wire.InvalidInteractionClassHandle, wire.InvalidParameterHandle, wire.InteractionParameterNotDefined,
	}
}

// catalogueWithClass also checks the call's class.
func (x *federation) catalogueWithClass(c *call) (catalogue, error) {
	in := x.catalogue(c)
	if in.Class(c.Class) == nil {
		return in, in.invalidClass.Because("there is no %s %d", in.classKind, c.Class)
	}
	return in, nil
}

func (f *federate) getClassHandle(c *call) (err error) {
	in := f.catalogue(c)
	c.result.Class, err = found(in.ClassNamed(c.Name), in.classKind, c.Name)
	return err
}

func (f *federate) getClassName(c *call) error {
	in, err := f.catalogueWithClass(c)
	if err == nil {
		c.result.Name = in.Class(c.Class).Name
	}
	return err
}

func (f *federate) getMemberHandle(c *call) error {
	in, err := f.catalogueWithClass(c)
	if err == nil {
		c.result.Member, err = found(in.MemberNamed(c.Class, c.Name), in.memberKind, in.Class(c.Class).Name+"."+c.Name)
	}
	return err
}

func (f *federate) getMemberName(c *call) error {
	in, err := f.catalogueWithClass(c)
	switch {
	case err != nil:
		return err
	case in.Member(c.Member) == nil:
		return in.invalidMember.Because("there is no %s %d", in.memberKind, c.Member)
	case !in.Has(c.Class, c.Member):
		return in.notDefined.Because("%s has no %s %d", in.Class(c.Class).Name, in.memberKind, c.Member)
	}
	c.result.Name = in.Member(c.Member).Name
	return nil
}

func (f *federate) getAvailableDimensions(c *call) error {
	in, err := f.catalogueWithClass(c)
	if err != nil {
		return err
	}
	for i, d := range f.model.Dimensions {
		if in.Offers(c.Class, d.Name) {
			c.result.Set = append(c.result.Set, wire.Handle(i+1))
		}
	}
	return nil
}

func (f *federate) describeObject(c *call) error {
	k, err := f.acquaintance(c.Object)
	if err == nil {
		c.result.Class, c.result.Name = k.knownAs, k.name
	}
	return err
}

func (f *federate) getObjectHandle(c *call) error {
	if o := f.objectNamed[c.Name]; o != nil && f.known[o.handle] != nil {
		c.result.Object = o.handle
		return nil
	}
	for h, k := range f.known { // it may have yet to be told of a deletion
		if k.name == c.Name && (k.removal == nil || k.removal.sender != f.handle) {
			c.result.Object = h
			return nil
		}
	}
	return wire.ObjectInstanceNotKnown.Because("the federate knows no object %q", c.Name)
}

func (f *federate) getDimensionHandle(c *call) (err error) {
	c.result.Dimension, err = found(f.model.DimensionNamed(c.Name), "dimension", c.Name)
	return err
}

func (f *federate) describeDimension(c *call) error {
	d, err := f.dimension(c.Dimension)
	if err == nil {
		c.result.Name, c.result.Number = d.Name, d.Limit()
	}
	return err
}

var transportNames = [...]string{wire.Reliable: "HLAreliable", wire.BestEffort: "HLAbestEffort"}

func (f *federate) getTransportHandle(c *call) error {
	for h := wire.Reliable; h <= wire.BestEffort; h++ {
		if transportNames[h] == c.Name {
			c.result.Transport = h
			return nil
		}
	}
	return wire.InvalidTransportationName.Because("there is no transportation type %q", c.Name)
}

func (f *federate) getTransportName(c *call) error {
	if c.Transport != wire.Reliable && c.Transport != wire.BestEffort {
		return wire.InvalidTransportationTypeHandle.Because("there is no transportation type %d", c.Transport)
	}
	c.result.Name = transportNames[c.Transport]
	return nil
}
