package link

import (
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
