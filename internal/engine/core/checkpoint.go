package core

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/stm"
)

// Events follow from calls alone, so a checkpoint needs no lists, log or copies in flight. At a cut, the
// publisher has carried out all up to it and nothing beyond, and the subscriber has followed to it. What is
// saved is their regions and objects as of then, and the calls that lie ahead.
//
// This is a stored format. It holds the schema's numbers for classes and attributes, so how a declaration
// is numbered is part of it.

// Cut returns the time of the next checkpoint, or stm.Forever.
func (f *Federate) Cut() stm.Time { return f.time.cut }

// AtCut reports whether the federate must be saved before it can move on.
func (f *Federate) AtCut() bool { return f.time.atCut() }

// PassCut lets a federate that has been saved move on.
func (f *Federate) PassCut() { f.time.setCut(f.names.Declared.Cuts.After(f.time.cut)) }

// Save writes a federate that is at its cut, or has just resigned and not yet submitted.
func (f *Federate) Save(c *wire.Coder) {
	if !f.Resigned() {
		f.time.expectGrant(f.time.Position)
		f.pub.carryOutBefore(f.time.publishable()) // only changes that nobody has had to hear of are left
	}
	f.codeTime(c)
	a := &archive{Coder: c, schema: f.names.Schema}
	f.pub.save(a)
	if !f.Resigned() {
		f.sub.save(a, f.time.cut)
	}
}

// Handles makes the things that a restored federate's driver will hand out.
type Handles interface {
	NewUpdateRegion() *UpdateRegion
	NewSubscriptionRegion() (*SubscriptionRegion, Handle)
	NewObject() *Object
}

// Restore reads what Save wrote into a new federate that takes checkpoints, and returns its pending messages.
func (f *Federate) Restore(c *wire.Coder, h Handles) (pending []Message) {
	at := f.names.Declared.ResumedAt
	f.codeTime(c)
	a := &archive{Coder: c, schema: f.names.Schema, handles: h}
	f.pub.restore(a, at)
	if f.Resigned() {
		f.time.cut = stm.Forever
		f.inbox.close()
		return nil
	}
	f.sub.restore(a)
	// The cut's own time is gone through again, in silence, which finds what is in scope.
	f.time.Position, f.time.Limit = closing(at-1), closing(at-1)
	f.interrupted = new(f.asked)
	for item := range f.pub.drafts.queue.All() {
		pending = append(pending, Message{item.At, item.Order})
	}
	return pending
}

func (f *Federate) codeTime(c *wire.Coder) {
	k, resigned := &f.time, f.Resigned()
	c.Bool(&resigned)
	if resigned {
		k.Phase = exchange.Resigned
	}
	for _, t := range [...]*stm.Time{&k.Now, &k.Lookahead, &k.lookaheadEnd, &k.latest, &f.asked.To} {
		c.Time(t)
	}
	c.Moment(&k.Final)
	c.Bool(&f.asked.Next)
	c.Bool(&f.asked.Available)
	wire.Int(c, &f.inbox.stats.Deliveries)
}

// An archive codes the pointers between a federate's things, as their ids.
type archive struct {
	*wire.Coder
	schema  *schema.Schema
	handles Handles // nil while saving

	lastTopic    *exchange.Topic
	lastInterest *exchange.Interest
}

// codeRepeat codes whether a pointer is the same as the last of its kind, and makes a new one for a reader if not.
func codeRepeat[T any](a *archive, p, last **T) bool {
	same := *p == *last && *last != nil
	a.Bool(&same)
	switch {
	case same && *last != nil:
		*p = *last
		return true
	case a.Reading():
		a.Require(!same)
		*p = new(T)
	}
	*last = *p
	return false
}

func (a *archive) topic(t **exchange.Topic) {
	if same := codeRepeat(a, t, &a.lastTopic); !same {
		a.Class(&(*t).Class, a.schema)
		a.Set(&(*t).Attributes, len(a.schema.MemberNames))
	}
}

func (a *archive) interest(i **exchange.Interest) {
	if same := codeRepeat(a, i, &a.lastInterest); !same {
		a.Interest(*i, a.schema)
	}
}

// items codes the items of a queue, in order.
func items[V any](a *archive, list *[]stm.Item[V], value func(*V)) {
	wire.List(a.Coder, list, func(item *stm.Item[V]) { codeItem(a, item, value) })
}

func codeItem[V any](a *archive, item *stm.Item[V], value func(*V)) {
	a.Stamp(&item.At)
	wire.Int(a.Coder, &item.Order)
	value(&item.Value)
}

// inOrder returns things by their numbers, which are at most last. Most models release few,
// and then each can be put straight in its place.
func inOrder[T any](things iter.Seq2[uint64, *T], count int, last uint64) []*T {
	if last <= 4*uint64(count) {
		placed := make([]*T, last+1)
		for number, thing := range things {
			placed[number] = thing
		}
		return slices.DeleteFunc(placed, func(thing *T) bool { return thing == nil })
	}
	byNumber, sorted := maps.Collect(things), make([]*T, 0, count)
	for _, number := range slices.Sorted(maps.Keys(byNumber)) {
		sorted = append(sorted, byNumber[number])
	}
	return sorted
}

func byNumber(a, b *Object) int { return cmp.Compare(a.number, b.number) }

// ForgottenSubscriptionRegion makes r stand for a region with that id which was released before the checkpoint.
func (f *Federate) ForgottenSubscriptionRegion(r *SubscriptionRegion, id uint64) {
	*r = SubscriptionRegion{owner: f.sub, id: id}
}

// ForgottenUpdateRegion does the same for an update region.
func (f *Federate) ForgottenUpdateRegion(r *UpdateRegion, id uint64) {
	*r = UpdateRegion{owner: f.pub, id: id, forgotten: true}
}
