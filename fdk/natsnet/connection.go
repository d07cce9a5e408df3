package natsnet

import (
	"context"
	"errors"
	"net"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
)

const (
	// serverPatience bounds a wait for the server that is a courtesy, not a need.
	serverPatience = time.Second

	redialDelay = 50 * time.Millisecond
)

// A connection is a NATS client for one port, on sockets of our own.
type connection struct {
	*nats.Conn
	socket atomic.Pointer[socket] // the latest
	port   atomic.Pointer[port]   // nil while the connection is spare
}

func (t *Transport) connect(ctx context.Context) (*connection, error) {
	c := &connection{}
	conn, err := t.dial(ctx, append(t.settings.portOptions(), c.useSockets))
	if err != nil {
		return nil, err
	}
	c.Conn = conn
	// An account's max_payload follows the greeting, which has the server's.
	c.awaitServer()
	return c, nil
}

// dial waits out a server that is starting or restarting.
func (t *Transport) dial(ctx context.Context, options []nats.Option) (*nats.Conn, error) {
	deadline := time.Now().Add(t.settings.timeout)
	for {
		conn, err := nats.Connect(t.url, options...)
		if err == nil {
			return conn, nil
		}
		if !errors.Is(err, nats.ErrNoServers) || time.Now().After(deadline) {
			return nil, explain(t.server, err)
		}
		select {
		case <-ctx.Done():
			return nil, explain(t.server, context.Cause(ctx))
		case <-time.After(redialDelay):
		}
	}
}

// awaitServer returns when the server has acted on all that was written, or seems to be away.
func (c *connection) awaitServer() {
	if !c.socket.Load().closed.Load() && c.IsConnected() {
		_ = c.FlushTimeout(serverPatience)
	}
}

// useSockets is the last option, so that it wraps whatever way to the server the others have chosen.
func (c *connection) useSockets(o *nats.Options) error {
	d := &dialer{connection: c, network: o.CustomDialer, inProcess: o.InProcessServer}
	switch {
	case d.network != nil:
	case o.Dialer != nil:
		d.network = o.Dialer
	default:
		d.network = &net.Dialer{Timeout: o.Timeout}
	}
	o.CustomDialer = d
	if d.inProcess != nil {
		o.InProcessServer = d
	}
	o.WriteBufferSize, o.FlusherTimeout = 1, 0 // the socket buffers, and never blocks
	return nil
}

func (c *connection) beforeRead() {
	if p := c.port.Load(); p != nil {
		p.takeMessages()
	}
}

// A dialer gives the NATS client sockets.
type dialer struct {
	connection *connection
	network    nats.CustomDialer
	inProcess  nats.InProcessConnProvider
}

func (d *dialer) Dial(network, address string) (net.Conn, error) {
	return d.wrap(d.network.Dial(network, address))
}

func (d *dialer) InProcessConn() (net.Conn, error) { return d.wrap(d.inProcess.InProcessConn()) }

// SkipTLSHandshake passes on the wish of a dialer that does its own TLS.
func (d *dialer) SkipTLSHandshake() bool {
	own, ok := d.network.(interface{ SkipTLSHandshake() bool })
	return ok && own.SkipTLSHandshake()
}

func (d *dialer) wrap(conn net.Conn, err error) (net.Conn, error) {
	if err != nil {
		return nil, err
	}
	s := newSocket(conn, d.connection.beforeRead)
	d.connection.socket.Store(s)
	return s, nil
}
