package brokertest

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"math/rand/v2"
	"net"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
)

// A Proxy stands between clients and a server without TLS. It drops a share of the messages on
// their way to each client, so the receivers of a multicast lose it independently.
type Proxy struct {
	listener net.Listener
	target   string
	dropped  atomic.Int64

	mu      sync.Mutex
	random  *rand.Rand
	share   float64
	flowing chan struct{} // closed unless the proxy is stalled
	planned *plannedStall
}

// StartProxy starts a proxy for the server at a URL, which drops the given share of messages, from 0 to 1.
func StartProxy(t testing.TB, url string, share float64, seed uint64) *Proxy {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	p := &Proxy{listener: listener, target: strings.TrimPrefix(url, "nats://"), random: rand.New(rand.NewPCG(seed, 0)), share: share, flowing: make(chan struct{})}
	close(p.flowing)
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			running.Go(func() { p.serve(ctx, client) })
		}
	})
	t.Cleanup(func() {
		cancel()
		listener.Close()
		running.Wait()
	})
	return p
}

// URL returns the address for clients.
func (p *Proxy) URL() string { return "nats://" + p.listener.Addr().String() }

// Dropped counts the messages that were dropped.
func (p *Proxy) Dropped() int64 { return p.dropped.Load() }

// Stall stops reading from the server until resume is called, which makes slow consumers of the clients.
func (p *Proxy) Stall() (resume func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	flowing := make(chan struct{})
	p.flowing = flowing
	return func() { close(flowing) }
}

// StallAfter is Stall, but from when the clients have had that many more bytes of messages. It
// holds a run at a point that does not depend on the machine's speed.
func (p *Proxy) StallAfter(bytes int) (stalled <-chan struct{}, resume func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	next := &plannedStall{bytes, make(chan struct{}), make(chan struct{})}
	p.planned = next
	return next.begun, func() { close(next.ended) }
}

type plannedStall struct {
	bytesLeft    int
	begun, ended chan struct{}
}

// admit decides the fate of an operation. It may pass once flowing is closed.
func (p *Proxy) admit(op []byte, isMessage bool) (drop bool, flowing <-chan struct{}) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if stall := p.planned; stall != nil && isMessage {
		if stall.bytesLeft -= len(op); stall.bytesLeft < 0 {
			p.flowing, p.planned = stall.ended, nil
			close(stall.begun)
		}
	}
	return isMessage && p.random.Float64() < p.share, p.flowing
}

func (p *Proxy) serve(ctx context.Context, client net.Conn) {
	defer client.Close()
	server, err := net.Dial("tcp", p.target)
	if err != nil {
		return
	}
	_ = server.(*net.TCPConn).SetReadBuffer(128 << 10) // so that a stall soon reaches the server
	hangUp := func() {
		client.Close()
		server.Close()
	}
	defer context.AfterFunc(ctx, hangUp)()
	var upstream sync.WaitGroup
	upstream.Go(func() {
		_, _ = io.Copy(server, client)
		hangUp()
	})
	p.filter(ctx, bufio.NewWriter(client), bufio.NewReader(server))
	hangUp()
	upstream.Wait()
}

// filter copies protocol operations until either side fails.
func (p *Proxy) filter(ctx context.Context, client *bufio.Writer, server *bufio.Reader) {
	for {
		op, isMessage, err := readOperation(server)
		if err != nil {
			return
		}
		drop, flowing := p.admit(op, isMessage)
		select {
		case <-flowing:
		case <-ctx.Done():
			return
		}
		if drop {
			p.dropped.Add(1)
		} else if _, err := client.Write(op); err != nil {
			return
		}
		if server.Buffered() == 0 && client.Flush() != nil {
			return
		}
	}
}

// readOperation reads a line and, if that announces a message, the payload whose length ends it.
func readOperation(r *bufio.Reader) (op []byte, isMessage bool, err error) {
	line, err := r.ReadBytes('\n')
	if err != nil || !bytes.HasPrefix(line, []byte("MSG ")) {
		return line, false, err
	}
	size, err := strconv.Atoi(string(bytes.TrimSpace(line[bytes.LastIndexByte(line, ' '):])))
	if err != nil {
		return nil, false, err
	}
	op = append(line, make([]byte, size+len("\r\n"))...)
	_, err = io.ReadFull(r, op[len(line):])
	return op, true, err
}
