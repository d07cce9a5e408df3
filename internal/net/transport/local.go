package transport

import (
	"context"
	"sync"
)

// Local connects gateways within one process. The zero value is ready to use.
type Local struct {
	mu          sync.Mutex
	federations map[string]map[Peer]*localPort // the open ports
	opened      Peer
}

type localPort struct {
	hub    *Local
	member Member
	self   Peer
	ready  chan struct{}

	arrivals []Arrival // guarded by hub.mu
}

// Open implements Transport.
func (l *Local) Open(_ context.Context, m Member) (Port, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.federations == nil {
		l.federations = map[string]map[Peer]*localPort{}
	}
	if l.federations[m.Federation] == nil {
		l.federations[m.Federation] = map[Peer]*localPort{}
	}
	l.opened++
	p := &localPort{hub: l, member: m, self: l.opened, ready: make(chan struct{}, 1)}
	for _, senior := range p.neighbours() {
		senior.put(Arrival{Kind: Met, From: p.self, Name: m.Name})
		p.put(Arrival{Kind: Met, From: senior.self, Name: senior.member.Name, Senior: true})
	}
	p.neighbours()[p.self] = p
	return p, nil
}

func (p *localPort) neighbours() map[Peer]*localPort { return p.hub.federations[p.member.Federation] }

func (p *localPort) put(a Arrival) {
	p.arrivals = append(p.arrivals, a)
	Signal(p.ready)
}

func (p *localPort) Send(packets []Packet) {
	p.hub.mu.Lock()
	defer p.hub.mu.Unlock()
	for _, packet := range packets {
		for _, to := range packet.To {
			if other := p.neighbours()[to]; other != nil {
				other.put(Arrival{Kind: Data, From: p.self, Data: packet.Data})
			}
		}
	}
}

func (p *localPort) Receive(into []Arrival) ([]Arrival, error) {
	p.hub.mu.Lock()
	defer p.hub.mu.Unlock()
	into = append(into, p.arrivals...)
	p.arrivals = nil
	return into, nil
}

// Congested is never true, as a gateway takes its packets even while its models are busy.
func (p *localPort) Congested() bool        { return false }
func (p *localPort) Rely(Peer, bool)        {}
func (p *localPort) Self() Peer             { return p.self }
func (p *localPort) Ready() <-chan struct{} { return p.ready }
func (p *localPort) Repairs() int64         { return 0 }

func (p *localPort) Close(context.Context) error {
	p.leave(Arrival{Kind: Left, From: p.self})
	return nil
}

func (p *localPort) Abort(reason string) { p.leave(Arrival{Kind: Lost, From: p.self, Reason: reason}) }

func (p *localPort) leave(news Arrival) {
	p.hub.mu.Lock()
	defer p.hub.mu.Unlock()
	ports := p.neighbours()
	if ports[p.self] == nil {
		return
	}
	delete(ports, p.self)
	for _, other := range ports {
		other.put(news)
	}
	if len(ports) == 0 {
		delete(p.hub.federations, p.member.Federation)
	}
}
