package link

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/sddm/sddm/internal/net/transport"
)

// A Phase is a stage in a link's life. They follow each other in order, though some may be skipped.
type Phase int

// The phases of a link.
const (
	Open     Phase = iota
	Draining       // Close waits until all that was sent is acknowledged
	Leaving        // all has arrived; the link makes sure that nobody takes its silence for a loss
	Closed         // one more Flush is owed; Err says whether all went well
)

// lastHelloCopies is how often a link repeats the one frame that it cannot stay to repair.
const lastHelloCopies = 3

// A farewell is what this member's hellos say about its end.
type farewell struct {
	presence presence
	culprit  int
	reason   string
	waited   time.Duration // in Leaving
}

// Phase returns how far the link has come towards its end.
func (l *Link) Phase() Phase { return l.phase }

// Err returns why the link has failed, or nil.
func (l *Link) Err() error { return l.err }

// Close starts to leave in good order, and drops what the owner has not read. The owner drives the
// link on until it is Closed.
func (l *Link) Close() {
	if l.phase != Open {
		return
	}
	l.phase, l.inbox = Draining, nil
	for i := range l.peers {
		p := &l.peers[i]
		p.in.unread = false
		p.out.pollDue = p.out.acked < p.out.sent
		l.reopenWindow(p)
	}
	l.continueClosing()
}

// Abort closes at once, and gives the others a *transport.LostError with the reason. In Leaving it
// only cuts the wait short.
func (l *Link) Abort(reason string) {
	l.end(errors.New("this federate has aborted: "+reason), farewell{presence: aborted, culprit: l.self, reason: reason})
}

// Awaited names the members that have not come yet or, once Close was called, that hold it up.
func (l *Link) Awaited() []string {
	var names []string
	for member := range l.others.All() {
		if p := &l.peers[member]; l.phase == Open && !p.confirmed || l.phase == Draining && p.owesAck() {
			names = append(names, l.roster[member])
		}
	}
	return names
}

func (l *Link) continueClosing() {
	if l.phase == Draining && !l.anyPeer((*peer).owesAck) {
		l.phase, l.farewell.presence = Leaving, departed
		l.announce()
	}
	// A peer may have gone with its answer lost, so this wait is bounded, and its end is no error.
	if l.phase == Leaving && (l.farewell.waited >= l.timeout || !l.anyoneExpectsUs()) {
		l.phase = Closed
		l.announce()
	}
}

func (l *Link) anyoneExpectsUs() bool {
	return l.anyPeer(func(p *peer) bool { return p.seated() && !p.sawUsLeave }) ||
		slices.ContainsFunc(l.strangers, func(s *stranger) bool { return s.admitted && l.hasSeatFor(s.hello) })
}

// markLeft drops both streams. A member says that it has left only when all it sent was acknowledged.
func (l *Link) markLeft(p *peer) {
	if !p.left {
		p.left, p.in, p.out, p.groupsWanted = true, inbound{}, outbound{}, 0
		l.others = l.others.Without(p.member)
		l.announce()
	}
}

// hearFailure passes on the first cause, so that all members name the same culprit.
func (l *Link) hearFailure(p *peer, h *hello) {
	if h.culprit == l.self {
		l.lose(p.member, "it gave this federate up: "+h.reason)
	} else {
		l.lose(h.culprit, h.reason)
	}
}

func (l *Link) lose(member int, reason string) {
	l.end(&transport.LostError{Federate: l.roster[member], Reason: reason}, farewell{presence: failed, culprit: member, reason: reason})
}

func (l *Link) fail(err error) {
	l.end(err, farewell{presence: failed, culprit: l.self, reason: err.Error()})
}

func (l *Link) end(err error, f farewell) {
	if l.phase == Closed {
		return
	}
	if l.phase != Leaving {
		f.reason = strings.ToValidUTF8(f.reason[:min(len(f.reason), maxReasonBytes)], "")
		l.err, l.farewell = err, f
	}
	l.phase = Closed
	l.announce()
}
