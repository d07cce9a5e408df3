package link

import (
	"errors"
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

// answerPatience is the longest that a dead onlooker delays Close, whatever the timeout.
const answerPatience = 500 * time.Millisecond

// A farewell is what this link's hellos say about its end.
type farewell struct {
	presence presence
	reason   string
	waited   time.Duration // in this phase
}

// Phase returns how far the link has come towards its end.
func (l *Link) Phase() Phase { return l.phase }

// Err returns why the link has failed, or nil. After Close it is a *transport.LostError if a needed
// peer was lost before it had all that was sent.
func (l *Link) Err() error { return l.err }

// Close starts to leave in good order, and drops what the owner has not read. The owner drives the
// link on until it is Closed.
func (l *Link) Close() {
	if l.phase != Open {
		return
	}
	l.phase = Draining
	l.emptyInbox()
	for _, p := range l.peers {
		p.out.pollDue = p.out.acked < p.out.sent
	}
	l.continueClosing()
}

// Abort closes at once, and gives the peers a Lost with the reason. In Leaving it only cuts the wait short.
func (l *Link) Abort(reason string) {
	f := farewell{presence: abortedAlone, reason: reason}
	if l.attached() {
		f.presence = aborted
	}
	l.end(errors.New("this process has aborted: "+reason), f)
}

// Awaited names the peers that have yet to acknowledge something.
func (l *Link) Awaited() []string {
	var names []string
	for _, p := range l.peers {
		if p.owesAck() {
			names = append(names, p.hello.name)
		}
	}
	return names
}

func (l *Link) continueClosing() {
	if l.phase == Draining && !l.anyPeer(func(p *peer) bool { return p.owesAck() && l.waitsFor(p) }) {
		l.phase, l.farewell = Leaving, farewell{presence: departed}
		l.announce()
	}
	// A peer may have gone with its answer lost, so this wait is bounded, and its end is no error.
	if l.phase == Leaving && (l.farewell.waited >= l.config.Timeout || !l.anyoneExpectsUs()) {
		l.phase, l.helloDue = Closed, true
	}
}

// waitsFor gives a peer that is not needed a little time, and more while it answers.
func (l *Link) waitsFor(p *peer) bool {
	waited := l.farewell.waited
	return p.needed || waited < l.grace() && min(waited, p.silence) < answerPatience
}

func (l *Link) anyoneExpectsUs() bool {
	for _, p := range l.known {
		// One that has let the wait for its acknowledgement run out is not waited for twice.
		if p.standing >= admitted && !p.sawUsLeave && !p.owesAck() && l.waitsFor(p) {
			return true
		}
	}
	return false
}

func (l *Link) hearDeparture(p *peer, ours sighting) {
	if p.in.received.pieces < ours.sent || p.standing == met && ours.standing == unknown {
		l.giveUp(p, "it closed before this process had taken all that it sent")
		return
	}
	l.bury(p, transport.Arrival{Kind: transport.Left})
	l.graves.answer(l.graves.find(p.id))
}

func (l *Link) fail(err error) { l.end(err, farewell{presence: aborted, reason: err.Error()}) }

func (l *Link) end(err error, f farewell) {
	if l.phase == Closed {
		return
	}
	if l.phase != Leaving {
		f.reason = strings.ToValidUTF8(f.reason[:min(len(f.reason), maxReasonBytes)], "")
		l.err, l.farewell = err, f
	}
	l.phase, l.helloDue = Closed, true
}
