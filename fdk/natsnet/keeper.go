package natsnet

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/sddm/sddm/internal/net/link"
)

const (
	// The loss of a burst's last frame costs two ticks, so they are short while frames are being lost.
	slowTick      = 10 * time.Millisecond
	fastTick      = time.Millisecond
	fastTicksLast = time.Second
	// Among many processes a round takes longer anyway, and their ticks would add up.
	slowestTick = 50 * time.Millisecond

	firstReminder    = time.Second
	reminderInterval = 15 * time.Second
)

// A clock is what the keeper remembers between ticks.
type clock struct {
	last       time.Time
	away       time.Duration // how long the server has been
	repairs    int64
	lastRepair time.Time
	remindAt   time.Time
}

// keep keeps the link alive and answering, whatever its owner is doing, until its last frames are out.
func (p *port) keep() {
	c := clock{last: time.Now(), remindAt: time.Now().Add(firstReminder)}
	timer := time.NewTimer(slowTick)
	defer timer.Stop()
	for closed := false; !closed; {
		select {
		case <-p.work:
		case <-p.cutOff:
			if err := p.replaceConnection(); err != nil {
				p.mu.Lock()
				p.fail(err)
				p.mu.Unlock()
			}
		case <-timer.C:
			timer.Reset(p.tick(&c))
		}
		p.mu.Lock()
		closed = p.link.Phase() == link.Closed
		p.unlockAndPublish()
	}
	p.publish() // waits for an owner who is publishing the last frames
	p.conn.awaitServer()
	p.conn.Close()
	p.transport.forget(p)
	close(p.done)
}

// tick returns the time until the next one.
func (p *port) tick(c *clock) time.Duration {
	p.takeMessages()
	now := time.Now()
	p.mu.Lock()
	p.passTime(c, now.Sub(c.last))
	c.last = now
	if repairs := p.link.Repairs(); repairs != c.repairs {
		c.repairs, c.lastRepair = repairs, now
	}
	var awaited []string
	switch {
	case p.link.Phase() != link.Draining:
		c.remindAt = now.Add(firstReminder)
	case now.After(c.remindAt):
		awaited, c.remindAt = p.link.Awaited(), now.Add(reminderInterval)
	}
	crowded := min(p.link.RoundDelay()/2, slowestTick)
	p.mu.Unlock()

	if len(awaited) > 0 {
		p.log.Info("waiting to close until federates have all that was sent", "awaited", strings.Join(awaited, ", "))
	}
	if now.Sub(c.lastRepair) < fastTicksLast {
		return max(fastTick, crowded)
	}
	return max(slowTick, crowded)
}

// passTime stops the link's clock while the server is away, as the silence is then not the peers' fault.
func (p *port) passTime(c *clock, elapsed time.Duration) {
	if p.online() {
		c.away = 0
		p.link.Tick(elapsed)
		return
	}
	p.link.Pause(elapsed)
	timeout := p.transport.settings.timeout
	c.away += min(elapsed, timeout/4)
	if c.away >= timeout {
		p.fail(fmt.Errorf("the NATS server at %s has been away for %v: %w", p.transport.server, timeout, cmp.Or(p.outage, nats.ErrDisconnected)))
	}
}
