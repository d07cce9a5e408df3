package natsnet

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"

	"github.com/sddm/sddm/internal/net/link"
	"github.com/sddm/sddm/internal/net/transport"
)

var errLameDuck = errors.New("it is shutting down (lame duck mode)")

// online reports whether the server can be written to. The caller holds the lock.
func (p *port) online() bool { return p.greeted != nil && !p.greeted.closed.Load() }

// watchConnection follows the connection's state. The client calls the handlers one at a time.
func (p *port) watchConnection(conn *connection) {
	conn.port.Store(p)
	conn.SetDisconnectErrHandler(func(_ *nats.Conn, err error) {
		// The client gives no cause when it was told to reconnect, and only a lame duck makes us tell it.
		err = cmp.Or(err, errLameDuck)
		p.mu.Lock()
		p.outage = err
		p.mu.Unlock()
		p.log.Warn("lost the NATS server, trying again", "server", p.transport.server, "cause", err)
	})
	conn.SetReconnectHandler(func(*nats.Conn) {
		conn.awaitServer() // for the account's max_payload
		p.goOnline(conn)
		p.log.Info("reached the NATS server again", "server", p.transport.server)
	})
	conn.SetClosedHandler(func(*nats.Conn) { p.noticeIfClosed(conn) })
	conn.SetErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
		if errors.Is(err, nats.ErrPermissionViolation) || errors.Is(err, nats.ErrMaxSubscriptionsExceeded) {
			p.failOnServer(err)
		} else {
			p.log.Debug("trouble on the NATS connection", "cause", err)
		}
	})
	// The spare connection may have broken, or come back, before anyone watched.
	p.goOnline(conn)
	p.noticeIfClosed(conn)
}

// goOnline notes the socket first: if the client is connected after that, it is on this one or this
// one is closed.
func (p *port) goOnline(conn *connection) {
	s := conn.socket.Load()
	if !conn.IsConnected() {
		return
	}
	p.publishing.Lock()
	defer p.publishing.Unlock()
	if err := p.followMaxPayload(); err != nil {
		p.failOnServer(err)
	}
	p.mu.Lock()
	defer p.unlockAndWakeKeeper()
	if !s.closed.Load() {
		p.greeted = s
	}
}

// noticeIfClosed is for the errors after which the client does not reconnect. One of them passes: a
// server whose max_payload is lowered while it runs tells only new connections.
func (p *port) noticeIfClosed(conn *connection) {
	if !conn.IsClosed() {
		return
	}
	err := cmp.Or(conn.LastError(), nats.ErrConnectionClosed)
	if strings.Contains(err.Error(), "Maximum Payload Violation") {
		transport.Signal(p.cutOff)
	} else {
		p.failOnServer(err)
	}
}

// replaceConnection is the keeper's job, so that it cannot cross with the closing of the port.
func (p *port) replaceConnection() error {
	conn, err := p.transport.connect(context.Background())
	if err != nil {
		return err
	}
	p.publishing.Lock()
	lowered := conn.MaxPayload() < p.maxPayload
	p.conn = conn
	err = p.perform(link.Output{Join: slices.Collect(maps.Keys(p.subscriptions))})
	p.publishing.Unlock()
	if err == nil && !lowered {
		err = errors.New("it refuses messages that are within the max_payload that it states")
	}
	if err != nil {
		return explain(p.transport.server, err)
	}
	p.log.Warn("the NATS server has lowered its max_payload", "server", p.transport.server, "bytes", conn.MaxPayload())
	p.watchConnection(conn)
	return nil
}

func (p *port) failOnServer(err error) {
	p.mu.Lock()
	defer p.unlockAndWakeKeeper()
	p.fail(explain(p.transport.server, err))
}
