package core

import (
	"slices"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/stm"
)

// An UpdateRegion says where attributes and interactions are published. It has one shape: that at the
// last stamp which its publisher has carried out.
type UpdateRegion struct {
	// A shape of up to two ranges is held in place. Longer ones are in more.
	short        [2]interest.Range
	ranges, dims uint16
	forgotten    bool // its release has been carried out
	source       exchange.Source

	owner      *publisher
	id         uint64
	releasedAt stm.Time // or stm.Forever
	more       *regionExtras
}

// regionExtras is what few update regions need.
type regionExtras struct {
	long    interest.Shape
	objects []*Object           // those associated with it, if states are published
	voided  map[*Object]stm.Set // once it is forgotten: the attributes still associated with it
}

// ID returns the region's place among its federate's update regions, from 1.
func (r *UpdateRegion) ID() uint64 { return r.id }

func (r *UpdateRegion) extras() *regionExtras {
	if r.more == nil {
		r.more = new(regionExtras)
	}
	return r.more
}

// area is valid until the next move.
func (r *UpdateRegion) area() exchange.Area {
	if int(r.ranges) > len(r.short) {
		return exchange.Area{Shape: r.more.long, Dims: int(r.dims)}
	}
	return exchange.Area{Shape: r.short[:r.ranges], Dims: int(r.dims)}
}

func (r *UpdateRegion) move(a exchange.Area) {
	r.ranges, r.dims = uint16(len(a.Shape)), uint16(a.Dims)
	if len(a.Shape) > len(r.short) {
		r.extras().long = append(r.extras().long[:0], a.Shape...)
	} else {
		copy(r.short[:], a.Shape)
	}
}

func (p *publisher) addRegion(r *UpdateRegion) {
	p.regionsMade++
	*r = UpdateRegion{owner: p, id: p.regionsMade, releasedAt: stm.Forever}
	if last := len(p.freeSources) - 1; last >= 0 {
		r.source.Number, p.freeSources = p.freeSources[last], p.freeSources[:last]
	} else {
		p.sources++
		r.source.Number = p.sources
	}
	if p.regions != nil {
		p.regions[r.id] = r
	}
}

// changeRegion carries out a move or a release. A move that was scheduled beyond the release does nothing.
func (p *publisher) changeRegion(at stm.Time, c *change) {
	r := c.region
	if r.forgotten {
		return
	}
	r.move(c.area)
	if r.more != nil {
		for _, o := range r.more.objects {
			p.touch(o)
		}
	}
	if c.kind == releaseRegion {
		r.forgotten, r.more = true, nil
		p.out.Released = append(p.out.Released, exchange.Release{At: at, Source: &r.source})
		delete(p.regions, r.id)
	}
}

// link notes that an object's state depends on a region, and returns its place there.
func (r *UpdateRegion) link(o *Object) (place int) {
	r.extras().objects = append(r.extras().objects, o)
	return len(r.more.objects) - 1
}

func (r *UpdateRegion) unlink(place int) {
	objects := r.more.objects
	last := objects[len(objects)-1]
	objects[place], last.associationWith(r).place = last, place
	r.more.objects = slices.Delete(objects, len(objects)-1, len(objects))
}
