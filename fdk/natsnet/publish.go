package natsnet

import (
	"errors"

	"github.com/nats-io/nats.go"

	"github.com/sddm/sddm/internal/net/link"
)

// publish does the link's output in one write. While the server is away it leaves the output to the
// link: the client would drop it, and only after a wait for its lock, which it holds while it dials.
func (p *port) publish() {
	p.publishing.Lock()
	defer p.publishing.Unlock()
	p.mu.Lock()
	if !p.online() {
		p.mu.Unlock()
		return
	}
	out, s := p.link.Flush(), p.greeted
	probe := out.Asks && !p.probing
	if probe {
		p.probing = true
		p.link.Hold()
	}
	p.mu.Unlock()

	s.hold()
	err := p.perform(out)
	s.release()
	if probe {
		go p.releaseWhenServerAnswers(p.conn)
	}
	if err != nil {
		p.failOnServer(err)
	}
	for _, warning := range out.Warnings {
		p.log.Warn(warning)
	}
}

func (p *port) releaseWhenServerAnswers(conn *connection) {
	_ = conn.FlushTimeout(p.transport.settings.timeout) // it ends early if the connection does
	p.mu.Lock()
	defer p.unlockAndWakeKeeper()
	p.probing = false
	p.link.Release()
}

// perform returns only errors that will last. A frame that the connection drops is as good as lost
// on the way, and the link repairs it.
func (p *port) perform(out link.Output) error {
	for _, subject := range out.Join {
		// One channel for all subjects keeps a sender's frames in order.
		s, err := p.conn.ChanSubscribe(p.prefix+string(subject), p.inbox)
		if err != nil && !errors.Is(err, nats.ErrConnectionClosed) {
			return err
		}
		p.subscriptions[subject] = s // even if nil, for the connection that may replace this one
	}
	for _, subject := range out.Leave {
		_ = p.subscriptions[subject].Unsubscribe() // fails only if the connection is closed
		delete(p.subscriptions, subject)
	}
	for _, f := range out.Frames {
		err := p.conn.Publish(p.prefix+string(f.To), f.Data)
		if errors.Is(err, nats.ErrMaxPayload) {
			return p.followMaxPayload()
		}
	}
	return nil
}

// followMaxPayload tells the link if the limit has fallen. The caller holds p.publishing.
func (p *port) followMaxPayload() error {
	limit := p.conn.MaxPayload()
	if limit >= p.maxPayload {
		return nil
	}
	p.maxPayload = limit
	p.mu.Lock()
	defer p.unlockAndWakeKeeper()
	return p.link.LimitFrames(int(limit))
}
