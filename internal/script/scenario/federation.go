package scenario

import (
	"errors"
	"fmt"
	"slices"
)

// formatVersion is the only version of the script format. A script need not state it.
const formatVersion = 1

// A Federation is the first line of a script. Every list keeps the order of the file.
type Federation struct {
	Dimensions   []Dimension
	Classes      Hierarchy
	Interactions Hierarchy
	Federates    []Federate
	Open         bool // whether it admits federates that it has not declared
}

// Declares reports whether a federate is one of Federates.
func (f *Federation) Declares(name string) bool {
	return slices.ContainsFunc(f.Federates, func(federate Federate) bool { return federate.Name == name })
}

func (f *Federation) names() map[string]bool {
	names := map[string]bool{}
	for _, federate := range f.Federates {
		names[federate.Name] = true
	}
	return names
}

// A Dimension is an axis of the routing space. Its bounds only size the grid.
type Dimension struct {
	Name   string
	Lo, Hi float64
}

// A Federate is one member of a federation.
type Federate struct {
	Name      string
	Lookahead int64
	Scope     bool  // whether it gets enter and leave events
	Start     int64 // 0 for a founder; a late joiner begins as after a plain grant at Start
	Self      bool  // whether it gets its own objects and interactions
	Matches   bool  // whether its events name the regions that took them
	Observer  bool  // whether it only listens, and nobody waits for it
}

// A Class is an object class or an interaction class.
type Class struct {
	Name     string
	Parent   string   // empty for a root; it may be declared after its child
	Members  []string // the attributes or parameters that it adds to its parent's
	Retained []string // of an object class: own or inherited attributes whose last value an enter carries
}

// A Hierarchy is a forest of classes.
type Hierarchy []Class

// Lineage returns the named class and then its ancestors, or nothing if it is not declared.
func (h Hierarchy) Lineage(name string) []Class {
	var lineage []Class
	for range h { // bounded, so that a cycle is safe to look at
		i := slices.IndexFunc(h, func(c Class) bool { return c.Name == name })
		if i < 0 {
			break
		}
		lineage = append(lineage, h[i])
		name = h[i].Parent
	}
	return lineage
}

// Members returns the attributes or parameters of the named class, inherited ones first.
func (h Hierarchy) Members(name string) []string {
	var members []string
	for _, c := range slices.Backward(h.Lineage(name)) {
		members = append(members, c.Members...)
	}
	return members
}

func parseFederation(line []byte) (Federation, error) {
	var f Federation
	top := parseObject(line)
	if top.err == nil && !top.has("federation") {
		return f, errors.New(`a script must begin with its declaration, {"federation":{...}}`)
	}
	versioned := func(o *object) {
		if v := optional(o, "version", wholeNumber); o.has("version") && v != formatVersion {
			o.fail(fmt.Errorf("script format version %d is not supported; this program reads version %d", v, formatVersion))
		}
	}
	versioned(top)
	f = required(top, "federation", func(value []byte) (Federation, error) {
		o := parseObject(value)
		versioned(o)
		return Federation{
			Dimensions:   required(o, "dimensions", named(parseDimension)),
			Classes:      optional(o, "classes", hierarchy(parseObjectClass)),
			Interactions: optional(o, "interactions", hierarchy(parseInteractionClass)),
			Federates:    required(o, "federates", named(parseFederate)),
			Open:         optional(o, "open", boolean),
		}, o.finish()
	})
	if top.err == nil && len(f.Federates) == 0 && !f.Open {
		top.fail(errors.New("a federation needs at least one federate, unless it is open"))
	}
	return f, top.finish()
}

func parseDimension(name string, value []byte) (Dimension, error) {
	r, err := parseRange(name, value)
	if err == nil && r.Lo >= r.Hi {
		err = fmt.Errorf("the lower bound %v must be below the upper bound %v", r.Lo, r.Hi)
	}
	return Dimension{Name: name, Lo: r.Lo, Hi: r.Hi}, err
}

func parseFederate(name string, value []byte) (Federate, error) {
	o := parseObject(value)
	f := federateOptions(name, o)
	f.Start = optional(o, "start", wholeNumber)
	if o.has("start") && (f.Start < 1 || f.Start > MaxTime) {
		o.fail(fmt.Errorf("start %d is not between 1 and 2^62; a founder has no start", f.Start))
	}
	return f, o.finish()
}

// federateOptions takes the keys that a declaration and a join share.
func federateOptions(name string, o *object) Federate {
	f := Federate{
		Name:      name,
		Lookahead: optional(o, "lookahead", wholeNumber),
		Scope:     optional(o, "scope", boolean),
		Self:      optional(o, "self", boolean),
		Matches:   optional(o, "matches", boolean),
		Observer:  optional(o, "observer", boolean),
	}
	if f.Lookahead < 0 {
		o.fail(fmt.Errorf("lookahead %d is negative", f.Lookahead))
	}
	return f
}

func parseObjectClass(class string, value []byte) (Class, error) {
	o := parseObject(value)
	return Class{
		Name:     class,
		Parent:   optional(o, "parent", name),
		Members:  optional(o, "attributes", list(name)),
		Retained: optional(o, "retained", list(name)),
	}, o.finish()
}

func parseInteractionClass(class string, value []byte) (Class, error) {
	o := parseObject(value)
	return Class{Name: class, Parent: optional(o, "parent", name), Members: optional(o, "parameters", list(name))}, o.finish()
}

func hierarchy(parseClass func(name string, value []byte) (Class, error)) parser[Hierarchy] {
	classes := named(parseClass)
	return func(value []byte) (Hierarchy, error) {
		h, err := classes(value)
		if err != nil {
			return nil, err
		}
		return h, Hierarchy(h).check()
	}
}

func (h Hierarchy) check() error {
	for _, c := range h {
		lineage := h.Lineage(c.Name)
		if top := lineage[len(lineage)-1]; top.Parent != "" {
			if h.Lineage(top.Parent) == nil {
				return fmt.Errorf("the parent %q of %q is not declared", top.Parent, top.Name)
			}
			return fmt.Errorf("the parents of %q form a cycle", c.Name)
		}
		members := h.Members(c.Name)
		for _, retained := range c.Retained {
			if !slices.Contains(members, retained) {
				return fmt.Errorf("%q retains %q, which is not one of its attributes", c.Name, retained)
			}
		}
		slices.Sort(members)
		for i := 1; i < len(members); i++ {
			if members[i] == members[i-1] {
				return fmt.Errorf("%q has %q twice, counting what it inherits", c.Name, members[i])
			}
		}
	}
	return nil
}
