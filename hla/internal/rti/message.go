package rti

import (
	"slices"

	"github.com/sddm/sddm/hla/internal/fom"
	"github.com/sddm/sddm/hla/internal/logical"
	"github.com/sddm/sddm/hla/internal/space"
	"github.com/sddm/sddm/hla/internal/wire"
)

type messageKind uint8

const (
	update messageKind = iota
	interaction
	directed
	removal
)

// messageOverheadBytes is about what a message takes besides its data.
const messageOverheadBytes = 400

// A message is an update, interaction or deletion, of one order and one transportation type. It owns
// its bytes, and what it says never changes.
type message struct {
	kind      messageKind
	timed     bool
	sender    wire.Handle
	class     wire.Handle // of an interaction
	transport wire.Handle
	object    *object
	values    []wire.Value
	tag       []byte
	where     []space.Box // the regions that it was sent with; of an update only if somebody asks for them
	at        logical.Time
	bytes     int

	// The rest is for time-stamp order, in which serial is not 0.
	serial     uint64
	retraction uint64        // the serial of the first message of its call
	had        []wire.Handle // who has had it, where their clocks do not show that
	callback   []byte        // as most receivers get it, once one has
}

// newMessage copies what it needs of a call.
func (f *federate) newMessage(kind messageKind, c *call, values []wire.Value) *message {
	m := &message{kind: kind, sender: f.handle, timed: c.Timed, values: slices.Clone(values), bytes: len(c.Tag)}
	m.at, _ = f.time.Read(c.Time.Bits)
	for _, v := range values {
		m.bytes += len(v.Data)
	}
	data := append(make([]byte, 0, m.bytes), c.Tag...)
	m.tag = data
	for i, v := range values {
		data = append(data, v.Data...)
		m.values[i].Data = data[len(data)-len(v.Data):]
	}
	m.bytes += messageOverheadBytes + 32*len(values)
	return m
}

// A view is a message as one federate gets it.
type view struct {
	*message
	received wire.Order
	seenAs   wire.Handle  // the class of an interaction
	part     []wire.Value // of its values
}

// show sends a federate the callback for a view.
func (f *federate) show(v view) {
	conveys := f.switches[fom.ConveyRegions] && len(v.where) > 0
	usual := v.received == wire.TimestampOrder && len(v.part) == len(v.values) && v.seenAs == v.class && !conveys
	if usual && v.callback != nil {
		f.send(v.callback)
		return
	}
	a := wire.Args{
		Class: v.seenAs, Values: v.part, Tag: v.tag, Transport: v.transport, Federate: v.sender,
		Time: wire.Time{Bits: int64(v.at), Valid: true}, ReceivedOrder: v.received, Retraction: v.retraction,
	}
	if v.object != nil {
		a.Object = v.object.handle
	}
	if v.serial != 0 {
		a.SentOrder = wire.TimestampOrder
	}
	for i := 0; conveys && i < len(v.where); i++ {
		a.Conveyed = append(a.Conveyed, v.where[i])
	}
	f.tell(v.callbackKind(), &a)
	if usual {
		v.callback = slices.Clone(f.scratch.callback)
	}
}

func (m *message) callbackKind() wire.Callback {
	if m.timed {
		return [...]wire.Callback{
			update: wire.ReflectAttributeValuesWithTime, interaction: wire.ReceiveInteractionWithTime, removal: wire.RemoveObjectInstanceWithTime,
		}[m.kind]
	}
	return [...]wire.Callback{
		update: wire.ReflectAttributeValues, interaction: wire.ReceiveInteraction,
		directed: wire.ReceiveDirectedInteraction, removal: wire.RemoveObjectInstance,
	}[m.kind]
}

// selected returns the values that keep accepts, without a copy if it accepts all.
func selected(values []wire.Value, keep func(member wire.Handle) bool) []wire.Value {
	for i, v := range values {
		if keep(v.Member) {
			continue
		}
		part := slices.Clone(values[:i])
		for _, later := range values[i+1:] {
			if keep(later.Member) {
				part = append(part, later)
			}
		}
		return part
	}
	return values
}
