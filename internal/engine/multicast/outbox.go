// Package multicast is a publisher's side of the network: its groups and their members, and the
// batching of records into packets.
package multicast

import (
	"bytes"

	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/internal/net/transport"
	"github.com/sddm/sddm/stm"
)

const (
	packetBytes = 62 << 10 // a packet is closed once it has reached this size
	bufferBytes = 64 << 10 // room for such a packet with its last record
	// A run becomes a multicast packet if that saves copying this much.
	worthSharingBytes = 8 << 10
	maxSpareBuffers   = 1024
)

// An Outbox batches records into packets, keeping their order for each receiver.
//
// Consecutive records for the same receivers form a run. A long run leaves as one multicast packet;
// a short one is cheaper copied into each receiver's own batch.
type Outbox struct {
	self    int
	run     []byte
	runTo   stm.Set
	batches [][]byte // by receiver; each comes before the run
	packets []transport.Packet
	bytes   int64

	spare  [][]byte // buffers for full batches
	wanted int      // how many more of them have been needed than have come back
}

// NewOutbox returns the outbox of federate self.
func NewOutbox(self, federates int) *Outbox {
	return &Outbox{self: self, batches: make([][]byte, federates)}
}

// Add queues a copy of a record.
func (o *Outbox) Add(to stm.Set, kind wire.Kind, body []byte) {
	if to.Empty() {
		return
	}
	if to != o.runTo || len(o.run) >= packetBytes {
		o.endRun(false)
		o.runTo = to
	}
	o.run = wire.AppendRecord(o.run, kind, body)
}

// Take returns the packets for all that was queued. The slice is valid until the next Add.
func (o *Outbox) Take() []transport.Packet {
	batched := false
	for _, batch := range o.batches {
		batched = batched || len(batch) > 0
	}
	o.endRun(!batched)
	for receiver := 0; batched && receiver < len(o.batches); receiver++ {
		o.endBatch(receiver)
	}
	packets := o.packets
	o.packets = packets[:0]
	return packets
}

// Bytes returns the size of all packets so far, each counted once for every receiver.
func (o *Outbox) Bytes() int64 { return o.bytes }

func (o *Outbox) endRun(alone bool) {
	switch {
	case len(o.run) == 0:
		return
	case alone || len(o.run)*(o.runTo.Len()-1) >= worthSharingBytes:
		for receiver := range o.runTo.All() {
			o.endBatch(receiver)
		}
		o.emit(o.runTo, bytes.Clone(o.run))
	default:
		for receiver := range o.runTo.All() {
			if o.batches[receiver] = append(o.batches[receiver], o.run...); len(o.batches[receiver]) >= packetBytes {
				o.endBatch(receiver)
			}
		}
	}
	o.run = o.run[:0]
}

func (o *Outbox) endBatch(receiver int) {
	switch batch := o.batches[receiver]; {
	case len(batch) >= packetBytes/2:
		o.emit(stm.Set{}.With(receiver), batch)
		o.batches[receiver] = o.buffer()
	case len(batch) > 0:
		o.emit(stm.Set{}.With(receiver), bytes.Clone(batch))
		o.batches[receiver] = batch[:0]
	}
}

func (o *Outbox) buffer() (buffer []byte) {
	o.wanted++
	last := len(o.spare) - 1
	if last < 0 {
		return make([]byte, 0, bufferBytes)
	}
	buffer, o.spare = o.spare[last], o.spare[:last]
	return buffer
}

// Recycle offers the data of a packet that nobody needs any more. Federates that send each other much
// then leave the garbage collector nothing to do.
func (o *Outbox) Recycle(data []byte) {
	if o.wanted > 0 && len(o.spare) < maxSpareBuffers && Recyclable(data) {
		o.spare = append(o.spare, data[:0])
		o.wanted--
	}
}

// Recyclable reports whether Recycle has a use for a packet's data.
func Recyclable(data []byte) bool { return cap(data) == bufferBytes }

func (o *Outbox) emit(to stm.Set, data []byte) {
	o.packets = append(o.packets, transport.Packet{From: o.self, To: to, Data: data})
	o.bytes += int64(len(data) * to.Len())
}
