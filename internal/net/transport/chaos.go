package transport

import (
	"context"
	"hash/crc32"
	"math/rand/v2"
	"runtime"
	"time"
)

// Chaos is a transport that delays the gateways and the packets of another at random.
type Chaos struct {
	Transport Transport
	Seed      uint64
}

// Open implements Transport.
func (c Chaos) Open(ctx context.Context, m Member) (Port, error) {
	inner, err := c.Transport.Open(ctx, m)
	if err != nil {
		return nil, err
	}
	p := &chaosPort{
		Port: inner, random: rand.New(rand.NewPCG(c.Seed, uint64(crc32.ChecksumIEEE([]byte(m.Name))))),
		held: map[Peer][]Arrival{}, ready: make(chan struct{}, 1), stop: make(chan struct{}),
	}
	go p.relay()
	p.stall()
	return p, nil
}

type chaosPort struct {
	Port
	random  *rand.Rand
	arrived []Arrival
	held    map[Peer][]Arrival
	ready   chan struct{}
	stop    chan struct{}
}

func (p *chaosPort) relay() {
	for {
		select {
		case <-p.Port.Ready():
			Signal(p.ready)
		case <-p.stop:
			return
		}
	}
}

func (p *chaosPort) stall() {
	switch n := p.random.IntN(64); {
	case n == 0:
		time.Sleep(time.Duration(p.random.IntN(500)) * time.Microsecond)
	case n < 16:
		runtime.Gosched()
	}
}

func (p *chaosPort) Send(packets []Packet) {
	p.stall()
	p.Port.Send(packets)
}

// Receive hands over a random part of each peer's arrivals, and asks to be called for the rest.
func (p *chaosPort) Receive(into []Arrival) ([]Arrival, error) {
	p.stall()
	var err error
	p.arrived, err = p.Port.Receive(p.arrived[:0])
	for _, a := range p.arrived {
		p.held[a.From] = append(p.held[a.From], a)
	}
	for from, held := range p.held {
		n := p.random.IntN(len(held) + 1)
		into, p.held[from] = append(into, held[:n]...), held[n:]
		if n < len(held) {
			Signal(p.ready)
		}
	}
	return into, err
}

func (p *chaosPort) Ready() <-chan struct{} { return p.ready }

func (p *chaosPort) Close(ctx context.Context) error {
	close(p.stop)
	return p.Port.Close(ctx)
}

func (p *chaosPort) Abort(reason string) {
	close(p.stop)
	p.Port.Abort(reason)
}
