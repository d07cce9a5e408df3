package core

import (
	"slices"

	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/stm"
)

// An association is the attributes of an object, at least one, that are published in a region.
//
// A forgotten region is empty for good, but still keeps its attributes out of the whole space until they
// are unassociated. Such an association is voided: the object keeps only a count, and the region the rest,
// so that all but the count goes when the model drops the region.
type association struct {
	region *UpdateRegion
	topic  *exchange.Topic
	place  int // among the region's objects, if states are published
}

// A part is some attributes of an object, and a region that they are published in.
type part struct {
	region     *UpdateRegion
	attributes stm.Set
}

func (o *Object) findAssociation(r *UpdateRegion) int {
	return slices.IndexFunc(o.associations, func(a association) bool { return a.region == r })
}

func (o *Object) associationWith(r *UpdateRegion) *association {
	return &o.associations[o.findAssociation(r)]
}

func (p *publisher) associate(o *Object, r *UpdateRegion, t *exchange.Topic) {
	p.voidForgotten(o)
	switch i := o.findAssociation(r); {
	case t.Attributes.Empty():
	case r.forgotten:
		p.setVoided(o, r, r.extras().voided[o].Union(t.Attributes))
	case i >= 0:
		o.associations[i].topic = &exchange.Topic{Class: t.Class, Attributes: o.associations[i].topic.Attributes.Union(t.Attributes)}
	case p.schema.Watched:
		o.associations = append(o.associations, association{r, t, r.link(o)})
	default:
		o.associations = append(o.associations, association{region: r, topic: t})
	}
}

func (p *publisher) unassociate(o *Object, r *UpdateRegion, t *exchange.Topic) {
	p.voidForgotten(o)
	i := o.findAssociation(r)
	switch {
	case r.forgotten:
		p.setVoided(o, r, r.extras().voided[o].Minus(t.Attributes))
	case i < 0:
	case t.Attributes.Covers(o.associations[i].topic.Attributes):
		p.dropAssociation(o, i)
	default:
		o.associations[i].topic = &exchange.Topic{Class: t.Class, Attributes: o.associations[i].topic.Attributes.Minus(t.Attributes)}
	}
}

func (p *publisher) dropAssociation(o *Object, i int) {
	if a := o.associations[i]; p.schema.Watched && !a.region.forgotten {
		a.region.unlink(a.place)
	}
	o.associations = slices.Delete(o.associations, i, i+1)
}

func (p *publisher) voidForgotten(o *Object) {
	for i := len(o.associations) - 1; i >= 0; i-- {
		if a := o.associations[i]; a.region.forgotten {
			p.setVoided(o, a.region, a.topic.Attributes)
			p.dropAssociation(o, i)
		}
	}
}

// setVoided says which of an object's attributes are associated with a forgotten region.
func (p *publisher) setVoided(o *Object, r *UpdateRegion, attributes stm.Set) {
	if r.extras().voided == nil {
		r.more.voided = map[*Object]stm.Set{}
	}
	if o.extras().voided == nil {
		o.more.voided = map[int]int{}
	}
	for member := range r.more.voided[o].All() {
		o.more.voided[member]--
	}
	for member := range attributes.All() {
		o.more.voided[member]++
	}
	r.more.voided[o] = attributes
	if attributes.Empty() {
		delete(r.more.voided, o)
	}
	// A checkpoint must have the region for as long as it can be unassociated.
	if len(r.more.voided) == 0 {
		delete(p.regions, r.id)
	} else if p.regions != nil {
		p.regions[r.id] = r
	}
}

// soleRegion returns the object's one region, if it has just one and all of a topic is published there.
func (o *Object) soleRegion(t *exchange.Topic) *UpdateRegion {
	if len(o.associations) != 1 || t.Attributes.Empty() {
		return nil
	}
	if a := &o.associations[0]; a.topic == t || a.topic.Attributes.Covers(t.Attributes) {
		return a.region
	}
	return nil
}

// partsOf appends the regions in which some of an object's attributes are published, but for empty ones.
// Attributes that are associated with no region are in the whole space.
func (p *publisher) partsOf(parts []part, o *Object, attributes stm.Set) []part {
	p.voidForgotten(o)
	unplaced := attributes
	for _, a := range o.associations {
		placed := a.topic.Attributes.Intersect(attributes)
		unplaced = unplaced.Minus(placed)
		if !placed.Empty() && a.region.ranges > 0 {
			parts = append(parts, part{a.region, placed})
		}
	}
	if o.more != nil {
		for member, regions := range o.more.voided {
			if regions > 0 {
				unplaced = unplaced.Without(member)
			}
		}
	}
	if !unplaced.Empty() {
		parts = append(parts, part{&p.whole, unplaced})
	}
	return parts
}
