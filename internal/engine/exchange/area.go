package exchange

import (
	"math"

	"github.com/sddm/sddm/interest"
)

// Unbounded is the range that spans a dimension.
var Unbounded = interest.Range{Lo: math.Inf(-1), Hi: math.Inf(1)}

// An Area is a shape with the number of dimensions that its maker knew of. It spans whole any that an
// open federation has added since.
type Area struct {
	Shape interest.Shape
	Dims  int
}

// In returns the shape in a space of so many dimensions. It allocates only if that is not its own.
func (a Area) In(dims int) interest.Shape {
	if a.Dims == dims {
		return a.Shape
	}
	return a.converted(dims)
}

func (a Area) converted(dims int) (shape interest.Shape) {
	for rest := a.Shape; len(rest) > 0; rest = rest[a.Dims:] {
		shape = append(shape, rest[:min(dims, a.Dims)]...)
		for range dims - a.Dims {
			shape = append(shape, Unbounded)
		}
	}
	return shape
}
