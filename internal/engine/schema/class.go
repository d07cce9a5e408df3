package schema

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sddm/sddm/stm"
)

// A Class is an object class or an interaction class.
//
// A slot is a thing that can be wanted: one attribute of the objects of exactly one class, or the
// interactions of exactly one class. A class's slots are consecutive.
type Class struct {
	Name        string
	Number      int
	Interaction bool
	Parent      *Class
	Members     []string // attributes or parameters; inherited ones first, so an index holds in subclasses too
	FirstSlot   int
	Slots       stm.Set
}

type classKey struct {
	name        string
	interaction bool
}

// Class returns the class of that name and kind, or nil.
func (s *Schema) Class(name string, interaction bool) *Class {
	return s.classes[classKey{name, interaction}]
}

// Member returns the index of an attribute or parameter, or -1.
func (c *Class) Member(name string) int { return slices.Index(c.Members, name) }

// Inherit returns the given slots and the matching ones of every subclass.
func (s *Schema) Inherit(slots stm.Set) stm.Set {
	inherited := slots
	for _, c := range s.Classes {
		for ancestor := c.Parent; ancestor != nil; ancestor = ancestor.Parent {
			for i := range ancestor.Slots.Len() {
				if slots.Has(ancestor.FirstSlot + i) {
					inherited = inherited.With(c.FirstSlot + i)
				}
			}
		}
	}
	return inherited
}

func (s *Schema) addClasses(declared []ClassDeclaration, interaction bool) error {
	declared = slices.SortedFunc(slices.Values(declared), func(a, b ClassDeclaration) int { return cmp.Compare(a.Name, b.Name) })
	own := map[*Class][]string{}
	for _, d := range declared {
		if s.Class(d.Name, interaction) != nil {
			return fmt.Errorf("class %q is declared twice", d.Name)
		}
		c := &Class{Name: d.Name, Number: len(s.Classes), Interaction: interaction}
		s.Classes, s.classes[classKey{d.Name, interaction}], own[c] = append(s.Classes, c), c, d.Members
	}
	for _, d := range declared {
		if c := s.Class(d.Name, interaction); d.Parent != "" {
			if c.Parent = s.Class(d.Parent, interaction); c.Parent == nil {
				return fmt.Errorf("class %q has the undeclared parent %q", d.Name, d.Parent)
			}
		}
	}
	for _, d := range declared {
		c := s.Class(d.Name, interaction)
		if err := c.inheritMembers(own); err != nil {
			return err
		}
		if c.FirstSlot = len(s.Slots); interaction {
			s.Slots = append(s.Slots, c.Name)
		} else {
			s.Slots = append(s.Slots, c.Members...)
		}
		for slot := c.FirstSlot; slot < len(s.Slots); slot++ {
			c.Slots = c.Slots.With(slot)
		}
	}
	return nil
}

func (c *Class) inheritMembers(own map[*Class][]string) error {
	var lineage []*Class
	for ancestor := c; ancestor != nil; ancestor = ancestor.Parent {
		if slices.Contains(lineage, ancestor) {
			return fmt.Errorf("class %q is its own ancestor", ancestor.Name)
		}
		lineage = append(lineage, ancestor)
	}
	for _, ancestor := range slices.Backward(lineage) {
		for _, member := range slices.Sorted(slices.Values(own[ancestor])) {
			if c.Member(member) < 0 { // naming an inherited member again adds nothing
				c.Members = append(c.Members, member)
			}
		}
	}
	return nil
}

func (c *Class) fact() string {
	kind, parent := "object", ""
	if c.Interaction {
		kind = "interaction"
	}
	if c.Parent != nil {
		parent = fmt.Sprintf(" below %q", c.Parent.Name)
	}
	return fmt.Sprintf("%s class %q%s with %q", kind, c.Name, parent, c.Members)
}
