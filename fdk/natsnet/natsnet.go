// Package natsnet connects federates in different processes and on different machines through a
// NATS server or cluster. It needs only core NATS: it repairs what the server drops, and outlasts a
// restart of the server. A program that does not import this package links none of NATS.
package natsnet

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/sddm/sddm/internal/net/transport"
)

var errClosed = errors.New("the NATS transport is closed")

// A Transport opens ports on NATS. Any number of federates and federations may share one, from any
// goroutine. Each port has a connection of its own, so that the server does not send a federate's
// multicasts back to it, and a slow federate is cut off alone.
type Transport struct {
	url      string
	server   string // url without its secrets
	settings settings

	mu              sync.Mutex
	spare           *nats.Conn // made by Connect, for the first port
	ports           map[*port]struct{}
	lastIncarnation uint64
	closed          bool
}

var _ transport.Transport = (*Transport)(nil)

// Connect reaches the server at url, such as nats://host:4222 or tls://token@host:4222. Commas
// separate the servers of a cluster. No error or log line shows a token or password.
func Connect(url string, options ...Option) (*Transport, error) {
	server, err := serverNames(url)
	if err != nil {
		return nil, err
	}
	t := &Transport{url: url, server: server, settings: settings{timeout: DefaultTimeout}, ports: map[*port]struct{}{}}
	for _, o := range options {
		o(&t.settings)
	}
	if t.settings.timeout < minTimeout {
		return nil, fmt.Errorf("the timeout must be at least %v, not %v", minTimeout, t.settings.timeout)
	}
	if t.spare, err = t.dial(); err != nil {
		return nil, err
	}
	return t, nil
}

func (t *Transport) dial() (*nats.Conn, error) {
	conn, err := nats.Connect(t.url, t.settings.clientOptions()...)
	if err != nil {
		return nil, explain(t.server, err)
	}
	return conn, nil
}

// Open is called by the federate that joins. It does not wait for the other members.
func (t *Transport) Open(ctx context.Context, m transport.Member) (transport.Port, error) {
	conn, err := t.connection(ctx)
	if err != nil {
		return nil, err
	}
	p, err := openPort(t, conn, m)
	if err != nil {
		conn.Close()
		return nil, err
	}
	t.mu.Lock()
	closed := t.closed
	t.ports[p] = struct{}{}
	t.mu.Unlock()
	p.start()
	if closed {
		p.Abort(errClosed.Error())
		return nil, errClosed
	}
	return p, nil
}

// connection returns the spare connection or a new one. Like a port, it waits out a server's restart.
func (t *Transport) connection(ctx context.Context) (*nats.Conn, error) {
	deadline := time.Now().Add(t.settings.timeout)
	for ctx.Err() == nil {
		t.mu.Lock()
		conn, closed := t.spare, t.closed
		t.spare = nil
		t.mu.Unlock()
		switch {
		case closed:
			return nil, errClosed
		case conn != nil && !conn.IsClosed():
			return conn, nil
		}
		conn, err := t.dial()
		if !errors.Is(err, nats.ErrNoServers) || time.Now().After(deadline) {
			return conn, err
		}
		select {
		case <-ctx.Done():
		case <-time.After(5 * slowTick):
		}
	}
	return nil, explain(t.server, context.Cause(ctx))
}

// newIncarnation is the time in nanoseconds, so that of two rivals the earlier has the lower one. Its
// low bits are random, as some clocks are coarse.
func (t *Transport) newIncarnation() uint64 {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.lastIncarnation = max(t.lastIncarnation+1, uint64(time.Now().UnixNano())^rand.Uint64N(1<<12))
	return t.lastIncarnation
}

func (t *Transport) forget(p *port) {
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.ports, p)
}

// Close ends all connections. The others see a federate that is still open as lost, so close the
// federates first.
func (t *Transport) Close() {
	t.mu.Lock()
	spare, ports := t.spare, slices.Collect(maps.Keys(t.ports))
	t.spare, t.closed = nil, true
	t.mu.Unlock()
	if spare != nil {
		spare.Close()
	}
	var all sync.WaitGroup
	for _, p := range ports {
		all.Go(func() { p.Abort("its process closed the NATS transport") })
	}
	all.Wait()
}
