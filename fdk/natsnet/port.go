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

// inboxMessages is more than one read of the client can hold. More would be dropped, and repaired.
const inboxMessages = 4096

// packetsPerLock keeps the compressing of a huge step's packets from holding up the heartbeats.
const packetsPerLock = 256

// A port drives a link over a connection. Three goroutines use the link: the owner sends and publishes,
// the client's reader brings frames, and the keeper brings time and publishes what the reader has caused.
type port struct {
	transport *Transport
	self      transport.Peer
	log       *slog.Logger
	prefix    string

	inbox       chan *nats.Msg // nobody waits on it, so filling it wakes nobody
	ready, work chan struct{}  // tokens for the owner and for the keeper
	cutOff      chan struct{}  // a token for the keeper: the connection must be replaced
	done        chan struct{}  // closed when the link's last frames are out

	publishing    sync.Mutex  // keeps frames in the link's order. It is taken before mu, and guards:
	conn          *connection // only the keeper replaces it, so that may read it without the lock
	subscriptions map[link.Subject]*nats.Subscription
	maxPayload    int64 // the least that the link was told

	mu        sync.Mutex // never held while calling conn, which may be waiting for it in a read
	link      *link.Link
	congested bool    // as the owner last saw it
	probing   bool    // the link is held until the server answers a ping
	greeted   *socket // the latest on which the server has let the client in
	outage    error   // why the server was last away
	err       error   // a failure below the link
}

func openPort(t *Transport, conn *connection, m transport.Member) (*port, error) {
	self, maxPayload := newPeer(), conn.MaxPayload()
	l, err := link.New(link.Config{Name: m.Name, Self: self, MaxFrameBytes: int(maxPayload), Timeout: t.settings.timeout})
	if err != nil {
		return nil, explain(t.server, err)
	}
	p := &port{
		transport:     t,
		conn:          conn,
		self:          self,
		log:           m.Log,
		prefix:        subjectPrefix(m.Federation),
		inbox:         make(chan *nats.Msg, inboxMessages),
		ready:         make(chan struct{}, 1),
		work:          make(chan struct{}, 1),
		cutOff:        make(chan struct{}, 1),
		done:          make(chan struct{}),
		subscriptions: map[link.Subject]*nats.Subscription{},
		maxPayload:    maxPayload,
		link:          l,
	}
	p.watchConnection(conn)
	p.publish()
	// From its return on, the port hears even a process that opens and aborts at once.
	conn.awaitServer()
	return p, nil
}

// unlock ends a change to the link. It tells the owner of any news, and returns whether there is
// something to publish.
func (p *port) unlock() (pending bool) {
	pending = p.link.Pending()
	news := p.link.Readable() || p.congested && !p.link.Congested()
	p.mu.Unlock()
	if news {
		transport.Signal(p.ready)
	}
	return pending
}

func (p *port) unlockAndPublish() {
	pending := p.unlock()
	if pending {
		p.publish()
	}
}

func (p *port) unlockAndWakeKeeper() {
	pending := p.unlock()
	if pending {
		transport.Signal(p.work)
	}
}

// takeMessages must not publish: while the client reconnects, it reads with its own lock held.
func (p *port) takeMessages() {
	if len(p.inbox) == 0 {
		return
	}
	p.mu.Lock()
	defer p.unlockAndWakeKeeper()
	for range len(p.inbox) {
		p.link.Handle((<-p.inbox).Data)
	}
}

func (p *port) Self() transport.Peer { return p.self }

func (p *port) Send(packets []transport.Packet) {
	for some := range slices.Chunk(packets, packetsPerLock) {
		p.mu.Lock()
		p.link.Send(some)
		p.unlockAndPublish()
	}
}

func (p *port) Receive(into []transport.Arrival) ([]transport.Arrival, error) {
	p.mu.Lock()
	defer p.unlockAndPublish()
	into, err := p.link.Receive(into)
	return into, cmp.Or(p.err, err)
}

func (p *port) Rely(peer transport.Peer, needed bool) {
	p.mu.Lock()
	defer p.unlockAndPublish()
	p.link.Rely(peer, needed)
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
	p.unlockAndWakeKeeper()
	select {
	case <-p.done:
	case <-ctx.Done():
		p.mu.Lock()
		p.fail(fmt.Errorf("closed before %s had all that was sent: %w", strings.Join(p.link.Awaited(), ", "), context.Cause(ctx)))
		p.unlockAndWakeKeeper()
		<-p.done
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	return cmp.Or(p.err, p.link.Err())
}

func (p *port) Abort(reason string) {
	p.mu.Lock()
	p.link.Abort(reason)
	p.unlockAndWakeKeeper()
	<-p.done
}

// fail ends the link with err, unless it has already failed or has nothing left to lose. The caller
// holds the lock.
func (p *port) fail(err error) {
	if p.link.Phase() < link.Leaving {
		p.err = err
	}
	p.link.Abort(err.Error())
}
