package natsnet

import (
	"cmp"
	"errors"

	"github.com/nats-io/nats.go"
)

var errLameDuck = errors.New("it is shutting down (lame duck mode)")

// online reports whether the server can be written to. The caller holds the lock.
func (p *port) online() bool { return p.greeted != nil && !p.greeted.closed.Load() }

// watchConnection follows the connection's state. The client calls the handlers one at a time.
func (p *port) watchConnection() {
	p.conn.SetDisconnectErrHandler(func(_ *nats.Conn, err error) {
		// The client gives no cause when it was told to reconnect, and only a lame duck makes us tell it.
		err = cmp.Or(err, errLameDuck)
		p.mu.Lock()
		p.outage = err
		p.mu.Unlock()
		p.log.Warn("lost the NATS server, trying again", "server", p.transport.server, "cause", err)
	})
	p.conn.SetReconnectHandler(func(*nats.Conn) {
		p.conn.awaitServer() // for the account's max_payload
		p.goOnline()
		p.log.Info("reached the NATS server again", "server", p.transport.server)
	})
	p.conn.SetClosedHandler(func(*nats.Conn) { p.failIfClosed() })
	p.conn.SetErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
		if errors.Is(err, nats.ErrPermissionViolation) || errors.Is(err, nats.ErrMaxSubscriptionsExceeded) {
			p.failOnServer(err)
		} else {
			p.log.Debug("trouble on the NATS connection", "cause", err)
		}
	})
	// The spare connection may have broken, or come back, before anyone watched.
	p.goOnline()
	p.failIfClosed()
}

// goOnline notes the socket first: if the client is connected after that, it is on this one or this
// one is closed.
func (p *port) goOnline() {
	s := p.conn.socket.Load()
	if !p.conn.IsConnected() {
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

func (p *port) failIfClosed() {
	if p.conn.IsClosed() {
		p.failOnServer(cmp.Or(p.conn.LastError(), nats.ErrConnectionClosed))
	}
}

func (p *port) failOnServer(err error) {
	p.mu.Lock()
	defer p.unlockAndWakeKeeper()
	p.fail(explain(p.transport.server, err))
}
