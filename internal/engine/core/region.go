package core

import (
	"fmt"
	"math"

	"github.com/sddm/sddm/interest"
)

// maxRanges bounds a region's extents times its dimensions, so that a passel fits a packet.
const maxRanges = 1 << 15

// A Range is the half-open range [Lo, Hi), or the point Lo if the two are equal.
type Range = struct{ Lo, Hi float64 }

var unbounded = interest.Range{Lo: math.Inf(-1), Hi: math.Inf(1)}

// NewShape checks extents, each with a range for the first so many dimensions, and returns the shape
// that they cover.
func NewShape[E ~[]R, R ~Range](f *Federate, extents []E) (interest.Shape, error) {
	dims := f.schema.Grid.Dimensions()
	if len(extents)*dims > maxRanges {
		return nil, f.invalid(fmt.Sprintf("%d extents; the limit is %d", len(extents), maxRanges/dims))
	}
	shape := make(interest.Shape, 0, len(extents)*dims)
	for _, extent := range extents {
		if len(extent) > len(f.schema.Dimensions) {
			return nil, fmt.Errorf("federate %q: dimension %d of an extent is %w; the federation has %d", f.name, len(extent), ErrUndeclared, len(f.schema.Dimensions))
		}
		for d := range extent {
			r := Range(extent[d])
			if ordered := r.Lo <= r.Hi; !ordered {
				return nil, f.invalid(fmt.Sprintf("the range from %v to %v in dimension %q", r.Lo, r.Hi, f.schema.Dimensions[d].Name))
			}
			shape = append(shape, interest.HalfOpen(r.Lo, r.Hi))
		}
		for range dims - len(extent) {
			shape = append(shape, unbounded)
		}
	}
	return shape, nil
}

func (f *Federate) wholeSpace() interest.Shape {
	shape := make(interest.Shape, f.schema.Grid.Dimensions())
	for d := range shape {
		shape[d] = unbounded
	}
	return shape
}
