package rti

import (
	"iter"
	"maps"
	"slices"

	"github.com/sddm/sddm/hla/internal/fom"
	"github.com/sddm/sddm/hla/internal/seat"
	"github.com/sddm/sddm/hla/internal/space"
	"github.com/sddm/sddm/hla/internal/wire"
)

// A region is in the federation's index while it has objects, and in its owner's while it has
// subscriptions. Until a range is committed, it spans its dimension.
type region struct {
	handle wire.Handle
	owner  *federate
	box    space.Box
	draft  []wire.Range // what the next commit will make of it

	objects                  map[*object]int // with how many of their attributes it is associated
	subscriptions            int
	asUpdate, asSubscription space.Entry[*region]
}

func regionHandles(regions []*region) (handles []wire.Handle) {
	for _, r := range regions {
		handles = append(handles, r.handle)
	}
	return handles
}

func (x *federation) dimension(h wire.Handle) (*fom.Dimension, error) {
	if d := x.model.Dimension(h); d != nil {
		return d, nil
	}
	return nil, wire.InvalidDimensionHandle.Because("there is no dimension %d", h)
}

// region is for the calls that have no exception of their own for another federate's region.
func (f *federate) region(h wire.Handle) (*region, error) {
	if r := f.regions[h]; r != nil && r.owner == f {
		return r, nil
	}
	return nil, wire.InvalidRegion.Because("the federate has no region %d", h)
}

func (f *federate) ownRegion(h wire.Handle) (*region, error) {
	if r := f.regions[h]; r != nil && r.owner != f {
		return nil, wire.RegionNotCreatedByThisFederate.Because("region %d belongs to %q", h, r.owner.name)
	}
	return f.region(h)
}

func (f *federate) createRegion(c *call) error {
	if len(c.Set) == 0 {
		return wire.InvalidDimensionHandle.Because("a region needs a dimension")
	}
	r := &region{owner: f}
	for _, h := range c.Set {
		d, err := f.dimension(h)
		if err != nil {
			return err
		}
		r.draft = append(r.draft, wire.Range{Dimension: h, Bounds: wire.Bounds{Upper: d.Limit()}})
	}
	f.lastRegion++
	r.handle, r.box, r.asUpdate.Item, r.asSubscription.Item = f.lastRegion, slices.Clone(r.draft), r, r
	f.regions[r.handle], c.result.Region = r, r.handle
	f.mirrorRegion(r)
	return nil
}

func (r *region) draftOf(dimension wire.Handle) (*wire.Range, error) {
	for i := range r.draft {
		if r.draft[i].Dimension == dimension {
			return &r.draft[i], nil
		}
	}
	return nil, wire.RegionDoesNotContainSpecifiedDimension.Because("region %d has no dimension %d", r.handle, dimension)
}

func (f *federate) setRangeBounds(c *call) error {
	r, err := f.ownRegion(c.Region)
	if err != nil {
		return err
	}
	draft, err := r.draftOf(c.Dimension)
	if err != nil {
		return err
	}
	if d := f.model.Dimension(c.Dimension); c.Bounds.Lower >= c.Bounds.Upper || c.Bounds.Upper > d.Limit() {
		return wire.InvalidRangeBound.Because("[%d, %d) is empty, or not within [0, %d) of dimension %q", c.Bounds.Lower, c.Bounds.Upper, d.Limit(), d.Name)
	}
	draft.Bounds = c.Bounds
	return nil
}

func (f *federate) getRangeBounds(c *call) error {
	r, err := f.region(c.Region)
	if err != nil {
		return err
	}
	draft, err := r.draftOf(c.Dimension)
	if err == nil {
		c.result.Bounds = draft.Bounds
	}
	return err
}

func (f *federate) getRegionDimensions(c *call) error {
	r, err := f.region(c.Region)
	if err != nil {
		return err
	}
	for _, span := range r.box {
		c.result.Set = append(c.result.Set, span.Dimension)
	}
	return nil
}

// commitRegions moves all the regions before it reviews any, so nothing is discovered half way.
func (f *federate) commitRegions(c *call) error {
	for _, h := range c.Set {
		if _, err := f.ownRegion(h); err != nil {
			return err
		}
	}
	var changed change
	var moved []*object
	for _, h := range c.Set {
		r := f.regions[h]
		before := r.box
		if slices.Equal(before, r.draft) {
			continue
		}
		r.box = slices.Clone(r.draft)
		f.mirrorRegion(r)
		if r.subscriptions > 0 {
			f.subscriptionRegions.Put(&r.asSubscription, r.box)
			changed.boxes = append(changed.boxes, r.box)
		}
		if r.subscriptions > 0 && f.isAdvisedOn() { // only an advisory tells of what has left a region
			changed.boxes = append(changed.boxes, before)
		}
		if len(r.objects) > 0 {
			f.updateRegions.Put(&r.asUpdate, r.box)
			moved = slices.AppendSeq(moved, maps.Keys(r.objects))
		}
	}
	f.reviewAfter(changed)
	for _, o := range inOrder(moved) {
		f.reviewObject(o)
	}
	return nil
}

