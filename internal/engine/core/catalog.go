package core

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/stm"
)

const (
	maxRanges        = 1 << 15 // of a region: its extents times the dimensions
	listingsPerClass = 4
)

// A catalog turns the names in calls into the schema's numbers.
type catalog struct {
	*schema.Schema
	dimensions []int              // the schema's place of each, in the order of this federate's extents
	listings   map[int][]*listing // by class, the latest first
	last       *listing
}

// A listing is a list of names that a call has given for a class, remembered as calls repeat theirs.
type listing struct {
	topic   exchange.Topic
	names   []string
	members []int // by name given
	sorted  []int // the places of the names, in name order
	repeats bool  // some name is there twice
}

func newCatalog(s *schema.Schema, dimensions []string) catalog {
	c := catalog{listings: map[int][]*listing{}}
	for _, name := range dimensions {
		c.dimensions = append(c.dimensions, s.Dimension(name))
	}
	c.learn(s)
	return c
}

func (c *catalog) learn(s *schema.Schema) {
	c.Schema = s
	for place := 0; len(c.dimensions) < len(s.Dimensions); place++ {
		if !slices.Contains(c.dimensions, place) {
			c.dimensions = append(c.dimensions, place)
		}
	}
}

// Dimensions returns the federation's dimensions, in the order of this federate's extents.
func (f *Federate) Dimensions() (dimensions []schema.Dimension) {
	for _, place := range f.names.dimensions {
		dimensions = append(dimensions, f.names.Dimensions[place])
	}
	return dimensions
}

func (f *Federate) class(name schema.ClassName) (*schema.Class, error) {
	if last := f.names.last; last != nil && last.topic.Class.Name == name.Name && last.topic.Class.Interaction == name.Interaction {
		return last.topic.Class, nil
	}
	switch class := f.names.Class(name); {
	case class != nil:
		return class, nil
	case name.Interaction:
		return nil, f.undeclared("interaction class", name.Name)
	}
	return nil, f.undeclared("object class", name.Name)
}

// listing returns the listing of some attributes or parameters of a class.
func (f *Federate) listing(class *schema.Class, names []string) (*listing, error) {
	c := &f.names
	if c.last != nil && c.last.topic.Class.Number == class.Number && slices.Equal(c.last.names, names) {
		return c.last, nil
	}
	known := c.listings[class.Number]
	if i := slices.IndexFunc(known, func(l *listing) bool { return slices.Equal(l.names, names) }); i >= 0 {
		c.last = known[i]
		return c.last, nil
	}
	l, err := f.newListing(c.Classes[class.Number], names)
	if err != nil {
		return nil, err
	}
	c.last, c.listings[class.Number] = l, slices.Insert(known[:min(len(known), listingsPerClass-1)], 0, l)
	return l, nil
}

func (f *Federate) newListing(class *schema.Class, names []string) (*listing, error) {
	l := &listing{topic: exchange.Topic{Class: class}, names: slices.Clone(names)}
	for i, name := range names {
		member := f.names.Member(class, name)
		if member < 0 {
			kind := " attribute"
			if class.Interaction {
				kind = " parameter"
			}
			return nil, fmt.Errorf("%w; the class has %q", f.undeclared(class.Name+kind, name), f.names.Names(class.Members))
		}
		l.members, l.sorted = append(l.members, member), append(l.sorted, i)
	}
	slices.SortFunc(l.sorted, func(i, j int) int { return cmp.Compare(l.names[i], l.names[j]) })
	l.topic.Attributes = stm.SetOf(l.members...)
	l.repeats = l.topic.Attributes.Len() < len(names)
	if class.Interaction {
		l.topic.Attributes = stm.SetOf(schema.Occurrence)
	}
	return l, nil
}

// A Range is the half-open range [Lo, Hi), or the point Lo if the two are equal.
type Range = struct{ Lo, Hi float64 }

// newArea checks extents, each with a range for the first so many dimensions, and returns the area that
// they cover, in storage from room.
func newArea[E ~[]R, R ~Range](f *Federate, extents []E, room func(ranges int) interest.Shape) (exchange.Area, error) {
	places := f.names.dimensions
	dims := max(len(places), 1)
	if len(extents)*dims > maxRanges {
		return exchange.Area{}, f.invalid("%d extents; the limit is %d", len(extents), maxRanges/dims)
	}
	shape := room(len(extents) * dims)
	for i, extent := range extents {
		if len(extent) > len(places) {
			return exchange.Area{}, fmt.Errorf("federate %q: dimension %d of an extent is %w; the federation has %d",
				f.self.Name, len(extent), ErrUndeclared, len(places))
		}
		box := shape[i*dims:][:dims]
		for d := range box {
			box[d] = exchange.Unbounded
		}
		for d := range extent {
			r := Range(extent[d])
			if ordered := r.Lo <= r.Hi; !ordered {
				return exchange.Area{}, f.invalid("the range from %v to %v in dimension %q", r.Lo, r.Hi, f.names.Dimensions[places[d]].Name)
			}
			box[places[d]] = interest.HalfOpen(r.Lo, r.Hi)
		}
	}
	return exchange.Area{Shape: shape, Dims: dims}, nil
}

// wholeSpace returns the area that spans every dimension.
func wholeSpace(s *schema.Schema) exchange.Area {
	dims := s.Grid.Dimensions()
	return exchange.Area{Shape: slices.Repeat(interest.Shape{exchange.Unbounded}, dims), Dims: dims}
}
