package wire

import (
	"slices"

	"github.com/sddm/sddm/lbts"
)

const (
	packetBytes = 256 << 10 // a packet is closed once it has reached this size
	// A record up to this size is cheaper copied into packets that leave anyway than sent in its own.
	piggybackBytes = 1 << 10
)

// A Peer identifies a gateway. It is never 0.
type Peer = lbts.Party

// A Packet is a batch of records for some peers.
type Packet struct {
	To   []Peer // in rising order
	Data []byte
}

// An Outbox batches records into few packets, and keeps their order for each peer. The zero value is empty.
type Outbox struct {
	packets []Packet
	last    map[Peer]int // the place of the last packet for each peer
}

// Add queues a copy of an encoded record. It keeps to, which must not change.
func (o *Outbox) Add(to []Peer, record []byte) {
	if len(to) == 0 {
		return
	}
	if p := o.openFor(to); p != nil {
		p.Data = append(p.Data, record...)
		return
	}
	if len(record) <= piggybackBytes && o.eachHasItsOwn(to) {
		for i := range to {
			p := o.openFor(to[i : i+1])
			p.Data = append(p.Data, record...)
		}
		return
	}
	if o.last == nil {
		o.last = map[Peer]int{}
	}
	for _, peer := range to {
		o.last[peer] = len(o.packets)
	}
	const roomForAReport = 256
	o.packets = append(o.packets, Packet{to, append(make([]byte, 0, len(record)+roomForAReport), record...)})
}

// openFor returns a packet with room that is for just these peers, and the last for each of them, or nil.
func (o *Outbox) openFor(to []Peer) *Packet {
	place, found := o.last[to[0]]
	if !found || len(o.packets[place].Data) >= packetBytes || !slices.Equal(o.packets[place].To, to) {
		return nil
	}
	if slices.ContainsFunc(to[1:], func(peer Peer) bool { return o.last[peer] != place }) {
		return nil
	}
	return &o.packets[place]
}

func (o *Outbox) eachHasItsOwn(to []Peer) bool {
	for i := range to {
		if o.openFor(to[i:i+1]) == nil {
			return false
		}
	}
	return true
}

// Take returns the packets for all that was queued.
func (o *Outbox) Take() []Packet {
	packets := o.packets
	if len(packets) > 0 {
		o.packets = nil
		clear(o.last)
	}
	return packets
}
