// Package schema checks a federation's declaration, and numbers what it declares.
package schema

import (
	"fmt"

	"github.com/sddm/sddm/stm"
)

// A Declaration is what all federates agree on before they start.
type Declaration struct {
	Model
	Federates []Federate

	Open bool // it admits federates that it has not declared
	// Unsynchronized makes region changes apply on arrival, with no versions and no log. With OwnStamps
	// a subscriber still honours the stamps of its own.
	Unsynchronized, OwnStamps bool
	// ResumedAt is the time of the checkpoint that the run goes on from, or 0.
	ResumedAt stm.Time
	Cuts      Cuts
}

// Cuts is the times of a run's checkpoints: the multiples of Every up to Until. The zero value has none.
type Cuts struct{ Every, Until stm.Time }

// After returns the first cut after a time, or stm.Forever.
func (c Cuts) After(t stm.Time) stm.Time {
	if c.Every <= 0 || t/c.Every >= c.Until/c.Every {
		return stm.Forever
	}
	return (t/c.Every + 1) * c.Every
}

func (c Cuts) String() string {
	if c.Every == 0 {
		return "no checkpoints"
	}
	return fmt.Sprintf("checkpoints every %d ticks until %d", c.Every, c.Until)
}

// A Model is the dimensions and classes of a declaration.
type Model struct {
	Dimensions   []Dimension
	Objects      []ClassDeclaration
	Interactions []ClassDeclaration
}

// A Dimension is a named axis. A Cell of 0 asks for the default.
type Dimension struct {
	Name         string
	Lo, Hi, Cell float64
}

// A ClassDeclaration names a class's own attributes or parameters.
type ClassDeclaration struct {
	Name, Parent string
	Members      []string
	Retained     []string
}

// A Federate is one member of the roster. A Start above 0 makes it a late joiner.
type Federate struct {
	Name        string
	Lookahead   stm.Time
	Start       stm.Time
	ScopeEvents bool
	Self        bool
	Matches     bool
	Observer    bool
}

// An Admission adds a federate to an open federation, with whatever is new in its model.
type Admission struct {
	Federate Federate
	Model    Model
}
