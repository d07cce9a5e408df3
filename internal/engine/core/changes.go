package core

import (
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/stm"
)

// A change is a call on an object or update region that is not yet final.
type change struct {
	kind   changeKind
	region *UpdateRegion
	object *Object
	topic  *exchange.Topic // the attributes of an association
	area   exchange.Area   // of a move
}

type changeKind uint8

// The kinds of change. Checkpoints hold these numbers.
const (
	moveRegion changeKind = iota
	releaseRegion
	associate
	unassociate
	releaseObject
	touchObject // its life begins or ends, or a retained value takes hold
	changeKinds
)

func (p *publisher) queue(at stm.Time, c change) {
	p.calls++
	*p.changes.Add(at, p.calls) = c
	if p.ahead != nil {
		p.ahead.note(at, p.calls, &c)
	}
}

// changeThrough carries out the changes up to and at a time.
func (p *publisher) changeThrough(last stm.Time) {
	for at := p.changes.Next(); at <= last; {
		first := p.changes.First()
		p.carryOut(at, &first.Value)
		if p.ahead != nil {
			p.ahead.forget(at, &first.Value)
		}
		p.changes.Drop()
		next := p.changes.Next()
		if next != at && len(p.touched) > 0 {
			p.publishStates(at)
		}
		at = next
	}
}

func (p *publisher) carryOut(at stm.Time, c *change) {
	switch c.kind {
	case moveRegion, releaseRegion:
		p.changeRegion(at, c)
	case associate:
		if at < c.object.releasedAt { // one scheduled beyond the release would keep the object alive
			p.associate(c.object, c.region, c.topic)
		}
	case unassociate:
		p.unassociate(c.object, c.region, c.topic)
	case releaseObject:
		p.forgetObject(c.object)
	}
	if c.object != nil {
		p.touch(c.object)
	}
}
