package simulator

import (
	"slices"

	"github.com/sddm/sddm/internal/net/transport"
)

// A network keeps the promises of transport.Port, for all members at once.
type network interface {
	open(member int)
	send(from int, packets []transport.Packet)
	receive(member int) []transport.Packet // valid until the next call
	close(member int)
	tick()
	closed() bool // whether the members that have closed are done with it
}

// A plainNetwork loses nothing. Each pair of members has a delay of its own, in each direction.
type plainNetwork struct {
	dice
	now      int
	channels [][]channel // by receiver and sender
	flying   [][]flight  // by receiver
	landed   []transport.Packet
}

type channel struct{ maxDelay, lastDue int }

type flight struct {
	transport.Packet
	due int
}

func newPlainNetwork(d dice, members int) *plainNetwork {
	n := &plainNetwork{dice: d, flying: make([][]flight, members)}
	slow := pick(d, 0, 3, 30)
	for range members {
		channels := make([]channel, members)
		for from := range channels {
			channels[from].maxDelay = pick(d, 0, 1, slow)
		}
		n.channels = append(n.channels, channels)
	}
	return n
}

func (n *plainNetwork) send(from int, packets []transport.Packet) {
	for _, p := range packets {
		for to := range p.To.All() {
			c := &n.channels[to][from]
			c.lastDue = max(c.lastDue, n.now+n.IntN(c.maxDelay+1))
			n.flying[to] = append(n.flying[to], flight{transport.Packet{From: from, Data: p.Data, Given: p.To.Len() == 1}, c.lastDue})
		}
	}
}

func (n *plainNetwork) receive(member int) []transport.Packet {
	n.landed = n.landed[:0]
	n.flying[member] = slices.DeleteFunc(n.flying[member], func(f flight) bool {
		if f.due <= n.now {
			n.landed = append(n.landed, f.Packet)
		}
		return f.due <= n.now
	})
	return n.landed
}

func (n *plainNetwork) tick()        { n.now++ }
func (n *plainNetwork) open(int)     {}
func (n *plainNetwork) close(int)    {}
func (n *plainNetwork) closed() bool { return true }
