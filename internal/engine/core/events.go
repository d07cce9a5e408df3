package core

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sddm/sddm/stm"
)

const nameChunkBytes = 512

// An EventKind says what happened.
type EventKind uint8

// The kinds of event.
const (
	Reflect EventKind = iota + 1
	Receive
	Enter
	Leave
)

// An Event is laid out just like an fdk.Event, so that a model reads it where it was written.
type Event struct {
	Kind                EventKind
	At                  stm.Time
	From, Class, Object string
	Values              []Value // in name order; those of a scope event have no data
}

// Events returns those since the last Request, whose storage the next one uses again.
func (f *Federate) Events() []Event { return f.events.list }

// An eventBuffer holds copies of the events' data, since a packet may be shared with other receivers.
// It fills structs in place, for the copy of one that was just written stalls the processor.
type eventBuffer struct {
	list   []Event
	values []Value
	opened int // where the values of the last event start
	data   []byte
	names  strings.Builder
}

func (b *eventBuffer) reset() { b.list, b.values, b.data = b.list[:0], b.values[:0], b.data[:0] }

// open adds an event with no values yet.
func (b *eventBuffer) open(kind EventKind, at stm.Time, from, class, object string) {
	n := len(b.list)
	if n == cap(b.list) {
		b.grow()
	}
	b.list, b.opened = b.list[:n+1], len(b.values)
	e := &b.list[n]
	e.Kind, e.At, e.From, e.Class, e.Object = kind, at, from, class, object
}

// add gives the last event a value.
func (b *eventBuffer) add(name string, data []byte) {
	n, start := len(b.values), len(b.data)
	if n == cap(b.values) {
		b.grow()
	}
	b.values, b.data = b.values[:n+1], append(b.data, data...)
	v := &b.values[n]
	v.Name, v.Data = name, slices.Clip(b.data[start:])
}

func (b *eventBuffer) has(name string) bool {
	return slices.ContainsFunc(b.values[b.opened:], func(v Value) bool { return v.Name == name })
}

// close completes the last event. It may get more values, and be closed again.
func (b *eventBuffer) close() {
	values := slices.Clip(b.values[b.opened:])
	if b.list[len(b.list)-1].Values = values; len(values) > 1 {
		slices.SortFunc(values, func(a, b Value) int { return cmp.Compare(a.Name, b.Name) })
	}
}

// grow doubles what append would grow by a quarter, as each old array stays in use until the next grant.
func (b *eventBuffer) grow() {
	b.list, b.values, b.data = slices.Grow(b.list, len(b.list)+1), slices.Grow(b.values, len(b.values)+1), slices.Grow(b.data, len(b.data))
}

// name returns a string that a model may keep. A few share each allocation.
func (b *eventBuffer) name(name []byte) string {
	if b.names.Cap()-b.names.Len() < len(name) {
		b.names.Reset()
		b.names.Grow(max(len(name), nameChunkBytes))
	}
	b.names.Write(name)
	return b.names.String()[b.names.Len()-len(name):]
}
