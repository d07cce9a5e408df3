// Package schema checks a federation's declaration, and numbers what it declares.
package schema

import "github.com/sddm/sddm/stm"

// A Declaration is what all federates agree on before they start.
type Declaration struct {
	Dimensions   []Dimension
	Objects      []ClassDeclaration
	Interactions []ClassDeclaration
	Federates    []Federate

	// Unsynchronized makes region changes apply on arrival, with no versions and no log.
	Unsynchronized bool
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
}

// A Federate is one member of the roster. A Start above 0 makes it a late joiner.
type Federate struct {
	Name        string
	Lookahead   stm.Time
	Start       stm.Time
	ScopeEvents bool
}
