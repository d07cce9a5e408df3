package link

import (
	"slices"
	"time"

	"github.com/sddm/sddm/internal/net/transport"
)

// Processes meet pair by pair:
//
//  1. Everyone lists in its hello the processes that it has heard.
//  2. A link admits a stranger once all its needed peers list it. This roll call proves that they lived
//     after the stranger was born, so the survivors of a crash neither admit nor refuse the next run.
//  3. Two that have admitted each other have met. A stale hello cannot list a process that is younger.

// clearAgeGap is more than a frame's delay, so both sides see an age gap above it the same way.
const clearAgeGap = 2 * time.Second

// seemsSeniorTo reports whether this link opened before another. Ages need no common clock; only a
// close call is left to the identities.
func (l *Link) seemsSeniorTo(id transport.Peer, age time.Duration) bool {
	if gap := l.age - age; gap.Abs() > clearAgeGap {
		return gap > 0
	}
	return l.config.Self < id
}

func (l *Link) handleHello(f frame, h *hello) {
	l.helloAsked = l.helloAsked || h.asks
	p, ours := l.known[f.from], h.sightingOf(l.config.Self)
	forgotten := p == nil && ours.standing == met
	if p == nil {
		p = l.addStranger(f, h)
	}
	if p.version != f.version {
		return
	}
	// A hello that was overtaken must not raise the limit again.
	shrunk := h.frameBytes < p.hello.frameBytes
	h.frameBytes = min(h.frameBytes, p.hello.frameBytes)
	p.hello = h
	if shrunk {
		l.fitLimits()
	}
	switch {
	case h.presence == departed:
		l.hearDeparture(p, ours)
	case h.presence != present:
		l.hearAbort(p, ours)
	case forgotten:
		l.giveUp(p, "it was silent for so long that it was forgotten")
	}
	l.reviewStrangers()
}

func (l *Link) addStranger(f frame, h *hello) *peer {
	p := &peer{
		id: f.from, version: f.version, hello: h, standing: heard,
		seemsJunior: l.seemsSeniorTo(f.from, h.age), subject: peerSubject(f.from),
	}
	l.known[p.id], l.strangers = p, append(l.strangers, p)
	l.fitLimits()
	if h.presence == present {
		l.announce()
	}
	return p
}

// reviewStrangers takes each stranger as far through the handshake as it can go.
func (l *Link) reviewStrangers() {
	for _, p := range slices.Clone(l.strangers) {
		if p.version != wireVersion {
			if !p.refused && l.mustRefuse(p) {
				l.announce()
			}
			continue
		}
		if p.standing == heard && l.phase == Open && l.rollCallDone(p) {
			p.standing = admitted
			l.announce()
		}
		if p.standing == admitted && p.hello.sightingOf(l.config.Self).standing >= admitted {
			l.meet(p)
		}
	}
}

func (l *Link) rollCallDone(stranger *peer) bool {
	return len(l.missed) == 0 &&
		!l.anyPeer(func(p *peer) bool { return p.needed && p.hello.sightingOf(stranger.id).standing == unknown })
}

func (l *Link) meet(p *peer) {
	p.standing = met
	l.strangers, l.peers = without(l.strangers, p), append(l.peers, p)
	// Near clearAgeGap the two may judge their ages differently, so both go by the lower one's word.
	senior := !p.seemsJunior
	if ours := p.hello.sightingOf(l.config.Self); p.id < l.config.Self && ours.standing != unknown {
		senior = ours.seemsJunior
	}
	l.deliver(p, transport.Arrival{Kind: transport.Met, Name: p.hello.name, Senior: senior})
}

func without(peers []*peer, p *peer) []*peer {
	return slices.DeleteFunc(peers, func(q *peer) bool { return q == p })
}

func (l *Link) forgetSilentStrangers(elapsed time.Duration) {
	for _, p := range slices.Backward(l.strangers) {
		p.silence += elapsed
		if p.silence >= l.config.Timeout {
			l.forget(p)
		}
		l.watchForDeafness(p, elapsed)
	}
}

// watchForDeafness only warns: the stranger may be an onlooker, and cannot be told.
func (l *Link) watchForDeafness(p *peer, elapsed time.Duration) {
	if p.version != wireVersion || p.silence >= l.grace() || l.held || p.deaf >= l.config.Timeout || p.hello.sightingOf(l.config.Self).standing != unknown {
		return
	}
	p.deaf += elapsed
	if p.deaf >= l.config.Timeout {
		l.warn("%s is heard, but does not hear this process: look at the subject permissions of the servers between", p.hello.name)
	}
}

func (l *Link) forget(p *peer) {
	delete(l.known, p.id)
	l.strangers, l.peers = without(l.strangers, p), without(l.peers, p)
	l.fitLimits()
}
