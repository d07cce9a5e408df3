// Package fom reads FOM modules in the formats of 2010 and 2025, and merges them into an object model.
package fom

import (
	"cmp"
	"iter"
	"maps"
	"math"
	"slices"

	"github.com/sddm/sddm/hla/internal/wire"
)

// Root is the handle of both root classes, and Privilege that of HLAprivilegeToDeleteObject.
const (
	Root      wire.Handle = 1
	Privilege wire.Handle = 1
)

// A Model is what a federation's modules declare. It never changes. A merge gives a new one, in
// which every handle keeps its meaning.
type Model struct {
	Objects, Interactions Hierarchy
	Dimensions            []Dimension // by handle, less 1
	Switches              Switches

	rates map[string]float64
}

// A Dimension runs from 0 up to its bound.
type Dimension struct {
	Name  string
	Bound uint32 // 0 if no module gives one
}

// Limit returns the greatest upper bound that a range may have.
func (d *Dimension) Limit() uint32 { return cmp.Or(d.Bound, math.MaxUint32) }

// A Switch is a setting that each federate has, on or off.
type Switch uint8

// The switches that the server heeds.
const (
	ClassRelevance Switch = iota
	AttributeRelevance
	AttributeScope
	InteractionRelevance
	ConveyRegions
	AutoProvide // no call changes it
	SwitchCount
)

// A ResignAction says what becomes of a resigning federate's objects. Its values are the protocol's.
type ResignAction uint32

// The resign actions.
const (
	Divest ResignAction = iota
	Delete
	Cancel
	DeleteThenDivest
	CancelThenDeleteThenDivest
	NoAction
)

// Switches are the settings with which a federate joins. Each is as the first module to name it says.
type Switches struct {
	On     [SwitchCount]bool
	Resign ResignAction

	named       [SwitchCount]bool
	resignNamed bool
}

// A Delivery is how an attribute or interaction travels. Its fields are as a module spells them, or
// empty if none does.
type Delivery struct {
	order, transportation string
	dimensions            []string
}

// Order returns the preferred order, which is by time stamp unless a module says otherwise.
func (d *Delivery) Order() wire.Order {
	if d.order == receiveOrder {
		return wire.ReceiveOrder
	}
	return wire.TimestampOrder
}

// Transport returns the transportation type. Any but best effort counts as reliable.
func (d *Delivery) Transport() wire.Handle {
	if d.transportation == "HLAbestEffort" {
		return wire.BestEffort
	}
	return wire.Reliable
}

// A Class is an object class or an interaction class. Its parent has a lower handle.
type Class struct {
	Name    string // the whole path, from the root
	Parent  wire.Handle
	Members []wire.Handle // its own attributes or parameters
	Delivery

	fixed []string // the names of its members in the first 2010 module to give any, sorted
}

// A Member is an attribute or a parameter. It has one handle in all classes that inherit it.
type Member struct {
	Name  string
	Class wire.Handle // that declares it
	Delivery

	dataType string
}

// A Hierarchy is a tree of classes.
type Hierarchy struct {
	Classes []Class  // by handle, less 1
	Members []Member // likewise

	classNamed  map[string]wire.Handle
	memberNamed map[memberKey]wire.Handle
}

type memberKey struct {
	class wire.Handle
	name  string
}

func element[T any](list []T, h wire.Handle) *T {
	if h == 0 || int64(h) > int64(len(list)) {
		return nil
	}
	return &list[h-1]
}

// Class returns a class, or nil.
func (h *Hierarchy) Class(class wire.Handle) *Class { return element(h.Classes, class) }

// Member returns a member, or nil.
func (h *Hierarchy) Member(member wire.Handle) *Member { return element(h.Members, member) }

// Dimension returns a dimension, or nil.
func (m *Model) Dimension(dimension wire.Handle) *Dimension { return element(m.Dimensions, dimension) }

// ClassNamed returns the class with a path, in which the root may be left out, or 0.
func (h *Hierarchy) ClassNamed(name string) wire.Handle {
	if class := h.classNamed[name]; class != 0 {
		return class
	}
	return h.classNamed[h.Class(Root).Name+"."+name]
}

