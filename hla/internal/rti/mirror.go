package rti

import (
	"github.com/sddm/sddm/hla/internal/seat"
	"github.com/sddm/sddm/hla/internal/wire"
)

// post has the agent, if there is one, make a call that matters only to its own federate.
func (f *federate) post(call func(*seat.Seat)) {
	if f.agent != nil {
		f.agent.post(call)
	}
}

// postLasting has it make one that the others depend on, and so is made even if the federate resigns.
func (f *federate) postLasting(call func(*seat.Seat)) {
	if a := f.agent; a != nil {
		a.post(call)
		a.owed.Store(a.posted)
	}
}

// mirrorAll repeats the federate's declarations to a new seat.
func (f *federate) mirrorAll() {
	for _, r := range f.regions {
		if r.owner == f {
			f.mirrorRegion(r)
		}
	}
	for _, k := range f.acquaintances() {
		if k.owned > 0 {
			f.mirrorObject(k.object)
		}
		for _, h := range k.holdings {
			if h.owner == f && len(h.regions) > 0 {
				f.mirrorAssociation(k.object, h)
			}
		}
	}
	if f.constraint != off {
		f.mirrorSubscriptions((*seat.Seat).Subscribe)
		f.post((*seat.Seat).HearNotices)
	}
}

func (f *federate) mirrorRegion(r *region) {
	box := r.box
	place := func(s *seat.Seat) { s.Place(r.handle, box) }
	if f.regulation != off {
		f.postLasting(place)
	} else {
		f.post(place)
	}
}

func (f *federate) mirrorObject(o *object) {
	if f.regulation != off {
		f.post(func(s *seat.Seat) { s.Register(o.handle, o.class) })
	}
}

func (f *federate) mirrorAssociation(o *object, h *holding) {
	if f.regulation != off {
		attribute, regions := h.attribute, regionHandles(h.regions)
		f.postLasting(func(s *seat.Seat) { s.Associate(o.handle, attribute, regions) })
	}
}

func (f *federate) mirrorSubscriptions(call func(*seat.Seat, seat.Topic, wire.Handle)) {
	for t, i := range f.interests {
		for r := range i.in {
			f.mirrorSubscription(t, r, call)
		}
	}
}

func (f *federate) mirrorSubscription(t seat.Topic, r *region, call func(*seat.Seat, seat.Topic, wire.Handle)) {
	if f.constraint == off {
		return
	}
	var where wire.Handle
	if r != nil {
		where = r.handle
	}
	f.post(func(s *seat.Seat) { call(s, t, where) })
}
