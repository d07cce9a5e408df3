package core

import (
	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/base/invariant"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

const (
	batchPassels = 1024 // a batch is closed once it has so many
	chunkBytes   = 4 << 10
)

// A publisher turns a federate's calls into batches of passels, and states of objects.
//
// It carries calls out in order of time, once they are final. So its regions and associations are always
// as of the last thing carried out, and all that is later waits in its two queues.
type publisher struct {
	schema *schema.Schema
	self   int
	out    *exchange.Submission

	changes stm.Agenda[change] // in the order of calls within one time
	drafts  drafts
	// How many of each have been made.
	calls, messages, registrations, regionsMade uint64

	whole   UpdateRegion
	objects map[string]*Object       // by name, until their release is final
	regions map[uint64]*UpdateRegion // by id; nil unless there are checkpoints
	touched []*Object                // those whose state has changed at the stamp being carried out
	ahead   *foresight               // nil until a model asks

	sources     int32   // how many numbers they have been given
	freeSources []int32 // those that can be given again
	spare       []*exchange.Batch

	scratch struct {
		names  []string
		parts  []part
		values arena[byte]
		ranges arena[interest.Range]
	}
}

func newPublisher(s *schema.Schema, self int, out *exchange.Submission) *publisher {
	p := &publisher{schema: s, self: self, out: out, objects: map[string]*Object{}}
	p.whole = UpdateRegion{owner: p, releasedAt: stm.Forever}
	p.whole.move(wholeSpace(s))
	return p
}

func (p *publisher) roomForShape(ranges int) interest.Shape {
	return p.scratch.ranges.take(ranges, chunkBytes/16)
}

func (p *publisher) roomForValues(bytes, values int) exchange.Values {
	const headerBytes = 4 // mostly enough; append makes more room if not
	return p.scratch.values.take(bytes+headerBytes*values, chunkBytes)[:0]
}

func (p *publisher) add(at lbts.Moment, d *draft) Message {
	p.messages++
	d.round = at.Round
	p.drafts.add(at.Time, p.messages, d)
	return Message{at.Time, p.messages}
}

// first returns the moment of the earliest thing that others will hear of, or lbts.Never.
func (p *publisher) first() lbts.Moment {
	if p.schema.Watched {
		return lbts.Earlier(p.drafts.first(), lbts.Moment{Time: p.changes.Next()})
	}
	return p.drafts.first()
}

// carryOutBefore carries out all that lies before a moment. The changes of a time lie at its round 0, ahead of
// its messages.
func (p *publisher) carryOutBefore(end lbts.Moment) {
	for at := p.drafts.first(); at.Before(end); at = p.drafts.first() {
		p.changeThrough(at.Time)
		first := p.drafts.queue.First()
		p.publish(at, first.Order, &first.Value)
		p.drafts.drop()
	}
	if end.Round == 0 {
		p.changeThrough(end.Time - 1)
	} else {
		p.changeThrough(end.Time)
	}
}

// publish adds a passel to a batch for each region of a message.
func (p *publisher) publish(at lbts.Moment, message uint64, d *draft) {
	passel := exchange.Passel{Message: message, Topic: d.topic, Values: d.values}
	if d.object == nil {
		p.publishInteraction(at, &passel, d.address)
	} else if d.object.exists(at.Time) {
		p.publishUpdate(at, &passel, d.object)
	}
}

func (p *publisher) publishInteraction(at lbts.Moment, passel *exchange.Passel, to *address) {
	b := p.batchFor(at)
	if to != nil && to.Addressed {
		passel.Detail = &to.Detail
	}
	if to == nil || len(to.regions) == 0 {
		addPassel(b, passel, &p.whole)
		return
	}
	for i, region := range to.regions {
		if i > 0 {
			passel.Detail = &exchange.Detail{Part: i, Addressed: to.Addressed, Recipients: to.Recipients}
		}
		addPassel(b, passel, region)
	}
}

func (p *publisher) publishUpdate(at lbts.Moment, passel *exchange.Passel, o *Object) {
	passel.Object = o.name
	o.count(passel)
	p.retain(o, at.Time, passel)
	b := p.batchFor(at)
	if region := o.soleRegion(passel.Topic); region != nil {
		addPassel(b, passel, region)
		return
	}
	p.scratch.parts = p.partsOf(p.scratch.parts[:0], o, passel.Topic.Attributes)
	for i, part := range p.scratch.parts {
		addPassel(b, share(passel, i, part.attributes), part.region)
	}
}

// share returns the part of a whole message that has just some of its attributes.
func share(whole *exchange.Passel, place int, attributes stm.Set) *exchange.Passel {
	if place == 0 && attributes == whole.Topic.Attributes {
		return whole
	}
	part := *whole
	part.Topic, part.Values = &exchange.Topic{Class: whole.Topic.Class, Attributes: attributes}, nil
	part.Detail = &exchange.Detail{Part: place, Whole: whole.Values}
	for i, rest := 0, whole.Values; len(rest) > 0; i++ {
		member, data, after := rest.Next()
		if attributes.Has(member) {
			part.Values, part.Detail.Ordinals = part.Values.Append(member, data), append(part.Detail.Ordinals, whole.OrdinalOf(i))
		}
		rest = after
	}
	return &part
}

// addPassel adds a copy of a passel in a region as it now is. One that is empty reaches nobody, ever.
func addPassel(b *exchange.Batch, passel *exchange.Passel, r *UpdateRegion) {
	shape := r.area().In(b.Dims)
	if len(shape) == 0 {
		return
	}
	start := len(b.Ranges)
	b.Ranges, b.Passels = append(b.Ranges, shape...), append(b.Passels, *passel)
	added := &b.Passels[len(b.Passels)-1]
	added.Shape, added.Source = b.Ranges[start:len(b.Ranges):len(b.Ranges)], &r.source
}

// batchFor returns the batch for the next message.
func (p *publisher) batchFor(at lbts.Moment) *exchange.Batch {
	dims := max(len(p.schema.Dimensions), 1)
	if n := len(p.out.Batches); n > 0 {
		last := p.out.Batches[n-1]
		if last.At == at && last.Dims == dims && len(last.Passels) < batchPassels {
			return last
		}
		if invariant.Enabled {
			invariant.Check(!at.Before(last.At) || p.schema.Declared.Unsynchronized, "messages go out in order of time")
		}
	}
	b := p.emptyBatch()
	b.From, b.At, b.Dims = p.self, at, dims
	p.out.Batches = append(p.out.Batches, b)
	return b
}

func (p *publisher) emptyBatch() (b *exchange.Batch) {
	if last := len(p.spare) - 1; last >= 0 {
		b, p.spare[last], p.spare = p.spare[last], nil, p.spare[:last]
		return b
	}
	// It will likely be as large as the one before, and growing it would leave as much garbage again.
	likely := 0
	if n := len(p.out.Batches); n > 0 {
		likely = min(len(p.out.Batches[n-1].Passels), p.drafts.queue.Len())
	}
	return &exchange.Batch{Passels: make([]exchange.Passel, 0, likely), Ranges: make([]interest.Range, 0, 2*likely)}
}

// takeBack takes batches and numbers of sources that the gateway has done with.
func (p *publisher) takeBack(batches []*exchange.Batch, sources []int) {
	for _, b := range batches {
		if b.WorthReusing() {
			clear(b.Passels)
			b.Passels, b.Ranges, p.spare = b.Passels[:0], b.Ranges[:0], append(p.spare, b)
		}
	}
	for _, number := range sources {
		p.freeSources = append(p.freeSources, int32(number))
	}
}
