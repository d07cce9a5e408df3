package link

import (
	"cmp"
	"slices"
	"time"
)

const firstHelloDelay = 20 * time.Millisecond

// A helloSchedule sends a hello at every change, and again at growing intervals while anyone needs it.
type helloSchedule struct {
	helloDue              bool
	helloAsked            bool
	nextHello, helloDelay time.Duration
	helloDebt             time.Duration // each hello adds a roundDelay, and time pays it off
}

func (l *Link) announce() { l.helloDue, l.helloDelay = true, 0 }

// helloReady makes changes share a hello once a burst is spent. In a large federation that starts
// all at once, a hello for each change would swamp the network.
func (l *Link) helloReady() bool {
	return l.helloDue && (l.phase == Closed || l.helloDebt < time.Duration(l.helloBurst)*l.roundDelay)
}

func (l *Link) scheduleHello(elapsed time.Duration) {
	l.helloDebt = max(0, l.helloDebt-elapsed)
	if l.age < l.nextHello {
		return
	}
	seatFree := l.anyPeer(func(p *peer) bool { return p.incarnation == 0 })
	if l.helloAsked || seatFree || l.unsettled() {
		l.helloDue = true
	}
}

// unsettled reports whether this member waits for a hello from a process that it knows of.
func (l *Link) unsettled() bool {
	return len(l.strangers) > 0 || l.phase == Leaving ||
		l.anyPeer(func(p *peer) bool { return p.seated() && !p.confirmed })
}

func (l *Link) introduction() introduction { return introduction{l.roster[l.self], l.age} }

func (l *Link) flushHello(out *Output) {
	l.helloDue, l.helloAsked = false, false
	l.helloDelay = min(max(2*l.helloDelay, firstHelloDelay, l.roundDelay), l.heartbeat)
	l.nextHello = l.age + l.helloDelay
	l.helloDebt += l.roundDelay
	for i := range l.peers {
		l.peers[i].told = l.peers[i].seated()
	}

	h := &hello{
		introduction: l.introduction(),
		digest:       l.digest,
		member:       l.self,
		presence:     l.farewell.presence,
		asks:         l.phase != Closed && l.unsettled(),
		sightings:    l.sightings(),
		culprit:      l.farewell.culprit,
		reason:       l.farewell.reason,
	}
	l.emit(out, everyone, h)
	switch l.phase {
	case Open, Draining:
		l.flushRefusals(out)
	case Closed:
		for range lastHelloCopies - 1 {
			l.emit(out, everyone, h)
		}
	}
}

func (l *Link) sightings() []sighting {
	var all []sighting
	for i := range l.peers {
		if p := &l.peers[i]; p.left {
			all = append(all, sighting{p.incarnation, left, p.member})
		} else if p.seated() {
			all = append(all, sighting{p.incarnation, bound, p.member})
		}
	}
	for _, s := range l.strangers {
		if s.admitted {
			all = append(all, sighting{incarnation: s.incarnation, standing: admitted})
		} else {
			all = append(all, sighting{incarnation: s.incarnation, standing: heard})
		}
	}
	slices.SortFunc(all, func(a, b sighting) int { return cmp.Compare(a.incarnation, b.incarnation) })
	return all
}
