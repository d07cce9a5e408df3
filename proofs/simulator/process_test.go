package simulator

import (
	"slices"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/celfilter"
	"github.com/sddm/sddm/internal/engine/gateway"
	"github.com/sddm/sddm/internal/engine/router"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/internal/net/transport"
)

// A process is one gateway, and what package fdk does around it. It settles only when something has
// happened, so that a gateway which relies on being polled shows as a deadlock.
type process struct {
	world   *world
	id      transport.Peer
	name    string
	pace    int // the percentage of ticks in which it takes packets
	gateway *gateway.Gateway
	members []*member
	closed  bool
	doomed  bool // it applies for a federate, and dies when it is offered a place

	arrived []transport.Arrival // and not yet passed to the gateway
}

func (p *process) running() bool { return p.gateway != nil && !p.closed }

// open starts the process, with the declaration unless it is to learn that from the others.
func (p *process) open(name string, declared *schema.Schema) {
	w := p.world
	if p.gateway == nil {
		p.name, p.gateway = name, gateway.New(gateway.Config{Self: p.id, Compile: w.compile, ObserverLogBytes: w.ObserverLogBytes})
		w.network.open(p)
	}
	if declared != nil && p.gateway.Schema() == nil {
		must(p.gateway.Declare(declared, w.admittedBefore))
	}
}

// compiled spares each seed the compiling of the generator's few expressions.
var compiled = map[string]fdk.Predicate{}

func (w *world) compile(expression string) (router.Predicate, error) {
	if compiled[expression] == nil {
		takes, err := celfilter.Compile(expression)
		if err != nil {
			return nil, err
		}
		compiled[expression] = takes
	}
	return func(c *router.Candidate) (bool, error) {
		shown := fdk.Candidate{At: c.At, From: c.From, Class: c.Class, Object: c.Object}
		for _, v := range c.Values {
			shown.Values = append(shown.Values, fdk.Value{Name: v.Name, Data: w.unpadded(v.Data)})
		}
		return compiled[expression](&shown)
	}, nil
}

// turn passes some of what has arrived to the gateway.
func (p *process) turn() {
	if !p.running() {
		return
	}
	w := p.world
	p.arrived = append(p.arrived, w.network.receive(p)...)
	taken := len(p.arrived)
	if taken > 1 && w.chance(60) {
		taken = 1 + w.IntN(taken)
	}
	for i := 0; i < taken && !p.closed; i++ {
		p.pass(p.arrived[i])
	}
	if p.closed {
		return
	}
	p.arrived = p.arrived[taken:]
	if taken > 0 {
		p.settle()
	}
	if w.chance(w.Flushes) {
		p.flush()
	}
}

func (p *process) pass(a transport.Arrival) {
	switch a.Kind {
	case transport.Met:
		p.gateway.Meet(a.From, gateway.Introduction{Name: a.Name, Senior: a.Senior})
	case transport.Data:
		p.receive(a.From, a.Data)
	case transport.Left:
		must(p.gateway.Part(a.From))
	case transport.Lost:
		p.lose(a)
	}
}

// lose may end observers only: a process that is done does not wait long for them to take its last packets.
func (p *process) lose(a transport.Arrival) {
	err := p.gateway.Lose(a.From, a.Reason)
	if slices.ContainsFunc(p.members, func(m *member) bool { return !m.Observer && m.stage != gone && (m.seat == nil || !m.seat.Gone) }) {
		must(err)
	}
	if err != nil {
		p.kill()
	}
}

// receive passes a packet on a record at a time, and may settle after each, as a sender may end one after any.
func (p *process) receive(from transport.Peer, packet []byte) {
	cuts := p.world.chance(p.world.Cuts)
	for len(packet) > 0 {
		record, rest, err := wire.Next(packet, p.gateway.Schema())
		must(err)
		p.world.reached.noteRecord(record)
		if step, isStep := record.(*wire.Step); isStep && step.Stage == wire.Offer && p.doomed {
			p.world.reached[applicantDied]++
			p.kill()
			return
		}
		must(p.gateway.Receive(from, packet[:len(packet)-len(rest)]))
		packet = rest
		if cuts {
			p.settle()
		}
	}
}

func (p *process) kill() {
	p.closed, p.arrived = true, nil
	p.world.network.abort(p, "it was killed")
	for _, m := range p.members {
		m.stage, m.cutShort = gone, m.Observer
	}
}

func (p *process) flush() {
	if p.running() && p.gateway.Schema() != nil {
		p.gateway.Flush()
		p.settle()
	}
}

func (p *process) settle() {
	p.world.steps++
	for again := true; again; {
		for _, woken := range p.gateway.Settle() {
			p.members[slices.IndexFunc(p.members, func(m *member) bool { return m.seat == woken })].woken = true
		}
		again = false
		for _, m := range p.members {
			if m.stage == applying && m.ticket.Done {
				m.admitted()
				again = true
			}
		}
	}
	p.gateway.Reliance(func(peer wire.Peer, needed bool) { p.world.network.rely(p, peer, needed) })
	p.world.network.send(p, p.gateway.Packets())
}

// mayLeave reports whether the process is done. It does not always wait for observers elsewhere.
func (p *process) mayLeave() bool {
	return p.running() && p.gateway.Idle() && p.gateway.Met() && !slices.ContainsFunc(p.members, func(m *member) bool { return m.stage != gone })
}

func (p *process) leave() {
	p.gateway.Leave()
	p.world.network.send(p, p.gateway.Packets())
	p.world.network.close(p)
	p.closed, p.arrived = true, nil
}
