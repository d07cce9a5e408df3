package core

import (
	"cmp"
	"maps"
	"slices"

	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/stm"
)

// A savedPublisher is a publisher laid out for coding.
type savedPublisher struct {
	*archive
	p       *publisher
	regions []*UpdateRegion // by rising id
	objects []*Object       // by rising number
	changes []stm.Item[change]
	drafts  []stm.Item[draft]
}

func (p *publisher) save(a *archive) {
	s := savedPublisher{archive: a, p: p, changes: sortedItems(&p.changes), drafts: sortedItems(&p.drafts.queue)}
	if p.drafts.unretracted != nil {
		s.drafts = slices.DeleteFunc(slices.Clone(s.drafts), func(item stm.Item[draft]) bool { return !p.drafts.has(item.Order) })
	}
	s.objects = inOrder(s.eachObject, len(p.objects), p.registrations)
	for _, o := range s.objects {
		p.voidForgotten(o)
	}
	s.regions = inOrder(maps.All(p.regions), len(p.regions), p.regionsMade)
	s.code()
}

// eachObject yields the objects that have their names, and those that queued calls are about, which may have lost them.
func (s *savedPublisher) eachObject(yield func(uint64, *Object) bool) {
	for _, o := range s.p.objects {
		yield(o.number, o)
	}
	for i := range s.changes {
		if o := s.changes[i].Value.object; o != nil && o.Released() {
			yield(o.number, o)
		}
	}
	for i := range s.drafts {
		if o := s.drafts[i].Value.object; o != nil && o.Released() {
			yield(o.number, o)
		}
	}
}

// restore reads a publisher, and brings it to the time of the checkpoint. One that had resigned was saved
// earlier, and all that it did until then has been delivered already.
func (p *publisher) restore(a *archive, at stm.Time) {
	s := savedPublisher{archive: a, p: p}
	s.code()
	for id := range p.regions {
		a.Require(id <= p.regionsMade)
	}
	a.Require(!slices.ContainsFunc(s.objects, func(o *Object) bool { return o.number > p.registrations }))
	if a.Err() != nil {
		return
	}
	for _, item := range s.changes {
		p.changes.Push(item.At, item.Order, item.Value)
	}
	for _, item := range s.drafts {
		p.drafts.add(item.At, item.Order, &item.Value)
	}
	p.carryOutBefore(closing(at))
	p.out.Reset()
	for _, o := range s.objects {
		if o.more != nil {
			o.more.visible = false
		}
		p.touchAt(at, o)
	}
}

func (s *savedPublisher) code() {
	wire.List(s.Coder, &s.regions, s.regionItself)
	wire.List(s.Coder, &s.objects, s.objectItself)
	for _, r := range s.regions {
		if r.forgotten {
			s.voided(r)
		}
	}
	items(s.archive, &s.changes, s.change)
	items(s.archive, &s.drafts, s.draft)
	for _, count := range [...]*uint64{&s.p.calls, &s.p.messages, &s.p.registrations, &s.p.regionsMade} {
		wire.Int(s.Coder, count)
	}
}

func (s *savedPublisher) regionItself(ref **UpdateRegion) {
	if s.Reading() {
		*ref = s.handles.NewUpdateRegion()
		s.p.sources++
		**ref = UpdateRegion{owner: s.p, source: exchange.Source{Number: s.p.sources}}
	}
	r := *ref
	area := r.area()
	wire.Int(s.Coder, &r.id)
	s.Time(&r.releasedAt)
	s.Bool(&r.forgotten)
	s.Area(&area)
	if s.Reading() {
		r.move(area)
		s.p.regions[r.id] = r
	}
}

// region codes a reference. A region that was not saved is a forgotten one.
func (s *savedPublisher) region(ref **UpdateRegion) {
	var id uint64
	if *ref != nil {
		id = (*ref).id
	}
	wire.Int(s.Coder, &id)
	if !s.Reading() || id == 0 {
		return
	}
	*ref = s.p.regions[id]
	if *ref == nil {
		*ref = s.handles.NewUpdateRegion()
		**ref = UpdateRegion{owner: s.p, id: id, forgotten: true}
		s.p.regions[id] = *ref
	}
}

