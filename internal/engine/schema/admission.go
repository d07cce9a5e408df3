package schema

import (
	"errors"
	"fmt"
	"maps"
	"slices"
)

// maxAdmissions bounds the federates that an open federation has ever had, as their names are kept.
const maxAdmissions = 1 << 20

// Admit returns the schema with one more federate, or why it is refused.
func (s *Schema) Admit(a Admission) (*Schema, error) {
	rank, taken := s.rank(a.Federate.Name)
	switch {
	case !s.Declared.Open:
		return nil, fmt.Errorf("%w: it is not open", ErrClosed)
	case taken:
		return nil, fmt.Errorf("%w: the federation has, or has had, a federate %q", ErrNameTaken, a.Federate.Name)
	case len(s.Admissions) == maxAdmissions:
		return nil, fmt.Errorf("%w: it has reached its limit of %d admissions", ErrClosed, maxAdmissions)
	}
	if err := a.Federate.check(); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrDeclaration, err)
	}
	next := *s
	next.Dimensions, next.MemberNames = slices.Clip(s.Dimensions), slices.Clip(s.MemberNames)
	next.classNumbers, next.memberNumbers = maps.Clone(s.classNumbers), maps.Clone(s.memberNumbers)
	if err := errors.Join(next.addDimensions(a.Model.Dimensions), next.addClasses(&a.Model), s.checkRetained(&next)); err != nil {
		return nil, fmt.Errorf("%w: in the federation, %w", ErrMismatch, err)
	}
	a.Model = next.modelBeyond(s)
	next.Admissions, next.Federates = append(slices.Clip(s.Admissions), a), append(slices.Clip(s.Federates), a.Federate)
	next.byName, next.Ranks = slices.Insert(slices.Clip(s.byName), rank, int32(len(s.Federates))), make([]int32, len(next.Federates))
	for rank, id := range next.byName {
		next.Ranks[id] = int32(rank)
	}
	return &next, nil
}

// checkRetained refuses to retain an attribute that is in use, as its earlier values are gone.
func (s *Schema) checkRetained(next *Schema) error {
	for _, c := range s.Classes {
		if late := next.Classes[c.Number].Retained.Minus(c.Retained).Intersect(c.Members); !late.Empty() {
			return fmt.Errorf("class %q does not retain %q", c.Name, s.Names(late))
		}
	}
	return nil
}

// modelBeyond returns the dimensions and classes that differ from those of an earlier schema.
func (s *Schema) modelBeyond(earlier *Schema) Model {
	m := Model{Dimensions: s.Dimensions[len(earlier.Dimensions):]}
	for number, c := range s.Classes {
		switch {
		case number < len(earlier.Classes) && len(c.declared.Members) == len(earlier.Classes[number].declared.Members):
		case c.Interaction:
			m.Interactions = append(m.Interactions, c.declared)
		default:
			m.Objects = append(m.Objects, c.declared)
		}
	}
	return m
}
