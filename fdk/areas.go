package fdk

import (
	"errors"
	"fmt"
	"slices"
)

// Areas shares out space among federates. Every point lies in exactly one area, since the outer
// areas reach past the dimensions' bounds without end.
type Areas struct {
	cuts  [][]float64 // by dimension: where one area ends and the next begins, rising
	names []string    // the last dimension varies fastest
}

// NewAreas cuts the space of some dimensions into n equal boxes, as near to cubes as n allows.
// Their names are "area 0", "area 1" and so on.
func NewAreas(n int, dimensions ...Dimension) (*Areas, error) {
	if n < 1 || len(dimensions) == 0 {
		return nil, fmt.Errorf("%w: %d areas in %d dimensions; each must be at least 1", ErrInvalid, n, len(dimensions))
	}
	a := &Areas{cuts: make([][]float64, len(dimensions))}
	split, _ := partsAlong(dimensions, n)
	for d, parts := range split {
		lo, hi := dimensions[d].Lo, dimensions[d].Hi
		if !(lo < hi) {
			return nil, fmt.Errorf("%w: dimension %q has the bounds %v and %v", ErrInvalid, dimensions[d].Name, lo, hi)
		}
		for i := 1; i < parts; i++ {
			a.cuts[d] = append(a.cuts[d], lo+(hi-lo)*float64(i)/float64(parts))
		}
	}
	for i := range n {
		a.names = append(a.names, fmt.Sprint("area ", i))
	}
	return a, nil
}

// partsAlong splits n into a factor for each dimension, so that the sides of a box have the least sum.
func partsAlong(dimensions []Dimension, n int) (best []int, sides float64) {
	width := dimensions[0].Hi - dimensions[0].Lo
	if len(dimensions) == 1 {
		return []int{n}, width / float64(n)
	}
	for parts := n; parts > 0; parts-- {
		if n%parts != 0 {
			continue
		}
		rest, sum := partsAlong(dimensions[1:], n/parts)
		if sum += width / float64(parts); best == nil || sum < sides {
			best, sides = append([]int{parts}, rest...), sum
		}
	}
	return best, sides
}

// Members returns a member for each area, like the given one but for its name.
func (a *Areas) Members(like Member) []Member {
	members := slices.Repeat([]Member{like}, len(a.names))
	for i, name := range a.names {
		members[i].Name = name
	}
	return members
}

// Models gives every area the same model, for [Run].
func (a *Areas) Models(model Model) map[string]Model {
	models := map[string]Model{}
	for _, name := range a.names {
		models[name] = model
	}
	return models
}

// Owner names the area that holds a point. A coordinate that is left out counts as 0.
func (a *Areas) Owner(point ...float64) string {
	number := 0
	for d, cuts := range a.cuts {
		var x float64
		if d < len(point) {
			x = point[d]
		}
		part, onCut := slices.BinarySearch(cuts, x)
		if onCut {
			part++
		}
		number = number*(len(cuts)+1) + part
	}
	return a.names[number]
}

// Around returns the named area with a margin on every side, as the extents of a region.
// There are none if no area has that name.
func (a *Areas) Around(name string, margin float64) []Extent {
	number := slices.Index(a.names, name)
	if number < 0 {
		return nil
	}
	extent := slices.Repeat(Extent{Whole()}, len(a.cuts))
	for d, cuts := range slices.Backward(a.cuts) {
		part := number % (len(cuts) + 1)
		number /= len(cuts) + 1
		if part > 0 {
			extent[d].Lo = cuts[part-1] - margin
		}
		if part < len(cuts) {
			extent[d].Hi = cuts[part] + margin
		}
	}
	return []Extent{extent}
}

// A Body is an object that is somewhere: it has an update region of its own.
type Body struct {
	*Object
	Region *UpdateRegion
}

// RegisterBody registers an object, and associates the attributes with a new region.
// They are nowhere until the first [Body.Move].
func (f *Federate) RegisterBody(at Time, class, name string, attributes ...string) (Body, error) {
	object, err := f.Register(at, class, name)
	if err != nil {
		return Body{}, err
	}
	b := Body{object, f.NewUpdateRegion()}
	if err := b.Associate(at, b.Region, attributes...); err != nil {
		return Body{}, errors.Join(err, b.Release(at))
	}
	return b, nil
}

// Move puts the body in a place, and then updates it there. If the update is refused, the move stands.
func (b Body) Move(at Time, to Extent, values ...Value) error {
	if err := b.Region.Set(at, to); err != nil {
		return err
	}
	_, err := b.Update(at, values...)
	return err
}

// Release releases the object and its region.
func (b Body) Release(at Time) error {
	if err := b.Object.Release(at); err != nil {
		return err
	}
	return b.Region.Release(at)
}
