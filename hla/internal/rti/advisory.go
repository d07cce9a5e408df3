package rti

import (
	"bytes"
	"maps"
	"slices"

	"github.com/sddm/sddm/hla/internal/fom"
	"github.com/sddm/sddm/hla/internal/seat"
	"github.com/sddm/sddm/hla/internal/wire"
)

// A bulletin gathers callbacks about one object, so that each federate gets one of a kind for all
// the attributes that it concerns.
type bulletin []item

type item struct {
	to         *federate
	callback   wire.Callback
	tag        []byte
	attributes []wire.Handle
}

func (b *bulletin) add(to *federate, c wire.Callback, attribute wire.Handle, tag []byte) {
	i := slices.IndexFunc(*b, func(it item) bool { return it.to == to && it.callback == c && bytes.Equal(it.tag, tag) })
	if i < 0 {
		i, *b = len(*b), append(*b, item{to: to, callback: c, tag: tag})
	}
	(*b)[i].attributes = append((*b)[i].attributes, attribute)
}

func (b bulletin) send(o *object) {
	for _, it := range b {
		it.to.tell(it.callback, &wire.Args{Object: o.handle, Set: it.attributes, Tag: it.tag})
	}
}

// isAdvisedOn reports whether what leaves the federate's scope can cause an advisory.
func (f *federate) isAdvisedOn() bool {
	return f.switches[fom.AttributeScope] || f.switchOn[fom.AttributeRelevance] > 0
}

// reviewAfter gives the discoveries and advisories that a change of the federate's subscriptions causes.
func (f *federate) reviewAfter(c change) {
	advised, found := f.isAdvisedOn(), f.scratch.objects[:0]
	consider := func(o *object) {
		if advised || f.known[o.handle] == nil {
			found = append(found, o)
		}
	}
	if c.everywhere {
		f.adviseOnDeclarations()
	}
	if !advised && len(f.known)-f.knownDeleted == len(f.objects) { // nothing is left to discover
		return
	}
	if c.everywhere {
		c.boxes = nil
		for _, o := range f.objects {
			consider(o)
		}
	}
	for _, box := range c.boxes {
		for r := range f.updateRegions.Overlapping(box) {
			for o := range r.objects {
				consider(o)
			}
		}
	}
	for _, o := range inOrder(found) {
		f.review(o)
		f.adviseOwners(o)
	}
	clear(found)
	f.scratch.objects = found
}

// reviewObject gives the discoveries and advisories that a change of an object causes.
func (x *federation) reviewObject(o *object) {
	for _, f := range x.federates {
		f.review(o)
	}
	x.adviseOwners(o)
}

func (f *federate) review(o *object) {
	if o.removal != nil {
		return
	}
	k := f.known[o.handle]
	if k == nil && slices.ContainsFunc(o.holdings, func(h *holding) bool { return f.hasInScope(o, h) }) {
		k = f.discover(o, f.nearestClass(objectGroup(o.class), f.subscribed))
	}
	if k != nil && f.switches[fom.AttributeScope] {
		f.adviseOnScope(k)
	}
}

func (f *federate) adviseOnScope(k *acquaintance) {
	var news bulletin
	for _, h := range k.holdings {
		was := slices.Contains(k.inScope, h.attribute)
		is := f.model.Objects.Has(k.knownAs, h.attribute) && f.hasInScope(k.object, h)
		switch {
		case is && !was:
			k.inScope = append(k.inScope, h.attribute)
			news.add(f, wire.AttributesInScope, h.attribute, nil)
		case was && !is:
			k.inScope = without(k.inScope, h.attribute)
			news.add(f, wire.AttributesOutOfScope, h.attribute, nil)
		}
	}
	news.send(k.object)
}

// adviseOwners tells those who ask whether their attributes of an object have an active subscriber.
func (x *federation) adviseOwners(o *object) {
	if x.switchOn[fom.AttributeRelevance] == 0 || o.removal != nil {
		return
	}
	var news bulletin
	for _, h := range o.holdings {
		if h.owner == nil || !h.owner.switches[fom.AttributeRelevance] {
			continue
		}
		relevant := slices.ContainsFunc(x.federates, func(f *federate) bool { return f != h.owner && f.demandOf(o, h) == active })
		switch {
		case relevant && !h.relevant:
			news.add(h.owner, wire.TurnUpdatesOnForObjectInstance, h.attribute, nil)
		case !relevant && h.relevant:
			news.add(h.owner, wire.TurnUpdatesOffForObjectInstance, h.attribute, nil)
		}
		h.relevant = relevant
	}
	news.send(o)
}

func (x *federation) adviseOnDeclarations() {
	for _, f := range x.federates {
		f.adviseOnPublications()
	}
}

// adviseOnPublications tells a federate that asks which of its classes have an active subscriber.
func (f *federate) adviseOnPublications() {
	if f.switches[fom.ClassRelevance] {
		for _, class := range slices.Sorted(maps.Keys(f.published)) {
			f.adviseOn(objectGroup(class), f.published[class], wire.StartRegistrationForObjectClass, wire.StopRegistrationForObjectClass)
		}
	}
	if f.switches[fom.InteractionRelevance] {
		for _, class := range slices.Sorted(maps.Keys(f.sends)) {
			f.adviseOn(seat.Topic{Class: class}, []wire.Handle{0}, wire.TurnInteractionsOn, wire.TurnInteractionsOff)
		}
	}
}

func (f *federate) adviseOn(group seat.Topic, attributes []wire.Handle, start, stop wire.Callback) {
	relevant := slices.ContainsFunc(f.federates, func(g *federate) bool {
		return g != f && slices.ContainsFunc(attributes, func(attribute wire.Handle) bool {
			return g.demandFor(seat.Topic{Class: group.Class, Attribute: attribute}, nil) == active
		})
	})
	switch {
	case relevant && !f.relevant[group]:
		f.relevant[group] = true
		f.tell(start, &wire.Args{Class: group.Class})
	case !relevant && f.relevant[group]:
		delete(f.relevant, group)
		f.tell(stop, &wire.Args{Class: group.Class})
	}
}

// switchOf relies on the protocol's order: a get and a set for each switch, as in [fom.Switch].
func switchOf(c *call) fom.Switch {
	return fom.Switch((c.service - wire.GetObjectClassRelevanceAdvisorySwitch) / 2)
}

func (f *federate) getSwitch(c *call) error {
	c.result.Flag = f.switches[switchOf(c)]
	return nil
}

// setSwitch catches the federate up on what has changed since it was last advised.
func (f *federate) setSwitch(c *call) error {
	s := switchOf(c)
	if f.switches[s] == c.Flag {
		return nil
	}
	f.switches[s] = c.Flag
	if !c.Flag {
		f.switchOn[s]--
		return nil
	}
	f.switchOn[s]++
	f.reviewAfter(change{everywhere: true})
	return nil
}
