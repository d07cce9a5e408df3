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
	core     core.UpdateRegion
	federate *Federate // beside what else a call reads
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
	f := r.owner()
	if err := f.enter(); err != nil {
		return err
	}
	defer f.mu.Unlock()
	return core.MoveUpdateRegion(f.core, &r.core, at, extents)
}

// Release empties the region for good from at on. It can then only be unassociated, and takes no memory
// once every federate has passed that time.
func (r *UpdateRegion) Release(at Time) error {
	return r.owner().call(func() error { return r.federate.core.ReleaseUpdateRegion(&r.core, at) })
}

// ID returns the region's place among its federate's update regions, from 1. A checkpoint keeps it.
func (r *UpdateRegion) ID() uint64 {
	if r == nil {
		return 0
	}
	return r.core.ID()
}

func (r *UpdateRegion) owner() *Federate {
	if r == nil {
		return nil
	}
	return r.federate
}

func (r *UpdateRegion) inner() *core.UpdateRegion {
	if r == nil {
		return nil
	}
	return &r.core
}

// A SubscriptionRegion says where a federate wants what it subscribes to.
type SubscriptionRegion struct {
	core     core.SubscriptionRegion
	federate *Federate // beside what else a call reads
}

// NewSubscriptionRegion returns a region that is empty, and overlaps nothing, until it is set.
func (f *Federate) NewSubscriptionRegion() *SubscriptionRegion {
	f.mu.Lock()
	defer f.mu.Unlock()
	r := &SubscriptionRegion{federate: f}
	f.core.AddSubscriptionRegion(&r.core, r)
	return r
}

// Set gives the region these extents from at until its next change; with none it is empty. Of two
// changes with one stamp the later call stands. The stamp need only be later than [Federate.Now].
func (r *SubscriptionRegion) Set(at Time, extents ...Extent) error {
	f := r.owner()
	if err := f.enter(); err != nil {
		return err
	}
	defer f.mu.Unlock()
	return core.MoveSubscriptionRegion(f.core, &r.core, at, extents)
}

// Release empties the region for good from at on. It can then only be unsubscribed, and takes no memory
// once the federate has passed that time.
func (r *SubscriptionRegion) Release(at Time) error {
	return r.owner().call(func() error { return r.federate.core.ReleaseSubscriptionRegion(&r.core, at) })
}

// ID returns the region's place among its federate's subscription regions, from 1. A checkpoint keeps it.
func (r *SubscriptionRegion) ID() uint64 {
	if r == nil {
		return 0
	}
	return r.core.ID()
}

func (r *SubscriptionRegion) owner() *Federate {
	if r == nil {
		return nil
	}
	return r.federate
}

func (r *SubscriptionRegion) inner() *core.SubscriptionRegion {
	if r == nil {
		return nil
	}
	return &r.core
}