func (f *federate) deleteRegion(c *call) error {
	r, err := f.ownRegion(c.Region)
	if err != nil {
		return err
	}
	inUse := r.subscriptions > 0
	for o := range r.objects {
		inUse = inUse || o.removal == nil
	}
	if inUse {
		return wire.RegionInUseForUpdateOrSubscription.Because("region %d is still associated, or subscribed with", r.handle)
	}
	for o := range r.objects { // whose timed deletions are under way
		for _, h := range o.holdings {
			f.detach(o, h, r)
		}
	}
	delete(f.regions, r.handle)
	f.post(func(s *seat.Seat) { s.Forget(r.handle) })
	return nil
}

// checkContext checks that regions are the federate's, and that offered accepts their dimensions.
func (f *federate) checkContext(regions []wire.Handle, offered func(dimension string) bool) error {
	for _, h := range regions {
		r, err := f.ownRegion(h)
		if err != nil {
			return err
		}
		for _, span := range r.box {
			if name := f.model.Dimension(span.Dimension).Name; !offered(name) {
				return wire.InvalidRegionContext.Because("region %d has the dimension %q, which the FOM does not give that class or attribute", h, name)
			}
		}
	}
	return nil
}

func anyDimension(string) bool { return true }

func (f *federate) checkPairs(c *call, class wire.Handle) error {
	if err := f.checkObjectClass(class, nil); err != nil {
		return err
	}
	for _, p := range c.Pairs {
		if err := f.checkObjectClass(class, p.Attributes); err != nil {
			return err
		}
		offered := func(dimension string) bool {
			return !slices.ContainsFunc(p.Attributes, func(a wire.Handle) bool { return !f.model.Objects.OffersTo(class, a, dimension) })
		}
		if c.service == wire.UnassociateRegionsForUpdates || c.service == wire.UnsubscribeObjectClassAttributesWithRegions {
			offered = anyDimension
		}
		if err := f.checkContext(p.Regions, offered); err != nil {
			return err
		}
	}
	return nil
}

func (f *federate) checkInteractionRegions(c *call) error {
	if err := f.checkInteractionClasses(c.Class); err != nil {
		return err
	}
	if c.service == wire.UnsubscribeInteractionClassWithRegions {
		return f.checkContext(c.Set, anyDimension)
	}
	return f.checkContext(c.Set, func(dimension string) bool { return f.model.Interactions.Offers(c.Class, dimension) })
}

// pairs yields each attribute of a checked call with each of its regions.
func (f *federate) pairs(c *call) iter.Seq2[wire.Handle, *region] {
	return func(yield func(wire.Handle, *region) bool) {
		for _, p := range c.Pairs {
			for _, attribute := range p.Attributes {
				for _, h := range p.Regions {
					if !yield(attribute, f.regions[h]) {
						return
					}
				}
			}
		}
	}
}

func (f *federate) associateRegions(c *call) error {
	k, err := f.acquaintance(c.Object)
	if err != nil {
		return err
	}
	if err := f.checkPairs(c, k.knownAs); err != nil {
		return err
	}
	f.associate(k.object, c)
	f.reviewObject(k.object)
	return nil
}

// associate passes over attributes that the federate does not own: the standard has no exception for them.
func (f *federate) associate(o *object, c *call) {
	for attribute, r := range f.pairs(c) {
		if !f.owns(o, attribute) {
			continue
		}
		h := o.holding(attribute)
		if c.service == wire.UnassociateRegionsForUpdates {
			f.detach(o, h, r)
		} else {
			f.attach(o, h, r)
		}
		f.mirrorAssociation(o, h)
	}
}

func (x *federation) attach(o *object, h *holding, r *region) {
	if slices.Contains(h.regions, r) {
		return
	}
	if r.objects == nil {
		r.objects = map[*object]int{}
	}
	h.regions = append(h.regions, r)
	r.objects[o]++
	x.updateRegions.Put(&r.asUpdate, r.box)
}

func (x *federation) detach(o *object, h *holding, r *region) {
	if !slices.Contains(h.regions, r) {
		return
	}
	h.regions = without(h.regions, r)
	r.objects[o]--
	if r.objects[o] == 0 {
		delete(r.objects, o)
	}
	if len(r.objects) == 0 {
		x.updateRegions.Remove(&r.asUpdate)
	}
}
