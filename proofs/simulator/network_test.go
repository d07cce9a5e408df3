package simulator

import (
	"slices"

	"github.com/sddm/sddm/internal/net/transport"
)

// A network keeps the promises of transport.Port, for all processes at once.
type network interface {
	open(p *process)
	send(from *process, packets []transport.Packet)
	receive(p *process) []transport.Arrival
	rely(p *process, on transport.Peer, needed bool)
	close(p *process)
	abort(p *process, reason string)
	tick()
	quiet() bool // nothing is on its way
}

// A plainNetwork loses nothing. Each pair of processes has a delay of its own, in each direction.
type plainNetwork struct {
	dice
	now      int
	slow     int
	opened   []*process
	channels map[[2]transport.Peer]*channel
	flying   map[transport.Peer][]flight // by receiver
}

type channel struct{ maxDelay, lastDue int }

type flight struct {
	transport.Arrival
	due int
}

func newPlainNetwork(d dice) *plainNetwork {
	return &plainNetwork{dice: d, slow: pick(d, 0, 3, 30), channels: map[[2]transport.Peer]*channel{}, flying: map[transport.Peer][]flight{}}
}

func (n *plainNetwork) carry(to transport.Peer, a transport.Arrival) {
	if !slices.ContainsFunc(n.opened, func(p *process) bool { return p.id == to }) {
		return
	}
	c := n.channels[[2]transport.Peer{a.From, to}]
	if c == nil {
		c = &channel{maxDelay: pick(n.dice, 0, 1, n.slow)}
		n.channels[[2]transport.Peer{a.From, to}] = c
	}
	c.lastDue = max(c.lastDue, n.now+n.IntN(c.maxDelay+1))
	n.flying[to] = append(n.flying[to], flight{a, c.lastDue})
}

func (n *plainNetwork) open(p *process) {
	n.opened = append(n.opened, p)
	for _, senior := range n.opened[:len(n.opened)-1] {
		n.carry(senior.id, transport.Arrival{Kind: transport.Met, From: p.id, Name: p.name})
		n.carry(p.id, transport.Arrival{Kind: transport.Met, From: senior.id, Name: senior.name, Senior: true})
	}
}

func (n *plainNetwork) send(from *process, packets []transport.Packet) {
	for _, p := range packets {
		for _, to := range p.To {
			n.carry(to, transport.Arrival{Kind: transport.Data, From: from.id, Data: p.Data})
		}
	}
}

func (n *plainNetwork) receive(p *process) (landed []transport.Arrival) {
	n.flying[p.id] = slices.DeleteFunc(n.flying[p.id], func(f flight) bool {
		if f.due <= n.now {
			landed = append(landed, f.Arrival)
		}
		return f.due <= n.now
	})
	return landed
}

func (n *plainNetwork) leave(p *process, news transport.Arrival) {
	n.opened = slices.DeleteFunc(n.opened, func(other *process) bool { return other == p })
	delete(n.flying, p.id)
	for _, other := range n.opened {
		n.carry(other.id, news)
	}
}

func (n *plainNetwork) close(p *process) {
	n.leave(p, transport.Arrival{Kind: transport.Left, From: p.id})
}

func (n *plainNetwork) abort(p *process, reason string) {
	n.leave(p, transport.Arrival{Kind: transport.Lost, From: p.id, Reason: reason})
}

func (n *plainNetwork) rely(*process, transport.Peer, bool) {}
func (n *plainNetwork) tick()                               { n.now++ }

func (n *plainNetwork) quiet() bool {
	return !slices.ContainsFunc(n.opened, func(p *process) bool { return len(n.flying[p.id]) > 0 })
}
