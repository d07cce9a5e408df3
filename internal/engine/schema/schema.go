package schema

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/stm"
)

// The limits of a declaration.
const (
	MaxFederates  = 16384
	MaxDimensions = 256
)

const defaultCells = 256 // along a dimension

// Reasons for refusing a declaration or a federate.
var (
	ErrDeclaration = errors.New("bad declaration")
	ErrMismatch    = errors.New("the declarations differ")
	ErrNameTaken   = errors.New("the name is taken")
	ErrClosed      = errors.New("the federation admits nobody")
)

// A Schema is a checked declaration, with the admissions so far. It never changes: an admission makes
// a new one, in which every number means what it did.
type Schema struct {
	Declared   Declaration
	Admissions []Admission

	Dimensions  []Dimension    // with their cells chosen
	Grid        *interest.Grid // over the declared dimensions; later ones are left to the exact match
	Classes     []*Class
	MemberNames []string   // attributes and parameters are numbered by name, across all classes
	Federates   []Federate // by id: the declared ones in name order, then the admitted
	Ranks       []int32    // by id: the place in name order, which is the order of events

	// Watched says that some federate may ask for scope events, so objects' states must be published.
	Watched bool
	// Observed says that an observer is declared.
	Observed bool

	classNumbers  map[ClassName]int
	memberNumbers map[string]int
	byName        []int32 // the ids in name order
}

// New checks a declaration. The order of its classes and federates means nothing.
func New(d Declaration) (*Schema, error) {
	s := &Schema{
		Declared: d, Watched: d.Open, MemberNames: []string{Occurrence: ""},
		classNumbers: map[ClassName]int{}, memberNumbers: map[string]int{},
	}
	if err := errors.Join(s.addDimensions(d.Dimensions), s.addClasses(&d.Model), s.declareFederates()); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrDeclaration, err)
	}
	var axes []interest.Dimension
	for _, dim := range s.Dimensions {
		axes = append(axes, interest.Dimension{Lo: dim.Lo, Hi: dim.Hi, Cell: dim.Cell})
	}
	if len(axes) == 0 { // an extent must have a range, to differ from no extent
		axes = append(axes, interest.Dimension{Hi: 1, Cell: 1})
	}
	s.Grid = interest.NewGrid(axes)
	s.Declared.Model, s.Declared.Federates = s.Model(), s.Federates // copies, as the caller may change its own
	return s, nil
}

// addDimensions adds those that are new. The others must have the bounds that they had.
func (s *Schema) addDimensions(dims []Dimension) error {
	if len(dims) > MaxDimensions {
		return fmt.Errorf("%d dimensions; the limit is %d", len(dims), MaxDimensions)
	}
	for i, d := range dims {
		old := s.Dimension(d.Name)
		switch {
		case slices.ContainsFunc(dims[:i], func(e Dimension) bool { return e.Name == d.Name }):
			return fmt.Errorf("dimension %q is declared twice", d.Name)
		case d.Lo > d.Hi || math.IsNaN(d.Hi-d.Lo) || math.IsInf(d.Lo, 0) || math.IsInf(d.Hi, 0):
			return fmt.Errorf("dimension %q needs finite bounds in order, not %v and %v", d.Name, d.Lo, d.Hi)
		case d.Cell < 0 || math.IsNaN(d.Cell):
			return fmt.Errorf("dimension %q has a cell side of %v", d.Name, d.Cell)
		case old >= 0 && (s.Dimensions[old].Lo != d.Lo || s.Dimensions[old].Hi != d.Hi):
			return fmt.Errorf("dimension %q is from %v to %v, not from %v to %v", d.Name, s.Dimensions[old].Lo, s.Dimensions[old].Hi, d.Lo, d.Hi)
		case old >= 0:
			continue
		case len(s.Dimensions) == MaxDimensions:
			return fmt.Errorf("%d dimensions; the limit is %d", len(s.Dimensions)+len(dims)-i, MaxDimensions)
		case d.Cell == 0:
			d.Cell = d.Hi/defaultCells - d.Lo/defaultCells
		}
		s.Dimensions = append(s.Dimensions, d)
	}
	return nil
}

// Dimension returns the place of a dimension, or -1.
func (s *Schema) Dimension(name string) int {
	return slices.IndexFunc(s.Dimensions, func(d Dimension) bool { return d.Name == name })
}

func (s *Schema) declareFederates() error {
	d := &s.Declared
	if len(d.Federates) == 0 && !d.Open || len(d.Federates) > MaxFederates {
		return fmt.Errorf("%d federates; a federation has from 1 to %d", len(d.Federates), MaxFederates)
	}
	s.Federates = slices.SortedFunc(slices.Values(d.Federates), func(a, b Federate) int { return cmp.Compare(a.Name, b.Name) })
	for id, f := range s.Federates {
		if id > 0 && s.Federates[id-1].Name == f.Name {
			return fmt.Errorf("federate %q is declared twice", f.Name)
		}
		if err := f.check(); err != nil {
			return err
		}
		s.Ranks, s.Watched, s.Observed = append(s.Ranks, int32(id)), s.Watched || f.ScopeEvents, s.Observed || f.Observer
	}
	s.byName = s.Ranks
	return nil
}

func (f *Federate) check() error {
	switch {
	case f.Name == "":
		return errors.New("a federate has no name")
	case f.Lookahead < 0:
		return fmt.Errorf("federate %q has a negative lookahead, %d", f.Name, f.Lookahead)
	case f.Start < 0 || f.Start > stm.MaxTime:
		return fmt.Errorf("federate %q starts at %d, outside 0 to 2^62", f.Name, f.Start)
	}
	return nil
}

func (s *Schema) rank(name string) (rank int, found bool) {
	return slices.BinarySearchFunc(s.byName, name, func(id int32, name string) int { return cmp.Compare(s.Federates[id].Name, name) })
}

// ID returns the id of a federate, or -1.
func (s *Schema) ID(name string) int {
	if rank, found := s.rank(name); found {
		return int(s.byName[rank])
	}
	return -1
}

// Resumes reports whether a federate goes on from a checkpoint.
func (s *Schema) Resumes(id int) bool { return s.Federates[id].Start < s.Declared.ResumedAt }

// Roster returns the federates' names, by id.
func (s *Schema) Roster() []string {
	names := make([]string, len(s.Federates))
	for id, f := range s.Federates {
		names[id] = f.Name
	}
	return names
}

// Model returns the dimensions and classes as they now are.
func (s *Schema) Model() Model {
	m := Model{Dimensions: slices.Clone(s.Dimensions)}
	for _, c := range s.Classes {
		d := ClassDeclaration{c.Name, c.declared.Parent, slices.Clone(c.declared.Members), slices.Clone(c.declared.Retained)}
		if c.Interaction {
			m.Interactions = append(m.Interactions, d)
		} else {
			m.Objects = append(m.Objects, d)
		}
	}
	return m
}
