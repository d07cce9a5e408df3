package fdk

import "github.com/sddm/sddm/internal/engine/schema"

// A Federation is the declaration that all its federates share. One that joins with another
// declaration is refused with [ErrMismatch].
type Federation struct {
	// Name keeps federations on one transport apart. It may be any text.
	Name         string
	Dimensions   []Dimension
	Objects      []ObjectClass
	Interactions []InteractionClass
	Members      []Member

	// Unsynchronized gives up exactness, as a baseline for comparisons: a change of a region or
	// subscription applies when it arrives, whatever its stamp, and nothing is logged or resent.
	Unsynchronized bool
}

// A Dimension is an axis of the space that regions lie in.
type Dimension struct {
	Name string
	// Lo and Hi only size the grid. Regions may pass them.
	Lo, Hi float64
	// Cell is the side of a grid cell; 0 means a 256th of the bounds. It changes what a run costs,
	// never its events. Half a typical subscription region's side does well.
	Cell float64
}

// An ObjectClass has its own attributes and those of its parent, if it names one.
type ObjectClass struct {
	Name       string
	Parent     string
	Attributes []string
}

// An InteractionClass has its own parameters and those of its parent, if it names one.
type InteractionClass struct {
	Name       string
	Parent     string
	Parameters []string
}

// A Member declares one federate.
type Member struct {
	Name string
	// Lookahead is how far ahead of its own time the federate will publish, to begin with.
	Lookahead Time
	// Start is 0 for a founder, which begins before time 0; nobody is granted a time until all
	// founders have joined. A late joiner begins as if granted Start, and the others do not wait for
	// it until they reach Start plus its lookahead.
	Start Time
	// ScopeEvents asks for [Enter] and [Leave] events.
	ScopeEvents bool
}

func (f *Federation) schema() (*schema.Schema, error) {
	d := schema.Declaration{Unsynchronized: f.Unsynchronized}
	for _, dim := range f.Dimensions {
		d.Dimensions = append(d.Dimensions, schema.Dimension(dim))
	}
	for _, c := range f.Objects {
		d.Objects = append(d.Objects, schema.ClassDeclaration{Name: c.Name, Parent: c.Parent, Members: c.Attributes})
	}
	for _, c := range f.Interactions {
		d.Interactions = append(d.Interactions, schema.ClassDeclaration{Name: c.Name, Parent: c.Parent, Members: c.Parameters})
	}
	for _, m := range f.Members {
		d.Federates = append(d.Federates, schema.Federate(m))
	}
	return schema.New(d)
}
