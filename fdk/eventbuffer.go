package fdk

import (
	"slices"

	"github.com/sddm/sddm/internal/engine/core"
)

// An eventBuffer is a federate's core.Sink. It holds the events since the last request, with copies of their
// data, and fills structs in place, as the copy of one that was just written stalls the processor.
type eventBuffer struct {
	list   []Event
	values chunks[Value]
	data   chunks[byte]
	kept   bool // the events are from a checkpoint, and belong to the next request
}

func (b *eventBuffer) reset() {
	if b.kept {
		b.kept = false
		return
	}
	b.list = b.list[:0]
	b.values.reset()
	b.data.reset()
}

func (b *eventBuffer) Event(kind core.EventKind, at Time, from, class, object string) {
	n := len(b.list)
	if n == cap(b.list) { // append's smaller steps would leave more garbage
		b.list = slices.Grow(b.list, n/2+1)
	}
	b.list = b.list[:n+1]
	e := &b.list[n]
	e.Kind, e.At, e.From, e.Class, e.Object, e.Values, e.more = EventKind(kind), at, from, class, object, nil, nil
}

func (b *eventBuffer) Single(h *core.Heading, object, name string, data []byte) {
	n, values, room := len(b.list), b.values.free, b.data.free
	if n == cap(b.list) || len(values) == 0 || len(data) > len(room) {
		b.Event(h.Kind, h.At, h.From, h.Class, object)
		b.Value(name, data)
		return
	}
	b.list, b.values.free, b.data.free = b.list[:n+1], values[1:], room[len(data):]
	e := &b.list[n]
	e.Kind, e.At, e.From, e.Class, e.Object, e.Values, e.more = EventKind(h.Kind), h.At, h.From, h.Class, object, values[:1:1], nil
	values[0].Name, values[0].Data = name, room[:len(data):len(data)]
	copy(room, data)
}

func (b *eventBuffer) Value(name string, data []byte) {
	e := &b.list[len(b.list)-1]
	had := len(e.Values)
	if len(b.values.free) == 0 { // an event's values stay side by side
		b.values.turn(2*had + 1)
		copy(b.values.free, e.Values)
		b.values.free = b.values.free[had:]
	}
	if len(data) > len(b.data.free) {
		b.data.turn(len(data))
	}
	end := len(b.values.current) - len(b.values.free) + 1
	v := &b.values.free[0]
	v.Name, v.Data = name, b.data.free[:len(data):len(data)]
	copy(v.Data, data)
	b.values.free, b.data.free = b.values.free[1:], b.data.free[len(data):]
	e.Values = b.values.current[end-had-1 : end : end]
}

func (b *eventBuffer) extras() *eventExtras {
	e := &b.list[len(b.list)-1]
	if e.more == nil {
		e.more = new(eventExtras)
	}
	return e.more
}

func (b *eventBuffer) Stamp(at Time) {
	values := b.list[len(b.list)-1].Values
	b.extras().stamps = append(b.extras().stamps, stampedName{values[len(values)-1].Name, at})
}

func (b *eventBuffer) Region(h core.Handle) {
	b.extras().regions = append(b.extras().regions, h.(*SubscriptionRegion))
}

// chunks is storage that grows without moving what it holds, and is used again after a reset.
type chunks[T any] struct {
	all           [][]T
	next          int // in all
	current, free []T // free is the end of current
}

func (c *chunks[T]) reset() {
	c.next, c.current, c.free = 0, nil, nil
	if len(c.all) > 0 {
		c.turn(0)
	}
}

// turn moves on to a chunk with room for n items.
func (c *chunks[T]) turn(n int) {
	const first, doublings = 16, 12
	if c.next == len(c.all) {
		c.all = append(c.all, nil)
	}
	if len(c.all[c.next]) < n {
		c.all[c.next] = make([]T, max(n, first<<min(c.next, doublings)))
	}
	c.current, c.free = c.all[c.next], c.all[c.next]
	c.next++
}
