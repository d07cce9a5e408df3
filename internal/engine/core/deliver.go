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
	// Single is Event and Value in one, for an event that has just one value.
	Single(h *Heading, object, name string, data []byte)
	// Value comes in name order. The data is shared with other federates, so the sink must copy it.
	Value(name string, data []byte)
	// Stamp says that the last value is a retained one, from an update at that time.
	Stamp(at stm.Time)
	// Region names a region that took the message, in the order of their ids.
	Region(Handle)
}

// A Heading is what a run of events have in common.
type Heading struct {
	Kind        EventKind
	At          stm.Time
	From, Class string
}

// A takenValue is one that a message has been found to give.
type takenValue struct {
	name string
	data []byte
}

// deliver matches copies exactly, and makes an event of each message that is taken. They are sorted by sender
// and message.
func (in *inbox) deliver(at stm.Time, copies []listenerCopy) {
	var last listenerCopy // the last that was taken whole, and gave the heading
	var lastTopic *exchange.Topic
	for start, end, matched := 0, 0, 0; start < len(copies); start = end {
		a := &copies[start]
		for end++; end < len(copies) && copies[end].message == a.message && copies[end].from == a.from; {
			end++
		}
		for ; matched < end; matched += matchedAtOnce {
			in.matcher.match(copies[matched:min(matched+matchedAtOnce, len(copies))])
		}
		alike := a.passel.Topic == lastTopic && a.listener == last.listener && a.from == last.from
		if end > start+1 || !alike && (a.listener == nil || in.matches || !a.listener.takesWhole(a.passel.Topic)) {
			in.deliverMerged(at, in.net(copies[start:end]))
			continue
		}
		if !alike {
			last, lastTopic = *a, a.passel.Topic
			in.scratch.heading = in.heading(at, a)
		}
		if a.met {
			in.deliverWhole(&in.scratch.heading, a.passel)
		} else {
			in.stats.Extra++
		}
	}
}

// deliverWhole is for a message that is just one copy, all of which is taken.
func (in *inbox) deliverWhole(h *Heading, p *exchange.Passel) {
	in.stats.Deliveries++
	if member, data, single := p.Values.Single(); single {
		in.sink.Single(h, p.Object, in.schema.MemberNames[member], data)
		return
	}
	in.sink.Event(h.Kind, h.At, h.From, h.Class, p.Object)
	for rest := p.Values; len(rest) > 0; {
		member, data, after := rest.Next()
		in.sink.Value(in.schema.MemberNames[member], data)
		rest = after
	}
}

func (a *listenerCopy) area() exchange.Area {
	return exchange.Area{Shape: a.passel.Shape, Dims: int(a.dims)}
}

func (l *listener) takesWhole(t *exchange.Topic) bool {
	return l.Filter.Every == 0 && l.Attributes.Covers(t.Attributes)
}

func (in *inbox) heading(at stm.Time, a *listenerCopy) Heading {
	class := a.passel.Topic.Class
	h := Heading{Kind: Reflect, At: at, From: in.schema.Federates[a.from].Name, Class: class.Name}
	if class.Interaction {
		h.Kind = Receive
	}
	return h
}

// net cancels the copies of one message against their retractions, and returns those that stand.
func (in *inbox) net(copies []listenerCopy) []listenerCopy {
	number := func(l *listener) int {
		if l == nil {
			return exchange.Unasked
		}
		return l.Number
	}
	compare := func(a, b listenerCopy) int {
		return cmp.Or(cmp.Compare(a.passel.Part(), b.passel.Part()), cmp.Compare(number(a.listener), number(b.listener)))
	}
	slices.SortFunc(copies, compare)
	kept := copies[:0]
	for len(copies) > 0 {
		sum := copies[0]
		for copies = copies[1:]; len(copies) > 0 && compare(sum, copies[0]) == 0; copies = copies[1:] {
			sum.count += copies[0].count
		}
		if invariant.Enabled {
			invariant.Check(sum.count == 0 || sum.count == 1 || sum.listener == nil, "a listener's sends and retractions alternate")
		}
		if sum.count > 0 {
			kept = append(kept, sum)
		}
	}
	return kept
}

// deliverMerged puts a message together from its copies: each gives the values that its listener takes.
func (in *inbox) deliverMerged(at stm.Time, copies []listenerCopy) {
	var given stm.Set
	var matched, useful, all int64
	in.scratch.values, in.scratch.handles = in.scratch.values[:0], in.scratch.handles[:0]
	for i := range copies {
		a := &copies[i]
		all += int64(a.count)
		if !a.met {
			continue
		}
		matched++
		in.noteRegions(a)
		if fresh := a.taken().Minus(given); !fresh.Empty() {
			useful++
			given = given.Union(fresh)
			in.takeValues(a.passel, fresh)
		}
	}
	if matched == 0 {
		in.stats.Extra += all
		return
	}
	in.stats.Duplicates += all - useful
	in.stats.Deliveries++
	h := in.heading(at, &copies[0])
	in.sink.Event(h.Kind, h.At, h.From, h.Class, copies[0].passel.Object)
	slices.SortFunc(in.scratch.values, func(a, b takenValue) int { return cmp.Compare(a.name, b.name) })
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
func (a *listenerCopy) taken() stm.Set {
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

func (in *inbox) takeValues(p *exchange.Passel, attributes stm.Set) {
	for rest := p.Values; len(rest) > 0; {
		member, data, after := rest.Next()
		if p.Topic.Class.Interaction || attributes.Has(member) {
			in.scratch.values = append(in.scratch.values, takenValue{in.schema.MemberNames[member], data})
		}
		rest = after
	}
}

func (in *inbox) noteRegions(a *listenerCopy) {
	if !in.matches {
		return
	}
	a.listener.exact.each(a.area(), func(slot int) {
		if h := a.listener.handles[slot]; h != nil { // the whole space has no name
			in.scratch.handles = append(in.scratch.handles, h)
		}
	})
}
