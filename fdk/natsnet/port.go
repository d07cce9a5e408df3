package natsnet

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync"

	"github.com/nats-io/nats.go"

	"github.com/sddm/sddm/internal/net/link"
	"github.com/sddm/sddm/internal/net/transport"
)

// inboxMessages is how many messages may wait for the listener. More are dropped, and repaired.
const inboxMessages = 8192

// packetsPerLock keeps the compressing of a huge step's packets from holding up the heartbeats.
const packetsPerLock = 32

// A port drives a link over a connection. Besides its owner, two goroutines use the link: the
// listener brings frames and time, and the writer alone calls the connection, as that can block.
type port struct {
	transport *Transport
	conn      *nats.Conn
	log       *slog.Logger
	prefix    string

	inbox         chan *nats.Msg
	subscriptions map[link.Subject]*nats.Subscription // the writer's

	ready, work chan struct{} // tokens for the owner and for the writer
	running     sync.WaitGroup
	done        chan struct{} // closed when the link's last frames are out

	mu        sync.Mutex // not held while calling conn, once the port is open
	link      *link.Link
	congested bool  // as the owner last saw it
	outage    error // why the server is away, or nil
	err       error // a failure below the link
}

func openPort(t *Transport, conn *nats.Conn, m transport.Member) (*port, error) {
	l, err := link.New(link.Config{
		Member:        m,
		Incarnation:   t.newIncarnation(),
		MaxFrameBytes: int(conn.MaxPayload()),
		Timeout:       t.settings.timeout,
	})
	if err != nil {
		return nil, explain(t.server, err)
	}
	p := &port{
		transport:     t,
		conn:          conn,
		log:           m.Log,
		prefix:        subjectPrefix(m.Federation),
		inbox:         make(chan *nats.Msg, inboxMessages),
		subscriptions: map[link.Subject]*nats.Subscription{},
		ready:         make(chan struct{}, 1),
		work:          make(chan struct{}, 1),
		done:          make(chan struct{}),
		link:          l,
	}
	p.watchConnection()
	if err := p.perform(l.Flush()); err != nil {
		return nil, explain(t.server, err)
	}
	// From its return on, the port hears even a member that opens and aborts at once.
	p.awaitServer()
	return p, nil
}

func (p *port) start() {
	p.running.Go(p.listen)
	p.running.Go(p.write)
}

// unlock ends a change to the link, and wakes the writer if that has left work.
func (p *port) unlock() {
	pending := p.link.Pending()
	p.mu.Unlock()
	if pending {
		transport.Signal(p.work)
	}
}

// unlockAndTell is unlock for a change that the owner may be waiting for.
func (p *port) unlockAndTell() {
	news := p.link.Readable() || p.link.Congested() != p.congested
	p.unlock()
	if news {
		transport.Signal(p.ready)
	}
}

func (p *port) Send(packets []transport.Packet) {
	for some := range slices.Chunk(packets, packetsPerLock) {
		p.mu.Lock()
		p.link.Send(some)
		p.unlockAndTell()
	}
}

func (p *port) Receive(into []transport.Packet) ([]transport.Packet, error) {
	p.mu.Lock()
	defer p.unlock()
	into, err := p.link.Receive(into)
	return into, cmp.Or(p.err, err)
}

func (p *port) Congested() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.congested = p.link.Congested()
	return p.congested
}

func (p *port) Ready() <-chan struct{} { return p.ready }

func (p *port) Repairs() int64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.link.Repairs()
}

func (p *port) Close(ctx context.Context) error {
	p.mu.Lock()
	p.link.Close()
	p.unlock()
	select {
	case <-p.done:
	case <-ctx.Done():
		p.mu.Lock()
		p.fail(fmt.Errorf("closed before %s had all that was sent: %w", strings.Join(p.link.Awaited(), ", "), context.Cause(ctx)))
		p.unlock()
	}
	p.running.Wait()
	p.mu.Lock()
	defer p.mu.Unlock()
	return cmp.Or(p.err, p.link.Err())
}

func (p *port) Abort(reason string) {
	p.mu.Lock()
	p.link.Abort(reason)
	p.unlockAndTell()
	p.running.Wait()
}

// fail ends the link with err, unless it has already failed or has nothing left to lose. The caller
// holds the lock.
func (p *port) fail(err error) {
	if p.link.Phase() < link.Leaving {
		p.err = err
	}
	p.link.Abort(err.Error())
}
