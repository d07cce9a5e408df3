package transport

import (
	"context"
	"fmt"
	"sync"
)

// Local connects federates within one process. The zero value is ready to use.
type Local struct {
	mu          sync.Mutex
	federations map[string]*localFederation
}

type localFederation struct {
	name        string
	first       string // the member whose declaration counts
	declaration Declaration
	ports       []*localPort
	left        int
}

type localPort struct {
	hub        *Local
	federation *localFederation
	name       string
	ready      chan struct{}
	opened     bool // guarded by hub.mu

	mu      sync.Mutex
	packets []Packet
	lost    error
	closed  bool
}

// Open implements Transport.
func (l *Local) Open(_ context.Context, m Member) (Port, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	f := l.federations[m.Federation]
	if f == nil {
		f = l.found(m)
	}
	if err := m.Declaration.Check(fmt.Sprintf("federate %q", f.first), f.declaration); err != nil {
		return nil, err
	}
	port := f.ports[m.Self]
	if port.opened {
		return nil, ErrNameTaken
	}
	port.opened = true
	return port, nil
}

func (l *Local) found(m Member) *localFederation {
	f := &localFederation{name: m.Federation, first: m.Roster[m.Self], declaration: m.Declaration}
	for _, name := range m.Roster {
		f.ports = append(f.ports, &localPort{hub: l, federation: f, name: name, ready: make(chan struct{}, 1)})
	}
	if l.federations == nil {
		l.federations = map[string]*localFederation{}
	}
	l.federations[f.name] = f
	return f
}

func (p *localPort) Send(packets []Packet) {
	for i := range packets {
		packet := Packet{From: packets[i].From, Data: packets[i].Data, Given: packets[i].To.Len() == 1}
		for to := range packets[i].To.All() {
			p.federation.ports[to].put(&packet)
		}
	}
}

func (p *localPort) put(packet *Packet) {
	p.mu.Lock()
	first := len(p.packets) == 0
	if !p.closed {
		p.packets = append(p.packets, *packet)
	}
	p.mu.Unlock()
	if first {
		Signal(p.ready)
	}
}

// Signal puts a token in a channel with room for one, unless one is there.
func Signal(ready chan<- struct{}) {
	select {
	case ready <- struct{}{}:
	default:
	}
}

func (p *localPort) Receive(into []Packet) ([]Packet, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	into = append(into, p.packets...)
	clear(p.packets)
	p.packets = p.packets[:0]
	return into, p.lost
}

// Congested is never true, as every federate takes its packets even while its model is busy.
func (p *localPort) Congested() bool        { return false }
func (p *localPort) Ready() <-chan struct{} { return p.ready }
func (p *localPort) Repairs() int64         { return 0 }

func (p *localPort) Close(context.Context) error {
	p.mu.Lock()
	p.closed, p.packets = true, nil
	p.mu.Unlock()

	p.hub.mu.Lock()
	defer p.hub.mu.Unlock()
	if p.federation.left++; p.federation.left == len(p.federation.ports) {
		delete(p.hub.federations, p.federation.name) // the name is free again
	}
	return nil
}

func (p *localPort) Abort(reason string) {
	// Under the hub's lock, so that everybody hears of the same failure: the first.
	p.hub.mu.Lock()
	for _, other := range p.federation.ports {
		other.mu.Lock()
		if other.lost == nil {
			other.lost = &LostError{p.name, reason}
		}
		other.mu.Unlock()
		Signal(other.ready)
	}
	p.hub.mu.Unlock()
	_ = p.Close(context.Background()) // it cannot fail
}
