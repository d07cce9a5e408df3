package natsnet

import (
	"fmt"
	"strings"
	"time"

	"github.com/sddm/sddm/internal/net/link"
)

const (
	// The loss of a burst's last frame costs two ticks, so they are short while frames are being lost.
	slowTick      = 10 * time.Millisecond
	fastTick      = time.Millisecond
	fastTicksLast = time.Second

	firstReminder    = time.Second
	reminderInterval = 15 * time.Second
)

// A clock is what the listener remembers between ticks.
type clock struct {
	last       time.Time
	away       time.Duration // how long the server has been
	repairs    int64
	lastRepair time.Time
	phase      link.Phase
	remindAt   time.Time
}

// listen keeps the member alive and answering, whatever its owner is doing.
func (p *port) listen() {
	c := clock{last: time.Now(), remindAt: time.Now().Add(firstReminder)}
	timer := time.NewTimer(slowTick)
	defer timer.Stop()
	for {
		select {
		case m := <-p.inbox:
			p.mu.Lock()
			p.link.Handle(m.Data)
			p.handleWaiting()
			p.unlockAndTell()
		case <-timer.C:
			timer.Reset(p.tick(&c))
		case <-p.done:
			return
		}
	}
}

func (p *port) handleWaiting() {
	for range len(p.inbox) {
		p.link.Handle((<-p.inbox).Data)
	}
}

// tick returns the time until the next one.
func (p *port) tick(c *clock) time.Duration {
	now := time.Now()
	p.mu.Lock()
	p.handleWaiting()
	p.passTime(c, now.Sub(c.last))
	c.last = now
	if repairs := p.link.Repairs(); repairs != c.repairs {
		c.repairs, c.lastRepair = repairs, now
	}
	if phase := p.link.Phase(); phase != c.phase {
		c.phase, c.remindAt = phase, now.Add(firstReminder)
	}
	var awaited []string
	if now.After(c.remindAt) {
		awaited, c.remindAt = p.link.Awaited(), now.Add(reminderInterval)
	}
	p.unlockAndTell()

	switch {
	case len(awaited) == 0:
	case c.phase == link.Open:
		p.log.Info("waiting for federates to join", "awaited", strings.Join(awaited, ", "))
	default:
		p.log.Info("waiting to close until federates have all that was sent", "awaited", strings.Join(awaited, ", "))
	}
	if now.Sub(c.lastRepair) < fastTicksLast {
		return fastTick
	}
	return slowTick
}

// passTime stops the link's clock while the server is away, as the silence is then not the peers' fault.
func (p *port) passTime(c *clock, elapsed time.Duration) {
	if p.outage == nil {
		c.away = 0
		p.link.Tick(elapsed)
		return
	}
	timeout := p.transport.settings.timeout
	if c.away += min(elapsed, timeout/4); c.away >= timeout {
		p.fail(fmt.Errorf("the NATS server at %s has been away for %v: %w", p.transport.server, timeout, p.outage))
	}
}
