package natsnet

import (
	"cmp"
	"errors"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/sddm/sddm/internal/net/link"
)

// serverPatience bounds a wait for the server that is a courtesy, not a need.
const serverPatience = time.Second

// write does the link's output until its last frames are out.
func (p *port) write() {
	for closed := false; !closed; {
		<-p.work
		p.mu.Lock()
		out := p.link.Flush()
		closed = p.link.Phase() == link.Closed
		p.mu.Unlock()
		if err := p.perform(out); err != nil {
			p.failOnServer(err)
		}
	}
	p.awaitServer()
	p.conn.Close()
	p.transport.forget(p)
	close(p.done)
}

// perform returns only errors that will last. A frame that the connection drops is as good as lost
// on the way, and the link repairs it.
func (p *port) perform(out link.Output) error {
	for _, subject := range out.Join {
		// One channel for all subjects keeps a sender's frames in order.
		s, err := p.conn.ChanSubscribe(p.prefix+string(subject), p.inbox)
		if err != nil {
			return err
		}
		p.subscriptions[subject] = s
	}
	for _, subject := range out.Leave {
		if err := p.subscriptions[subject].Unsubscribe(); err != nil {
			return err
		}
		delete(p.subscriptions, subject)
	}
	for _, f := range out.Frames {
		if err := p.conn.Publish(p.prefix+string(f.To), f.Data); errors.Is(err, nats.ErrMaxPayload) {
			return err
		}
	}
	for _, reason := range out.Refused {
		p.log.Warn("refused a newcomer", "reason", reason)
	}
	return nil
}

// awaitServer returns when the server has acted on all that was written, or seems to be away.
func (p *port) awaitServer() {
	if p.conn.IsConnected() {
		_ = p.conn.FlushTimeout(serverPatience)
	}
}

func (p *port) failOnServer(err error) {
	p.mu.Lock()
	defer p.unlockAndTell()
	p.fail(explain(p.transport.server, err))
}

func (p *port) setOutage(cause error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.outage = cause
}

// watchConnection follows the connection's state. The client calls the handlers one at a time.
func (p *port) watchConnection() {
	p.conn.SetDisconnectErrHandler(func(_ *nats.Conn, err error) {
		err = cmp.Or(err, nats.ErrDisconnected)
		p.setOutage(err)
		p.log.Warn("lost the NATS server, trying again", "server", p.transport.server, "cause", err)
	})
	p.conn.SetReconnectHandler(func(*nats.Conn) {
		p.setOutage(nil)
		p.log.Info("reached the NATS server again", "server", p.transport.server)
	})
	p.conn.SetClosedHandler(func(conn *nats.Conn) {
		p.failOnServer(cmp.Or(conn.LastError(), nats.ErrConnectionClosed))
	})
	p.conn.SetErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
		if errors.Is(err, nats.ErrPermissionViolation) || errors.Is(err, nats.ErrMaxSubscriptionsExceeded) {
			p.failOnServer(err)
		} else {
			p.log.Debug("trouble on the NATS connection", "cause", err)
		}
	})
	// The spare connection may have broken before anyone watched. The lock orders this with a
	// reconnection that is reported meanwhile, and nobody else needs it yet.
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.conn.IsConnected() {
		p.outage = nats.ErrDisconnected
	}
}
