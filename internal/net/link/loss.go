package link

import (
	"fmt"
	"slices"
	"time"

	"github.com/sddm/sddm/internal/net/transport"
)

// watch gives up on a peer that is silent, or that is heard and gets nothing. The latter is how it
// looks when a server drops a subject without telling anyone, so the subject for everyone is tried first.
func (l *Link) watch(p *peer, elapsed time.Duration) {
	timeout := l.config.Timeout
	p.silence += elapsed
	if p.out.acked < p.out.sent && p.silence < timeout/8 && !l.held {
		p.out.ignored += elapsed
	}
	switch {
	case p.silence >= timeout:
		l.giveUp(p, fmt.Sprintf("nothing was heard from it for %v", timeout))
	case p.out.ignored >= 2*timeout:
		l.giveUp(p, fmt.Sprintf("it is heard, but nothing has reached it for %v: "+
			"look at the subject permissions and max_payload of the servers between", 2*timeout))
	case p.out.ignored >= timeout/4 && p.subject != everyone:
		l.warn("%s is heard, but nothing reaches it on the subject %s: using the subject %s instead", p.hello.name, p.subject, everyone)
		p.subject, p.out.pollDue = everyone, true
	}
}

// giveUp loses a peer that may still be alive, and tells it so now and whenever it speaks again.
func (l *Link) giveUp(p *peer, reason string) {
	l.lose(p, reason)
	l.graves.answer(l.graves.find(p.id))
}

func (l *Link) lose(p *peer, reason string) {
	if p.needed {
		l.missed, p.silence = append(l.missed, p), 0
	}
	if p.needed && p.owesAck() && l.phase == Draining && l.err == nil {
		l.err = &transport.LostError{Federate: p.hello.name, Reason: reason}
	}
	l.bury(p, transport.Arrival{Kind: transport.Lost, Reason: reason})
}

// bury drops both streams, and gives the owner the last news of a peer that it has met.
func (l *Link) bury(p *peer, news transport.Arrival) {
	if p.standing == met {
		l.deliver(p, news)
	}
	g := &grave{verdict: verdict{peer: p.id, needed: p.needed, reason: news.Reason}, subject: p.subject}
	if news.Kind == transport.Lost {
		g.subject = everyone // it may have been lost because its own does not work
	}
	l.graves.add(g)
	p.standing, p.in, p.out, p.groupsWanted = gone, inbound{}, outbound{}, 0
	p.updateSubscriptions(&l.out)
	l.forget(p)
}

// stopMissing ends the hold that a lost peer has on the roll call. Without that hold a survivor would
// meet the next run between losing the peer and being aborted; an owner that has read the news and
// goes on evidently does without it.
func (l *Link) stopMissing(elapsed time.Duration) {
	if len(l.missed) == 0 {
		return
	}
	for _, p := range l.missed {
		if !p.unread {
			p.silence += elapsed
		}
	}
	l.missed = slices.DeleteFunc(l.missed, func(p *peer) bool { return p.silence >= l.grace() })
	l.reviewStrangers()
}

// hearAbort also meets a stranger that could have been of this run, so that the owner does not wait for it.
func (l *Link) hearAbort(p *peer, ours sighting) {
	if p.standing < met && (ours.standing >= admitted || p.hello.presence == abortedAlone) {
		l.meet(p)
	}
	reason := p.hello.reason
	if reason == "" {
		reason = "it gave no reason"
	}
	l.lose(p, reason)
}

func (l *Link) hearGone(g *grave, m message) {
	switch m := m.(type) {
	case *verdict, *refusal: // two that have given each other up must not go on saying so
	case *hello:
		if m.presence < aborted {
			l.graves.answer(g)
		}
	default:
		l.graves.answer(g)
	}
}

func (l *Link) handleVerdict(p *peer, v *verdict) {
	switch {
	case v.peer != l.config.Self || p == nil:
	case v.reason == "":
		p.sawUsLeave = l.phase == Leaving
	case l.phase == Open && l.cannotOutlive(p, v):
		l.fail(fmt.Errorf("%s has declared this process lost: %s", p.hello.name, v.reason))
	default:
		l.lose(p, "it declared this process lost: "+v.reason)
	}
}

// cannotOutlive reports whether a peer's verdict is the end of this link. That of an onlooker is not:
// one that has gone deaf must not end the run that it was watching.
func (l *Link) cannotOutlive(p *peer, v *verdict) bool {
	return p.needed || !v.needed && !p.seemsJunior && !l.attached()
}
