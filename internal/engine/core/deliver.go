package core

import (
	"cmp"
	"slices"

	"github.com/sddm/sddm/internal/base/invariant"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/stm"
)

// An EventKind says what happened.
type EventKind uint8

// The kinds of event.
const (
	Reflect EventKind = iota + 1
	Receive
	Enter
	Leave
)

// A Sink takes a federate's events, in order. All but Event add to the last one.
type Sink interface {
	Event(kind EventKind, at stm.Time, from, class, object string)
	// Value comes in name order. The data is shared with other federates, so the sink must copy it.
	Value(name string, data []byte)
	// Stamp says that the last value is a retained one, from an update at that time.
	Stamp(at stm.Time)
	// Region names a region that took the message, in the order of their ids.
	Region(Handle)
}

// A heldValue is one that a message has been found to give.
type heldValue struct {
	name string
	data []byte
}

// deliverFrom matches one sender's sorted copies exactly, and makes an event of each message that is taken.
func (in *inbox) deliverFrom(sender string, at stm.Time, copies []arrival) {
	for len(copies) > 0 {
		a, n := &copies[0], 1
		for n < len(copies) && copies[n].message == a.message {
			n++
		}
		switch l := a.listener; {
		case n > 1 || l == nil || in.matches || !l.takesWhole(a.passel.Topic):
			in.deliverMerged(sender, at, in.net(copies[:n]))
		case l.exact.meets(a.area()):
			in.open(sender, at, a.passel)
			for rest := a.passel.Values; len(rest) > 0; {
				member, data, after := rest.Next()
				in.sink.Value(in.schema.MemberNames[member], data)
				rest = after
			}
		default:
			in.stats.Extra++
		}
		copies = copies[n:]
	}
}

func (a *arrival) area() exchange.Area {
	return exchange.Area{Shape: a.passel.Shape, Dims: int(a.dims)}
}

func (l *listener) takesWhole(t *exchange.Topic) bool {
	return l.Filter.Every == 0 && l.Attributes.Covers(t.Attributes)
}

func (in *inbox) open(sender string, at stm.Time, p *exchange.Passel) {
	kind := Reflect
	if p.Topic.Class.Interaction {
		kind = Receive
	}
	in.sink.Event(kind, at, sender, p.Topic.Class.Name, p.Object)
	in.stats.Deliveries++
}

// net cancels the copies of one message against their retractions, and returns those that stand.
func (in *inbox) net(copies []arrival) []arrival {
	number := func(l *listener) int {
		if l == nil {
			return exchange.Unasked
		}
		return l.Number
	}
	compare := func(a, b arrival) int {
		return cmp.Or(cmp.Compare(a.passel.Part(), b.passel.Part()), cmp.Compare(number(a.listener), number(b.listener)))
	}
	slices.SortFunc(copies, compare)
	standing := copies[:0]
	for len(copies) > 0 {
		sum := copies[0]
		for copies = copies[1:]; len(copies) > 0 && compare(sum, copies[0]) == 0; copies = copies[1:] {
			sum.count += copies[0].count
		}
		if invariant.Enabled {
			invariant.Check(sum.count == 0 || sum.count == 1 || sum.listener == nil, "a listener's sends and retractions alternate")
		}
		if sum.count > 0 {
			standing = append(standing, sum)
		}
	}
	return standing
}

// deliverMerged puts a message together from its copies: each gives the values that its listener takes.
func (in *inbox) deliverMerged(sender string, at stm.Time, copies []arrival) {
	var given stm.Set
	var matched, useful, all int64
	in.scratch.values, in.scratch.handles = in.scratch.values[:0], in.scratch.handles[:0]
	for i := range copies {
		a := &copies[i]
		all += int64(a.count)
		if a.listener == nil || !a.listener.exact.meets(a.area()) {
			continue
		}
		matched++
		in.noteRegions(a)
		if fresh := a.taken().Minus(given); !fresh.Empty() {
			useful++
			given = given.Union(fresh)
			in.holdValues(a.passel, fresh)
		}
	}
	if matched == 0 {
		in.stats.Extra += all
		return
	}
	in.stats.Duplicates += all - useful
	in.open(sender, at, copies[0].passel)
	slices.SortFunc(in.scratch.values, func(a, b heldValue) int { return cmp.Compare(a.name, b.name) })
	for _, v := range in.scratch.values {
		in.sink.Value(v.name, v.data)
	}
	slices.SortFunc(in.scratch.handles, func(a, b Handle) int { return cmp.Compare(a.ID(), b.ID()) })
	for _, h := range slices.Compact(in.scratch.handles) {
		in.sink.Region(h)
	}
}

// taken returns the attributes of a copy that its listener takes. The publisher sent it for at least one,
// and has applied any where expression already.
func (a *arrival) taken() stm.Set {
	taken := a.listener.Attributes.Intersect(a.passel.Topic.Attributes)
	for i, rest := 0, a.passel.Values; a.listener.Filter.Every > 1 && len(rest) > 0; i++ {
		var member int
		member, _, rest = rest.Next()
		if a.listener.Filter.Skips(a.passel.OrdinalOf(i)) {
			taken = taken.Without(member)
		}
	}
	return taken
}

func (in *inbox) holdValues(p *exchange.Passel, attributes stm.Set) {
	for rest := p.Values; len(rest) > 0; {
		member, data, after := rest.Next()
		if p.Topic.Class.Interaction || attributes.Has(member) {
			in.scratch.values = append(in.scratch.values, heldValue{in.schema.MemberNames[member], data})
		}
		rest = after
	}
}

func (in *inbox) noteRegions(a *arrival) {
	if !in.matches {
		return
	}
	a.listener.exact.each(a.area(), func(slot int) {
		if h := a.listener.handles[slot]; h != nil { // the whole space has no name
			in.scratch.handles = append(in.scratch.handles, h)
		}
	})
}
