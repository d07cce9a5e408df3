package schema

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sddm/sddm/stm"
)

// A Class is an object class or an interaction class, as of one schema. Its Number means the same
// class in every later one.
type Class struct {
	Name        string
	Number      int
	Interaction bool
	Lineage     []int // its own number, then those of its ancestors, the root last

	// Members has its attributes or parameters and Retained its retained attributes, both with inherited ones.
	Members, Retained stm.Set

	declared ClassDeclaration // with sorted lists
}

// Occurrence is the member that stands for an interaction itself, which is taken whole or not at all.
const Occurrence = 0

// Root returns the number of the class at the top of its hierarchy.
func (c *Class) Root() int { return c.Lineage[len(c.Lineage)-1] }

// A ClassName names a class. An object class and an interaction class may have the same Name.
type ClassName struct {
	Name        string
	Interaction bool
}

// Class returns the class of that name, or nil.
func (s *Schema) Class(name ClassName) *Class {
	if number, declared := s.classNumbers[name]; declared {
		return s.Classes[number]
	}
	return nil
}

// Member returns the number of a class's attribute or parameter, or -1.
func (s *Schema) Member(c *Class, name string) int {
	if number, declared := s.memberNumbers[name]; declared && c.Members.Has(number) {
		return number
	}
	return -1
}

// Names returns the names of some members, in order.
func (s *Schema) Names(members stm.Set) (names []string) {
	for member := range members.All() {
		names = append(names, s.MemberNames[member])
	}
	slices.Sort(names)
	return names
}

// addClasses adds new classes, and new members of old ones. It changes no Class that another schema has.
func (s *Schema) addClasses(m *Model) error {
	if len(m.Objects)+len(m.Interactions) == 0 {
		return nil
	}
	s.Classes = slices.Clone(s.Classes)
	for i, c := range s.Classes {
		copied := *c
		s.Classes[i] = &copied
	}
	for kind, declared := range [][]ClassDeclaration{m.Objects, m.Interactions} {
		declared = slices.SortedFunc(slices.Values(declared), func(a, b ClassDeclaration) int { return cmp.Compare(a.Name, b.Name) })
		for i, d := range declared {
			if i > 0 && declared[i-1].Name == d.Name {
				return fmt.Errorf("class %q is declared twice", d.Name)
			}
			if err := s.addClass(ClassName{d.Name, kind == 1}, d); err != nil {
				return err
			}
		}
	}
	for _, c := range s.Classes {
		if err := s.inherit(c); err != nil {
			return err
		}
	}
	return nil
}

func (s *Schema) addClass(name ClassName, d ClassDeclaration) error {
	c := s.Class(name)
	if c == nil {
		c = &Class{Name: d.Name, Number: len(s.Classes), Interaction: name.Interaction, declared: ClassDeclaration{Name: d.Name, Parent: d.Parent}}
		s.Classes, s.classNumbers[name] = append(s.Classes, c), c.Number
	}
	if d.Parent != c.declared.Parent {
		return fmt.Errorf("class %q has the parent %q, not %q", d.Name, c.declared.Parent, d.Parent)
	}
	c.declared.Members, c.declared.Retained = sortedUnion(c.declared.Members, d.Members), sortedUnion(c.declared.Retained, d.Retained)
	for _, member := range c.declared.Members {
		if _, numbered := s.memberNumbers[member]; !numbered {
			s.memberNumbers[member], s.MemberNames = len(s.MemberNames), append(s.MemberNames, member)
		}
	}
	return nil
}

func sortedUnion(a, b []string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

// inherit works out a class's lineage, and what it has from it.
func (s *Schema) inherit(c *Class) error {
	var members, retained []int
	c.Lineage = nil
	for ancestor := c; ancestor != nil; {
		if slices.Contains(c.Lineage, ancestor.Number) {
			return fmt.Errorf("class %q is its own ancestor", ancestor.Name)
		}
		c.Lineage = append(c.Lineage, ancestor.Number)
		members, retained = s.appendNumbers(members, ancestor.declared.Members), s.appendNumbers(retained, ancestor.declared.Retained)
		if ancestor.declared.Parent == "" {
			break
		}
		parent := s.Class(ClassName{ancestor.declared.Parent, c.Interaction})
		if parent == nil {
			return fmt.Errorf("class %q has the undeclared parent %q", ancestor.Name, ancestor.declared.Parent)
		}
		ancestor = parent
	}
	c.Members, c.Retained = stm.SetOf(members...), stm.SetOf(retained...)
	for _, name := range c.declared.Retained {
		if s.Member(c, name) < 0 {
			return fmt.Errorf("class %q retains %q, which is none of its attributes", c.Name, name)
		}
	}
	return nil
}

func (s *Schema) appendNumbers(numbers []int, names []string) []int {
	for _, name := range names {
		numbers = append(numbers, s.memberNumbers[name])
	}
	return numbers
}

func (s *Schema) classFact(c *Class) string {
	kind, parent, retained := "object", "", ""
	if c.Interaction {
		kind = "interaction"
	}
	if c.declared.Parent != "" {
		parent = fmt.Sprintf(" below %q", c.declared.Parent)
	}
	if !c.Retained.Empty() {
		retained = fmt.Sprintf(", retaining %q", s.Names(c.Retained))
	}
	return fmt.Sprintf("%s class %q%s with %q%s", kind, c.Name, parent, s.Names(c.Members), retained)
}
