package fdk

import (
	"slices"

	"github.com/sddm/sddm/internal/engine/core"
)

// An eventBuffer is a federate's core.Sink. It holds the events since the last request, with copies of their
// data, and fills structs in place, as the copy of one that was just written stalls the processor.
type eventBuffer struct {
	list   []Event
	values []Value
	opened int // where the values of the last event start
	data   []byte
	kept   bool // the events are from a checkpoint, and belong to the next request
}

func (b *eventBuffer) reset() {
	if b.kept {
		b.kept = false
		return
	}
	b.list, b.values, b.data = b.list[:0], b.values[:0], b.data[:0]
}

// grown returns room for half as much again. An array that is outgrown stays in use until the next request,
// so append's smaller steps would cost more memory, not less.
func grown[T any](s []T, more int) []T { return slices.Grow(s, len(s)/2+more) }

func (b *eventBuffer) Event(kind core.EventKind, at Time, from, class, object string) {
	n := len(b.list)
	if n == cap(b.list) {
		b.list = grown(b.list, 1)
	}
	b.list, b.opened = b.list[:n+1], len(b.values)
	e := &b.list[n]
	e.Kind, e.At, e.From, e.Class, e.Object, e.Values, e.more = EventKind(kind), at, from, class, object, nil, nil
}

func (b *eventBuffer) Value(name string, data []byte) {
	n, start := len(b.values), len(b.data)
	if n == cap(b.values) {
		b.values = grown(b.values, 1)
	}
	if start+len(data) > cap(b.data) {
		b.data = grown(b.data, len(data))
	}
	b.values, b.data = b.values[:n+1], append(b.data, data...)
	v := &b.values[n]
	v.Name, v.Data = name, slices.Clip(b.data[start:])
	b.list[len(b.list)-1].Values = slices.Clip(b.values[b.opened:])
}

func (b *eventBuffer) extras() *eventExtras {
	e := &b.list[len(b.list)-1]
	if e.more == nil {
		e.more = new(eventExtras)
	}
	return e.more
}

func (b *eventBuffer) Stamp(at Time) {
	b.extras().stamps = append(b.extras().stamps, stampedName{b.values[len(b.values)-1].Name, at})
}

func (b *eventBuffer) Region(h core.Handle) {
	b.extras().regions = append(b.extras().regions, h.(*SubscriptionRegion))
}
