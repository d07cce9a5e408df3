package link

import (
	"cmp"
	"slices"
	"time"
)

// The handshake binds processes to seats, pair by pair:
//
//  1. Everyone lists in its hello the processes that it has heard.
//  2. A member admits a stranger that lists it, so a stale hello binds nobody. First it waits until
//     all its seated peers list the stranger. This roll call proves that they lived after the
//     stranger was born, so the survivors of a crash neither admit nor refuse the next run.
//  3. Two that have admitted each other bind. Each may then send, and accepts data once it knows
//     that the other has bound it too.

const firstHelloDelay = 20 * time.Millisecond

// A stranger is a process that was heard and has no seat here.
type stranger struct {
	incarnation uint64
	version     byte
	hello       *hello // its latest
	silence     time.Duration
	junior      bool // it opened after this member
	admitted    bool
	refused     bool
}

// A helloSchedule sends a hello at every change, and again at growing intervals while anyone needs it.
type helloSchedule struct {
	helloDue              bool
	helloAsked            bool
	nextHello, helloDelay time.Duration
}

func (l *Link) announce() { l.helloDue, l.helloDelay = true, 0 }

func (l *Link) scheduleHello() {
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
	l.helloDelay = min(max(2*l.helloDelay, firstHelloDelay, l.pollDelay), l.heartbeat)
	l.nextHello = l.age + l.helloDelay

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

// agrees reports whether a hello comes from a process with this version and declaration.
func (l *Link) agrees(version byte, h *hello) bool {
	return version == wireVersion && h.digest == l.digest
}

func (l *Link) handleHello(f frame, h *hello) {
	agrees := l.agrees(f.version, h)
	if agrees && !l.withinRoster(h) {
		return
	}
	l.helloAsked = l.helloAsked || h.asks
	switch {
	case agrees && l.peers[h.member].incarnation == f.incarnation:
		l.hearPeer(&l.peers[h.member], h)
	case h.presence == present:
		l.hearStranger(f, h)
	default:
		l.forgetStranger(f.incarnation)
		// One that ends before the handshake does would otherwise be awaited for ever.
		if agrees && h.presence != failed && l.hasSeatFor(h) {
			l.bind(f.incarnation, h)
		}
	}
	l.reviewStrangers()
}

func (l *Link) withinRoster(h *hello) bool {
	members := len(l.peers)
	return h.member < members && h.culprit < members &&
		!slices.ContainsFunc(h.sightings, func(s sighting) bool { return s.member >= members })
}

func (l *Link) hearPeer(p *peer, h *hello) {
	if h.presence >= aborted {
		l.hearFailure(p, h)
		return
	}
	p.hello, p.silence = h, 0
	if h.presence == departed {
		l.markLeft(p)
	}
	for _, s := range h.sightings {
		switch q := &l.peers[s.member]; {
		case s.standing < bound:
		case s.incarnation == l.incarnation:
			p.confirmed = true
			p.sawUsLeave = p.sawUsLeave || s.standing == left
		case s.member == l.self:
			l.fail(l.nameTaken(h.name + " has joined"))
		case s.standing == left && (q.incarnation == 0 || q.incarnation == s.incarnation):
			// This is how a late joiner learns of those who have come and gone.
			q.incarnation = s.incarnation
			l.forgetStranger(s.incarnation)
			l.markLeft(q)
		}
	}
}

func (l *Link) hearStranger(f frame, h *hello) {
	i := slices.IndexFunc(l.strangers, func(s *stranger) bool { return s.incarnation == f.incarnation })
	if i < 0 {
		if len(l.strangers) == l.maxStrangers {
			return
		}
		i, l.strangers = len(l.strangers), append(l.strangers, &stranger{incarnation: f.incarnation, version: f.version})
		l.announce()
	}
	s := l.strangers[i]
	s.hello, s.silence, s.junior = h, 0, l.seniorTo(f.incarnation, h.age)
}

// reviewStrangers takes each stranger as far through the handshake as it can go.
func (l *Link) reviewStrangers() {
	for _, s := range slices.Clone(l.strangers) {
		switch ours := s.hello.standingOf(l.incarnation); {
		case l.phase == Closed:
			return
		case l.isRival(s):
			if !s.refused && l.mustRefuse(s) {
				l.announce()
			}
		case ours == unknown, s.admitted && ours < admitted:
		case !s.admitted && !l.rollCallDone(s), !l.hasSeatFor(s.hello):
		case ours >= admitted:
			l.bind(s.incarnation, s.hello)
		default:
			s.admitted = true
			l.announce()
		}
	}
}

func (l *Link) rollCallDone(s *stranger) bool {
	return !l.anyPeer(func(p *peer) bool { return p.seated() && p.hello.standingOf(s.incarnation) == unknown })
}

// hasSeatFor reports whether the sender's seat is free, and it has given no seat to another process
// than this member has.
func (l *Link) hasSeatFor(h *hello) bool {
	return l.peers[h.member].incarnation == 0 && !slices.ContainsFunc(h.sightings, func(s sighting) bool {
		holder := l.peers[s.member].incarnation
		return s.standing >= bound && holder != 0 && holder != s.incarnation
	})
}

func (l *Link) bind(incarnation uint64, h *hello) {
	l.forgetStranger(incarnation)
	l.announce()
	p := &l.peers[h.member]
	p.incarnation = incarnation
	l.hearPeer(p, h)
}

func (l *Link) forgetStranger(incarnation uint64) {
	l.strangers = slices.DeleteFunc(l.strangers, func(s *stranger) bool { return s.incarnation == incarnation })
}

func (l *Link) forgetSilentStrangers(elapsed time.Duration) {
	for _, s := range l.strangers {
		s.silence += elapsed
	}
	l.strangers = slices.DeleteFunc(l.strangers, func(s *stranger) bool { return s.silence >= l.timeout })
}
