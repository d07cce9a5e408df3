package core

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/stm"
)

// States are the publisher's half of scope events: whenever an object's life, regions or retained values
// change, it publishes all of those anew. Receivers work out the events themselves (scope.go). Where no
// federate can ask for scope events, there are no states.

// touchAt has an object's state published at a stamp.
func (p *publisher) touchAt(at stm.Time, o *Object) {
	if p.schema.Watched && at <= stm.MaxTime {
		p.queue(at, change{kind: touchObject, object: o})
	}
}

// touch has an object's state published once all changes of the current stamp are carried out.
func (p *publisher) touch(o *Object) {
	if p.schema.Watched && !o.extras().touched {
		o.more.touched, p.touched = true, append(p.touched, o)
	}
}

func (p *publisher) publishStates(at stm.Time) {
	for _, o := range p.touched {
		state := &exchange.State{Object: o.number, Since: at, Name: o.name, Class: p.schema.Classes[o.class.Number], Retained: o.more.retained}
		if o.exists(at) {
			state.Faces = p.facesOf(o)
		}
		if len(state.Faces) > 0 || o.more.visible {
			p.out.States = append(p.out.States, state)
		}
		o.more.touched, o.more.visible = false, len(state.Faces) > 0
	}
	clear(p.touched)
	p.touched = p.touched[:0]
}

func (p *publisher) facesOf(o *Object) (faces []exchange.Face) {
	p.scratch.parts = p.partsOf(p.scratch.parts[:0], o, p.schema.Classes[o.class.Number].Members)
	for _, part := range p.scratch.parts {
		area := part.region.area()
		area.Shape = slices.Clone(area.Shape)
		faces = append(faces, exchange.Face{Attributes: part.attributes, Area: area})
	}
	return faces
}

// retain keeps the retained values of an update. An enter has those from before its time, so they are in
// the object's state from the next tick on.
func (p *publisher) retain(o *Object, at stm.Time, update *exchange.Passel) {
	retained := update.Topic.Class.Retained
	if !p.schema.Watched || !retained.Meets(update.Topic.Attributes) {
		return
	}
	kept := slices.DeleteFunc(slices.Clone(o.extras().retained), func(v exchange.Retained) bool { return update.Topic.Attributes.Has(v.Member) })
	for rest := update.Values; len(rest) > 0; {
		member, data, after := rest.Next()
		if retained.Has(member) {
			kept = append(kept, exchange.Retained{Member: member, At: at, Data: bytes.Clone(data)})
		}
		rest = after
	}
	slices.SortFunc(kept, func(a, b exchange.Retained) int { return cmp.Compare(a.Member, b.Member) })
	o.more.retained = kept
	p.touchAt(at+1, o)
}