// MemberNamed returns a class's own or inherited member, or 0.
func (h *Hierarchy) MemberNamed(class wire.Handle, name string) wire.Handle {
	for c := range h.Lineage(class) {
		if member := h.memberNamed[memberKey{c, name}]; member != 0 {
			return member
		}
	}
	return 0
}

// DimensionNamed returns a dimension, or 0.
func (m *Model) DimensionNamed(name string) wire.Handle {
	return wire.Handle(1 + slices.IndexFunc(m.Dimensions, func(d Dimension) bool { return d.Name == name }))
}

// Lineage yields a class, and then its ancestors.
func (h *Hierarchy) Lineage(class wire.Handle) iter.Seq[wire.Handle] {
	return func(yield func(wire.Handle) bool) {
		for c := class; c != 0 && yield(c); {
			c = h.Classes[c-1].Parent
		}
	}
}

// Is reports whether a class is ancestor, or lies below it.
func (h *Hierarchy) Is(class, ancestor wire.Handle) bool {
	for class > ancestor {
		class = h.Classes[class-1].Parent
	}
	return class == ancestor
}

// Has reports whether a class declares or inherits a member.
func (h *Hierarchy) Has(class, member wire.Handle) bool {
	m := h.Member(member)
	return m != nil && h.Is(class, m.Class)
}

// Offers reports whether a dimension is available to a class: through it or an ancestor, as in 2025,
// or through one of its attributes, as in 2010.
func (h *Hierarchy) Offers(class wire.Handle, dimension string) bool {
	for c := range h.Lineage(class) {
		if slices.Contains(h.Class(c).dimensions, dimension) {
			return true
		}
		for _, member := range h.Class(c).Members {
			if slices.Contains(h.Member(member).dimensions, dimension) {
				return true
			}
		}
	}
	return false
}

// OffersTo is like Offers, for one attribute of the class.
func (h *Hierarchy) OffersTo(class, attribute wire.Handle, dimension string) bool {
	for c := range h.Lineage(class) {
		if slices.Contains(h.Class(c).dimensions, dimension) {
			return true
		}
	}
	return slices.Contains(h.Member(attribute).dimensions, dimension)
}

// Standard returns the model that every federation has: the two roots, and the privilege to delete.
func Standard() *Model {
	m := &Model{Objects: rooted("HLAobjectRoot"), Interactions: rooted("HLAinteractionRoot"), rates: map[string]float64{}}
	m.Objects.member(Root, "HLAprivilegeToDeleteObject")
	m.Switches.Resign = CancelThenDeleteThenDivest
	return m
}

func rooted(root string) Hierarchy {
	h := Hierarchy{classNamed: map[string]wire.Handle{}, memberNamed: map[memberKey]wire.Handle{}}
	h.class(0, root)
	return h
}

// class returns the child of parent with a name, which it adds if need be.
func (h *Hierarchy) class(parent wire.Handle, name string) wire.Handle {
	if parent != 0 {
		name = h.Class(parent).Name + "." + name
	}
	if h.classNamed[name] == 0 {
		h.Classes = append(h.Classes, Class{Name: name, Parent: parent})
		h.classNamed[name] = wire.Handle(len(h.Classes))
	}
	return h.classNamed[name]
}

// member returns a class's own member with a name, which it adds if need be.
func (h *Hierarchy) member(class wire.Handle, name string) wire.Handle {
	key := memberKey{class, name}
	if h.memberNamed[key] == 0 {
		h.Members = append(h.Members, Member{Name: name, Class: class})
		h.memberNamed[key] = wire.Handle(len(h.Members))
		h.Class(class).Members = append(h.Class(class).Members, h.memberNamed[key])
	}
	return h.memberNamed[key]
}

func (h *Hierarchy) clone() Hierarchy {
	c := Hierarchy{slices.Clone(h.Classes), slices.Clone(h.Members), maps.Clone(h.classNamed), maps.Clone(h.memberNamed)}
	for i := range c.Classes {
		c.Classes[i].Members = slices.Clip(c.Classes[i].Members)
	}
	return c
}

// Size counts the classes, attributes and dimensions, and so grows when a merge adds any.
func (m *Model) Size() int {
	return len(m.Objects.Classes) + len(m.Objects.Members) + len(m.Interactions.Classes) + len(m.Dimensions)
}
