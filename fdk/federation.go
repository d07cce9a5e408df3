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

	// Open lets federates that are not declared join the running federation, through [Admit]. It may then
	// have no Members, but only in one process.
	Open bool

	// Unsynchronized gives up exactness, as a baseline for comparisons: a change of a region or
	// subscription applies when it arrives, whatever its stamp, and nothing is logged or resent.
	Unsynchronized bool
	// OwnStamps makes that a fairer baseline: a receiver honours the stamps of its own changes.
	OwnStamps bool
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
	// Retained names attributes, its own or inherited ones, whose last values come with an [Enter], for
	// objects of this class and its subclasses.
	Retained []string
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
	// Self has it get its own objects and interactions as any other federate would. They serve as timers.
	Self bool
	// Matches has each [Reflect] and [Receive] name the regions that took it, in [Event.Regions].
	Matches bool
	// An Observer can only subscribe and ask for time. Nothing waits for it, and its loss ends nothing.
	// If it falls too far behind it ends with [ErrDropped].
	Observer bool
}

func (f *Federation) declaration() schema.Declaration {
	d := schema.Declaration{Open: f.Open, Unsynchronized: f.Unsynchronized, OwnStamps: f.Unsynchronized && f.OwnStamps}
	for _, dim := range f.Dimensions {
		d.Dimensions = append(d.Dimensions, schema.Dimension(dim))
	}
	for _, c := range f.Objects {
		d.Objects = append(d.Objects, schema.ClassDeclaration{Name: c.Name, Parent: c.Parent, Members: c.Attributes, Retained: c.Retained})
	}
	for _, c := range f.Interactions {
		d.Interactions = append(d.Interactions, schema.ClassDeclaration{Name: c.Name, Parent: c.Parent, Members: c.Parameters})
	}
	for _, m := range f.Members {
		d.Federates = append(d.Federates, schema.Federate(m))
	}
	return d
}

// Federation returns the declaration as it now is, with all that joiners have added. Its Dimensions are in
// the order that this federate's extents use: those that it gave to [Admit] first.
func (f *Federate) Federation() Federation {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.learn()
	s := f.core.Schema()
	known := Federation{Name: f.hub.key.federation, Open: s.Declared.Open, Unsynchronized: s.Declared.Unsynchronized, OwnStamps: s.Declared.OwnStamps}
	for _, dim := range f.core.Dimensions() {
		known.Dimensions = append(known.Dimensions, Dimension(dim))
	}
	model := s.Model()
	for _, c := range model.Objects {
		known.Objects = append(known.Objects, ObjectClass{Name: c.Name, Parent: c.Parent, Attributes: c.Members, Retained: c.Retained})
	}
	for _, c := range model.Interactions {
		known.Interactions = append(known.Interactions, InteractionClass{Name: c.Name, Parent: c.Parent, Parameters: c.Members})
	}
	for _, m := range s.Federates {
		known.Members = append(known.Members, Member(m))
	}
	return known
}

// learn brings the federate's schema up to date, so that it can use what joiners have added. The caller holds
// the lock.
func (f *Federate) learn() {
	if s := f.hub.latest.Load(); s != nil {
		f.core.Learn(s)
	}
}
