package rti

import (
	"iter"

	"github.com/sddm/sddm/hla/internal/fom"
	"github.com/sddm/sddm/hla/internal/seat"
	"github.com/sddm/sddm/hla/internal/space"
	"github.com/sddm/sddm/hla/internal/wire"
)

// A demand is how much a federate wants something. A passive subscription gets all that an active one
// does, but causes no advisory.
type demand uint8

const (
	unwanted demand = iota
	passive
	active
)

// An interest is a federate's subscriptions to one topic: at least one, and none that is unwanted.
type interest struct {
	in     map[*region]demand // nil stands for the whole space
	active int
}

// anywhere returns the greatest demand. The interest may be nil.
func (i *interest) anywhere() demand {
	switch {
	case i == nil:
		return unwanted
	case i.active > 0:
		return active
	}
	return passive
}

func objectGroup(class wire.Handle) seat.Topic {
	return seat.Topic{Class: class, Attribute: fom.Privilege}.Group()
}

// lineage yields a topic, and then the same in each ancestor of its class.
func (x *federation) lineage(t seat.Topic) iter.Seq[seat.Topic] {
	classes := &x.model.Objects
	if t.Attribute == 0 {
		classes = &x.model.Interactions
	}
	return func(yield func(seat.Topic) bool) {
		for t.Class != 0 && yield(t) {
			t.Class = classes.Class(t.Class).Parent
		}
	}
}

// demandFor matches what is published in some boxes, or with none in the whole space, against the
// federate's regions as they stand.
func (f *federate) demandFor(published seat.Topic, where []space.Box) (d demand) {
	for t := range f.lineage(published) {
		if i := f.interests[t]; i.anywhere() > d {
			d = max(d, f.demandIn(i, where))
		}
	}
	return d
}

func (f *federate) demandIn(i *interest, where []space.Box) demand {
	d, most := i.in[nil], i.anywhere()
	if len(where) == 0 || d == most {
		return most
	}
	for _, box := range where {
		for r := range f.subscriptionRegions.Overlapping(box) {
			d = max(d, i.in[r])
			if d == most {
				return d
			}
		}
	}
	return d
}

// demandOf is demandFor an attribute of an object.
func (f *federate) demandOf(o *object, h *holding) demand {
	boxes := f.scratch.boxes[:0]
	for _, r := range h.regions {
		boxes = append(boxes, r.box)
	}
	f.scratch.boxes = boxes
	return f.demandFor(seat.Topic{Class: o.class, Attribute: h.attribute}, boxes)
}

// hasInScope reports whether another federate owns an attribute, and publishes it where f subscribes.
func (f *federate) hasInScope(o *object, h *holding) bool {
	return h.owner != nil && h.owner != f && f.demandOf(o, h) != unwanted
}

// nearestClass returns the class as which a subscriber sees a group: the nearest that it subscribes to,
// or failing that the nearest that it once did. It returns 0 if there is none.
func (x *federation) nearestClass(group seat.Topic, subscribed map[seat.Topic]int) (class wire.Handle) {
	for t := range x.lineage(group) {
		count, ever := subscribed[t]
		if count > 0 {
			return t.Class
		}
		if ever && class == 0 {
			class = t.Class
		}
	}
	return class
}

// A change gathers what one call has done to a federate's subscriptions.
type change struct {
	everywhere bool
	boxes      []space.Box // where else
}

// setDemand starts, alters or ends one subscription.
func (f *federate) setDemand(t seat.Topic, r *region, d demand, c *change) {
	i := f.interests[t]
	overall := i.anywhere()
	if i == nil {
		i = &interest{in: map[*region]demand{}}
	}
	before := i.in[r]
	if before == d {
		return
	}
	i.in[r], f.interests[t] = d, i
	switch {
	case d == active:
		i.active++
	case before == active:
		i.active--
	}
	switch {
	case before == unwanted:
		f.startSubscription(t, r)
	case d == unwanted:
		f.endSubscription(t, r)
	}
	if r == nil || f.interests[t].anywhere() != overall {
		c.everywhere = true
	} else {
		c.boxes = append(c.boxes, r.box)
	}
}

func (f *federate) startSubscription(t seat.Topic, r *region) {
	f.subscribed[t.Group()]++
	if r != nil {
		r.subscriptions++
		f.subscriptionRegions.Put(&r.asSubscription, r.box)
	}
	f.mirrorSubscription(t, r, (*seat.Seat).Subscribe)
}

func (f *federate) endSubscription(t seat.Topic, r *region) {
	f.subscribed[t.Group()]--
	delete(f.interests[t].in, r)
	if len(f.interests[t].in) == 0 {
		delete(f.interests, t)
	}
	if r != nil {
		r.subscriptions--
		if r.subscriptions == 0 {
			f.subscriptionRegions.Remove(&r.asSubscription)
		}
	}
	f.mirrorSubscription(t, r, (*seat.Seat).Unsubscribe)
}
