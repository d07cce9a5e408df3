package schema

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/internal/net/transport"
	"github.com/sddm/sddm/stm"
)

// The limits of a declaration.
const (
	MaxFederates  = 4096
	MaxDimensions = 256
)

const defaultCells = 256 // along a dimension

// ErrDeclaration marks a declaration that makes no sense.
var ErrDeclaration = errors.New("bad declaration")

// A Schema is a checked declaration. It never changes.
type Schema struct {
	Dimensions     []Dimension // with their cells chosen
	Grid           *interest.Grid
	Classes        []*Class   // object classes, then interaction classes, each in name order
	Slots          []string   // the attribute, or interaction class, that each slot stands for
	Federates      []Federate // in name order
	Unsynchronized bool

	classes map[classKey]*Class
}

// New checks a declaration. The order of its classes and federates means nothing.
func New(d Declaration) (*Schema, error) {
	s := &Schema{Unsynchronized: d.Unsynchronized, classes: map[classKey]*Class{}}
	err := errors.Join(
		s.addDimensions(d.Dimensions),
		s.addClasses(d.Objects, false),
		s.addClasses(d.Interactions, true),
		s.addFederates(d.Federates),
	)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrDeclaration, err)
	}
	return s, nil
}

func (s *Schema) addDimensions(dims []Dimension) error {
	if len(dims) > MaxDimensions {
		return fmt.Errorf("%d dimensions; the limit is %d", len(dims), MaxDimensions)
	}
	var grid []interest.Dimension
	for i, d := range dims {
		switch {
		case slices.ContainsFunc(dims[:i], func(e Dimension) bool { return e.Name == d.Name }):
			return fmt.Errorf("dimension %q is declared twice", d.Name)
		case d.Lo > d.Hi || math.IsNaN(d.Hi-d.Lo) || math.IsInf(d.Lo, 0) || math.IsInf(d.Hi, 0):
			return fmt.Errorf("dimension %q needs finite bounds in order, not %v and %v", d.Name, d.Lo, d.Hi)
		case d.Cell < 0 || math.IsNaN(d.Cell):
			return fmt.Errorf("dimension %q has a cell side of %v", d.Name, d.Cell)
		case d.Cell == 0:
			d.Cell = d.Hi/defaultCells - d.Lo/defaultCells
		}
		s.Dimensions = append(s.Dimensions, d)
		grid = append(grid, interest.Dimension{Lo: d.Lo, Hi: d.Hi, Cell: d.Cell})
	}
	if len(grid) == 0 { // an extent must have a range, to differ from no extent
		grid = append(grid, interest.Dimension{Hi: 1, Cell: 1})
	}
	s.Grid = interest.NewGrid(grid)
	return nil
}

func (s *Schema) addFederates(federates []Federate) error {
	if len(federates) == 0 || len(federates) > MaxFederates {
		return fmt.Errorf("%d federates; a federation has from 1 to %d", len(federates), MaxFederates)
	}
	s.Federates = slices.SortedFunc(slices.Values(federates), func(a, b Federate) int { return cmp.Compare(a.Name, b.Name) })
	for i, f := range s.Federates {
		switch {
		case f.Name == "":
			return errors.New("a federate has no name")
		case i > 0 && s.Federates[i-1].Name == f.Name:
			return fmt.Errorf("federate %q is declared twice", f.Name)
		case f.Lookahead < 0:
			return fmt.Errorf("federate %q has a negative lookahead, %d", f.Name, f.Lookahead)
		case f.Start < 0 || f.Start > stm.MaxTime:
			return fmt.Errorf("federate %q starts at %d, outside 0 to 2^62", f.Name, f.Start)
		}
	}
	return nil
}

// Roster returns the federates' names, in order.
func (s *Schema) Roster() []string {
	names := make([]string, len(s.Federates))
	for i, f := range s.Federates {
		names[i] = f.Name
	}
	return names
}

// Facts returns the declaration in a form that federates can compare and people can read.
func (s *Schema) Facts() transport.Declaration {
	facts := transport.Declaration{fmt.Sprintf("record format %d", wire.Version)}
	for _, c := range s.Classes {
		facts = append(facts, c.fact())
	}
	for i, d := range s.Dimensions {
		facts = append(facts, fmt.Sprintf("dimension %d as %q from %v to %v in cells of %v", i+1, d.Name, d.Lo, d.Hi, d.Cell))
	}
	for _, f := range s.Federates {
		facts = append(facts, fmt.Sprintf("federate %q with lookahead %d, start %d and scope events %t",
			f.Name, f.Lookahead, f.Start, f.ScopeEvents))
	}
	if s.Unsynchronized {
		return append(facts, "unsynchronized regions")
	}
	return append(facts, "time-stamped regions")
}
