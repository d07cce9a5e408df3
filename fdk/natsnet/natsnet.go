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
// goroutine. The federates of one federation share a port. Each port has a connection of its own, so
// that a slow federation is cut off alone.
type Transport struct {
	url      string
	server   string // url without its secrets
	settings settings

	mu      sync.Mutex
	spare   *connection // made by Connect, for the first port
	ports   map[*port]struct{}
	buckets []*nats.Conn
	closed  bool
}

var _ transport.Transport = (*Transport)(nil)

// Connect reaches the server at url, such as nats://host:4222 or tls://token@host:4222. Commas
// separate the servers of a cluster. It waits for an absent server as long as WithTimeout says. No
// error or log line shows a token or password.
func Connect(url string, options ...Option) (*Transport, error) {
	s := settings{timeout: DefaultTimeout}
	for _, o := range options {
		o(&s)
	}
	if s.timeout < minTimeout {
		return nil, fmt.Errorf("the timeout must be at least %v, not %v", minTimeout, s.timeout)
	}
	url, err := s.applyCLIContext(url)
	if err != nil {
		return nil, err
	}
	server, err := serverNames(url)
	if err != nil {
		return nil, err
	}
	t := &Transport{url: url, server: server, settings: s, ports: map[*port]struct{}{}}
	t.spare, err = t.connect(context.Background())
	if err != nil {
		return nil, err
	}
	return t, nil
}

// Open is called for the first federate that joins a federation. It does not wait for other processes.
func (t *Transport) Open(ctx context.Context, m transport.Member) (transport.Port, error) {
	conn, err := t.spareOrNew(ctx)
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
	go p.keep()
	if closed {
		p.Abort(errClosed.Error())
		return nil, errClosed
	}
	return p, nil
}

func (t *Transport) spareOrNew(ctx context.Context) (*connection, error) {
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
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
	return t.connect(ctx)
}

var identities struct {
	sync.Mutex
	last transport.Peer
}

// newPeer is the time in nanoseconds, so that of two ports the earlier has the lower one. Its low
// bits are random, as some clocks are coarse.
func newPeer() transport.Peer {
	identities.Lock()
	defer identities.Unlock()
	identities.last = max(identities.last+1, transport.Peer(uint64(time.Now().UnixNano())^rand.Uint64N(1<<12)))
	return identities.last
}

// adopt makes a bucket's connection end with the transport.
func (t *Transport) adopt(conn *nats.Conn) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.closed {
		return errClosed
	}
	t.buckets = append(t.buckets, conn)
	return nil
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
	spare, buckets, ports := t.spare, t.buckets, slices.Collect(maps.Keys(t.ports))
	t.spare, t.buckets, t.closed = nil, nil, true
	t.mu.Unlock()
	if spare != nil {
		spare.Close()
	}
	for _, conn := range buckets {
		conn.Close()
	}
	var all sync.WaitGroup
	for _, p := range ports {
		all.Go(func() { p.Abort("its process closed the NATS transport") })
	}
	all.Wait()
}
