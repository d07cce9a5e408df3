package core

import (
	"maps"
	"slices"

	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/stm"
)

// An Object is one that this federate has registered. Its life is as the calls so far have it, and all
// else as of the last stamp that its publisher has carried out.
type Object struct {
	releasedAt stm.Time // or stm.Forever
	class      *schema.Class
	born, dies stm.Time // it exists over [born, dies)
	name       string

	// While all its updates have had the same attributes, one count serves them all.
	counted *exchange.Topic
	updates uint64

	associations []association
	first        [1]association // room for them, while there is but one

	number uint64 // in the order of registering
	more   *objectExtras
}

// objectExtras is what few objects need.
type objectExtras struct {
	updates  map[int]uint64      // by attribute, once they differ
	voided   map[int]int         // by attribute: how many forgotten regions it is associated with
	retained []exchange.Retained // by member; shared with states, so never changed in place
	touched  bool                // it is in publisher.touched
	visible  bool                // its last state had faces
}

// Name returns the name under which the object was registered.
func (o *Object) Name() string { return o.name }

// Released reports whether the object has been released.
func (o *Object) Released() bool { return o.releasedAt != stm.Forever }

func (o *Object) exists(at stm.Time) bool { return o.born <= at && at < o.dies }

func (o *Object) extras() *objectExtras {
	if o.more == nil {
		o.more = new(objectExtras)
	}
	return o.more
}

func (p *publisher) register(o *Object, at stm.Time, class *schema.Class, name string) {
	p.registrations++
	*o = Object{name: name, class: class, number: p.registrations, born: at, dies: stm.Forever, releasedAt: stm.Forever}
	o.associations, p.objects[name] = o.first[:0], o
	p.touchAt(at, o)
}

func (p *publisher) remove(o *Object, at stm.Time) {
	if at < o.dies {
		o.dies = at
		p.touchAt(at, o)
	}
}

// removeAll removes every object at a stamp that lies beyond all messages, so only states can show it.
func (p *publisher) removeAll(at stm.Time) {
	if p.schema.Watched {
		for _, name := range slices.Sorted(maps.Keys(p.objects)) {
			p.remove(p.objects[name], at)
		}
	}
}

func (p *publisher) forgetObject(o *Object) {
	if p.objects[o.name] == o { // the name may have been registered again already
		delete(p.objects, o.name)
	}
	for len(o.associations) > 0 {
		p.dropAssociation(o, len(o.associations)-1)
	}
}

// count gives an update its ordinals: how many earlier ones carried each of its attributes.
func (o *Object) count(update *exchange.Passel) {
	if o.counted == nil {
		o.counted = update.Topic
	}
	alike := o.counted == update.Topic || o.counted.Attributes == update.Topic.Attributes
	if alike && (o.more == nil || o.more.updates == nil) {
		update.Ordinal = o.updates
		o.updates++
		return
	}
	o.countApart(update)
}

func (o *Object) countApart(update *exchange.Passel) {
	if o.extras().updates == nil {
		o.more.updates = map[int]uint64{}
		for member := range o.counted.Attributes.All() {
			o.more.updates[member] = o.updates
		}
	}
	ordinals := make([]uint64, 0, 8)
	for rest := update.Values; len(rest) > 0; {
		var member int
		member, _, rest = rest.Next()
		update.Ordinal = o.more.updates[member]
		ordinals, o.more.updates[member] = append(ordinals, update.Ordinal), update.Ordinal+1
	}
	if slices.ContainsFunc(ordinals, func(ordinal uint64) bool { return ordinal != update.Ordinal }) {
		update.Detail = &exchange.Detail{Ordinals: slices.Clone(ordinals)}
	}
}
