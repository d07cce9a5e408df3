package link

import (
	"cmp"
	"math"
	"slices"
	"time"
)

const firstHelloDelay = 20 * time.Millisecond

// A helloSchedule sends a hello at every change, and again at growing intervals while anyone needs it.
type helloSchedule struct {
	helloDue              bool
	helloAsked            bool
	curious               bool // since the last hello, a process that is not met has spoken
	nextHello, helloDelay time.Duration
	helloDebt             time.Duration // each hello adds a roundDelay, and time pays it off
}

// announce does nothing once the link is closed, so that its last hello stays the last.
func (l *Link) announce() {
	if l.phase != Closed {
		l.helloDue, l.helloDelay = true, 0
	}
}

// askWhoSpoke is for a frame from a process whose hellos were missed.
func (l *Link) askWhoSpoke() { l.curious = true }

// helloReady makes changes share a hello once a burst is spent. In a large federation that starts
// all at once, a hello for each change would swamp the network.
func (l *Link) helloReady() bool {
	return l.helloDue && (l.phase == Closed || !l.held && l.helloDebt < time.Duration(l.helloBurst)*l.roundDelay)
}

func (l *Link) scheduleHello(elapsed time.Duration) {
	l.helloDebt = max(0, l.helloDebt-elapsed)
	if l.age >= l.nextHello && (l.helloAsked || l.unsettled()) {
		l.helloDue = true
	}
}

// unsettled reports whether this link waits for a hello or a verdict. One that has met nobody does:
// across a cluster, its subscriptions may take effect after the first answers have passed.
func (l *Link) unsettled() bool {
	return l.curious || len(l.strangers) > 0 || len(l.peers) == 0 || l.phase == Leaving
}

func (l *Link) introduction() introduction { return introduction{l.config.Name, l.age} }

func (l *Link) flushHello() {
	if !l.helloReady() {
		return
	}
	h := &hello{
		introduction: l.introduction(),
		timeout:      l.config.Timeout,
		frameBytes:   min(l.config.MaxFrameBytes, math.MaxInt32),
		presence:     l.farewell.presence,
		asks:         l.phase < Leaving && l.unsettled(),
		sightings:    l.sightings(),
		reason:       l.farewell.reason,
	}
	l.helloDue, l.helloAsked, l.curious = false, false, false
	l.helloDelay = min(max(2*l.helloDelay, firstHelloDelay, l.roundDelay), l.heartbeat)
	l.nextHello = l.age + l.helloDelay
	l.helloDebt += l.roundDelay
	for _, p := range l.known {
		p.told = p.standing >= admitted
	}

	l.emit(everyone, h)
	l.out.Asks = true
	l.flushRefusals()
	if l.phase == Closed {
		for range lastHelloCopies - 1 {
			l.emit(everyone, h)
		}
	}
}

func (l *Link) sightings() []sighting {
	all := make([]sighting, 0, len(l.known))
	for _, p := range l.known {
		s := sighting{peer: p.id, standing: p.standing, seemsJunior: p.seemsJunior}
		if l.farewell.presence == departed {
			s.sent = p.out.last()
		}
		all = append(all, s)
	}
	slices.SortFunc(all, func(a, b sighting) int { return cmp.Compare(a.peer, b.peer) })
	return all
}
