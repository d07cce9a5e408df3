package fdk

import (
	"math"

	"github.com/sddm/sddm/internal/engine/core"
)

// A Range holds the numbers from Lo up to but not including Hi, or the point Lo if the two are equal.
// Ranges that only touch do not overlap.
type Range struct{ Lo, Hi float64 }

// Whole returns the range that spans a dimension without bound.
func Whole() Range { return Range{math.Inf(-1), math.Inf(1)} }

// An Extent is a box: a range for each dimension, in the order of the declaration. It spans whole
// any dimensions after its last range.
type Extent []Range

// Point returns the extent that holds just one point.
func Point(coordinates ...float64) Extent { return Around(0, coordinates...) }

// Around returns the box that reaches a distance from a centre along each axis. Like any range, it
// holds its low edges and not its high ones.
func Around(reach float64, centre ...float64) Extent {
	extent := make(Extent, len(centre))
	for d, x := range centre {
		extent[d] = Range{x - reach, x + reach}
	}
	return extent
}

// An UpdateRegion says where attributes and interactions are published.
type UpdateRegion struct {
	federate *Federate
	core     core.UpdateRegion
}

// NewUpdateRegion returns a region that is empty, and overlaps nothing, until it is set.
func (f *Federate) NewUpdateRegion() *UpdateRegion {
	f.mu.Lock()
	defer f.mu.Unlock()
	r := &UpdateRegion{federate: f}
	f.core.AddUpdateRegion(&r.core)
	return r
}

// Set gives the region these extents from at until its next change; with none it is empty. Of two
// changes with one stamp the later call stands. The stamp must be at least [Federate.Earliest].
func (r *UpdateRegion) Set(at Time, extents ...Extent) error {
	if r == nil {
		return errEmptyHandle
	}
	f := r.federate
	return f.call(func() error {
		shape, err := core.NewShape(f.core, extents)
		if err != nil {
			return err
		}
		return f.core.MoveUpdateRegion(&r.core, at, shape)
	})
}

func (r *UpdateRegion) inner() *core.UpdateRegion {
	if r == nil {
		return nil
	}
	return &r.core
}

// A SubscriptionRegion says where a federate wants what it subscribes to.
type SubscriptionRegion struct {
	federate *Federate
	core     core.SubscriptionRegion
}

// NewSubscriptionRegion returns a region that is empty, and overlaps nothing, until it is set.
func (f *Federate) NewSubscriptionRegion() *SubscriptionRegion {
	f.mu.Lock()
	defer f.mu.Unlock()
	r := &SubscriptionRegion{federate: f}
	f.core.AddSubscriptionRegion(&r.core)
	return r
}

// Set gives the region these extents from at until its next change; with none it is empty. Of two
// changes with one stamp the later call stands. The stamp need only be later than [Federate.Now].
func (r *SubscriptionRegion) Set(at Time, extents ...Extent) error {
	if r == nil {
		return errEmptyHandle
	}
	f := r.federate
	return f.call(func() error {
		shape, err := core.NewShape(f.core, extents)
		if err != nil {
			return err
		}
		return f.core.MoveSubscriptionRegion(&r.core, at, shape)
	})
}

func (r *SubscriptionRegion) inner() *core.SubscriptionRegion {
	if r == nil {
		return nil
	}
	return &r.core
}