// object codes a reference.
func (s *savedPublisher) object(ref **Object) {
	var number uint64
	if *ref != nil {
		number = (*ref).number
	}
	wire.Int(s.Coder, &number)
	if !s.Reading() || number == 0 {
		return
	}
	i, found := slices.BinarySearchFunc(s.objects, number, func(o *Object, number uint64) int { return cmp.Compare(o.number, number) })
	s.Require(found)
	if found {
		*ref = s.objects[i]
	}
}

func (s *savedPublisher) objectItself(ref **Object) {
	if s.Reading() {
		*ref = s.handles.NewObject()
	}
	o := *ref
	named := !s.Reading() && (o.releasedAt == stm.Forever || s.p.objects[o.name] == o)
	wire.Int(s.Coder, &o.number)
	s.String(&o.name)
	s.Bool(&named)
	s.Class(&o.class, s.schema)
	for _, t := range [...]*stm.Time{&o.born, &o.dies, &o.releasedAt} {
		s.Time(t)
	}
	s.associations(o)
	wire.Int(s.Coder, &o.updates)
	if o.updates > 0 { // the first update always counts here
		s.topic(&o.counted)
	}
	wire.Optional(s.Coder, &o.more, s.extras)
	if s.Reading() && named {
		s.p.objects[o.name] = o
	}
}

func (s *savedPublisher) associations(o *Object) {
	wire.List(s.Coder, &o.associations, func(a *association) {
		s.region(&a.region)
		s.topic(&a.topic)
		s.Require(a.region != nil)
	})
	if saved := o.associations; s.Reading() && s.Err() == nil {
		o.associations = o.first[:0]
		for _, a := range saved {
			s.p.associate(o, a.region, a.topic)
		}
	}
}

func (s *savedPublisher) extras(more *objectExtras) {
	members := slices.Sorted(maps.Keys(more.updates))
	wire.List(s.Coder, &members, func(member *int) {
		count := more.updates[*member]
		wire.Below(s.Coder, member, len(s.schema.MemberNames))
		wire.Int(s.Coder, &count)
		if more.updates == nil {
			more.updates = map[int]uint64{}
		}
		more.updates[*member] = count
	})
	s.Retained(&more.retained, s.schema)
}

func (s *savedPublisher) voided(r *UpdateRegion) {
	objects := slices.DeleteFunc(slices.SortedFunc(maps.Keys(r.extras().voided), byNumber), func(o *Object) bool {
		_, saved := slices.BinarySearchFunc(s.objects, o, byNumber)
		return !saved
	})
	wire.List(s.Coder, &objects, func(o **Object) {
		attributes := r.more.voided[*o]
		s.object(o)
		s.Set(&attributes, len(s.schema.MemberNames))
		if s.Reading() && s.Require(*o != nil) {
			s.p.setVoided(*o, r, attributes)
		}
	})
}

func (s *savedPublisher) change(c *change) {
	wire.Below(s.Coder, &c.kind, int(changeKinds))
	s.region(&c.region)
	s.object(&c.object)
	s.Area(&c.area)
	if c.kind == associate || c.kind == unassociate {
		s.topic(&c.topic)
	}
	s.Require((c.region != nil) == (c.kind <= unassociate) && (c.object != nil) == (c.kind >= associate))
}

func (s *savedPublisher) draft(d *draft) {
	wire.Int(s.Coder, &d.round)
	s.topic(&d.topic)
	s.object(&d.object)
	wire.Optional(s.Coder, &d.address, func(a *address) {
		s.Bool(&a.Addressed)
		wire.List(s.Coder, &a.Recipients, s.String)
		wire.List(s.Coder, &a.regions, s.region)
		s.Require(!slices.Contains(a.regions, nil))
	})
	s.Values(&d.values, s.schema)
}
