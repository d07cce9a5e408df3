// Package link makes the reliable, ordered packets of a transport.Port out of a publish-subscribe
// network that loses, repeats and reorders its messages. docs/wire.md describes the protocol.
//
// A Link is a state machine: it does no I/O, starts no goroutine and reads no clock, and the same
// calls always give the same results. Its owner passes frames to Handle and time to Tick, and does
// what Flush returns whenever Pending says so.
package link

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sddm/sddm/internal/net/transport"
)

// A Config describes one gateway's link.
type Config struct {
	Name string // what the peers are told in Met

	// Self tells this opening of a port from every other one, and is not 0. Of two that open within
	// two seconds, the lower is the senior.
	Self transport.Peer

	MaxFrameBytes int           // the largest message that the network takes from this link
	Timeout       time.Duration // the silence after which a peer is lost
}

// A Link is one gateway's end of the protocol. It is not safe for concurrent use.
//
// Every process that it knows of is in just one of strangers, peers and graves, and moves only in that
// order. A stranger that falls silent is forgotten instead.
type Link struct {
	config Config
	limits

	known     map[transport.Peer]*peer // the strangers and the peers
	strangers []*peer                  // heard, and not met
	peers     []*peer                  // met, and still there
	missed    []*peer                  // needed peers that were lost just now; they hold up the roll call
	graves    graveyard

	groups    groupTable
	fragments reassembly
	inbox     []transport.Arrival
	unread    []*peer // those with something in inbox
	out       Output  // built up for the next Flush
	serial    uint64  // of the last piece or fragmented frame
	repairs   int64

	age, lastHeartbeat time.Duration
	heartbeatDue       bool
	held               bool // between Hold and Release
	helloSchedule

	phase    Phase
	farewell farewell
	err      error

	marks []mark // scratch space
}

// New returns a link whose first Flush subscribes and says hello.
func New(c Config) (*Link, error) {
	switch {
	case c.Self == 0:
		return nil, errors.New("a link's identity must not be 0")
	case c.Timeout < minTimeout:
		return nil, fmt.Errorf("the timeout must be at least %v, not %v", minTimeout, c.Timeout)
	}
	l := &Link{config: c, known: map[transport.Peer]*peer{}}
	if err := l.LimitFrames(c.MaxFrameBytes); err != nil {
		return nil, err
	}
	l.out.Join = []Subject{everyone, peerSubject(c.Self)}
	return l, nil
}

// Send queues packets as transport.Port.Send does.
func (l *Link) Send(packets []transport.Packet) {
	if l.phase != Open {
		return
	}
	for _, packet := range packets {
		to := l.metAmong(packet.To)
		if len(to) == 0 {
			continue
		}
		if len(to) > 1 && len(to) < len(l.peers) {
			l.useGroup(to)
		}
		rest, size := packet.Data, l.pieceBytes(len(to))
		for ; len(rest) > size; rest = rest[size:] {
			l.enqueue(to, flagMore, rest[:size])
		}
		l.enqueue(to, 0, rest)
		for _, p := range to {
			l.boundBacklog(p)
		}
	}
}

func (l *Link) metAmong(ids []transport.Peer) []*peer {
	peers := make([]*peer, 0, len(ids))
	for _, id := range ids {
		if p := l.known[id]; p != nil && p.standing == met {
			peers = append(peers, p)
		}
	}
	return peers
}

func (l *Link) enqueue(to []*peer, flags pieceFlags, body []byte) {
	l.serial++
	pc := &piece{serial: l.serial, to: to, flags: flags, body: body, size: len(body)}
	pc.compress()
	for _, p := range to {
		p.out.push(pc)
	}
}

func (l *Link) boundBacklog(p *peer) {
	if !p.needed && p.out.queuedBytes > transport.ExpendableBacklogBytes {
		l.giveUp(p, fmt.Sprintf("it fell more than %d MiB behind", transport.ExpendableBacklogBytes>>20))
	}
}

// Receive appends what has arrived. An error is final, and comes with the last arrivals.
func (l *Link) Receive(into []transport.Arrival) ([]transport.Arrival, error) {
	into = append(into, l.inbox...)
	l.emptyInbox()
	return into, l.err
}

func (l *Link) emptyInbox() {
	for _, p := range l.unread {
		p.unread = false
		l.reopenWindow(p)
	}
	clear(l.inbox)
	clear(l.unread)
	l.inbox, l.unread = l.inbox[:0], l.unread[:0]
}

// deliver drops what comes after Close, as nobody will read it.
func (l *Link) deliver(p *peer, a transport.Arrival) {
	if l.phase != Open {
		return
	}
	a.From = p.id
	l.inbox = append(l.inbox, a)
	if !p.unread {
		p.unread, l.unread = true, append(l.unread, p)
	}
}

// Readable reports whether Receive has an arrival or an error to return.
func (l *Link) Readable() bool { return len(l.inbox) > 0 || l.err != nil }

// Rely says whether a peer is needed, as transport.Port.Rely does.
func (l *Link) Rely(id transport.Peer, needed bool) {
	if p := l.known[id]; p != nil && p.standing == met {
		p.needed = needed
	}
	if !needed {
		l.missed = slices.DeleteFunc(l.missed, func(p *peer) bool { return p.id == id })
		l.reviewStrangers()
	}
}

// Congested reports that more is queued for some needed peer than its window holds.
func (l *Link) Congested() bool {
	return l.phase != Closed && l.anyPeer(func(p *peer) bool { return p.needed && p.out.overflows(l.windowBytes) })
}

// Repairs counts the frames that were sent again.
func (l *Link) Repairs() int64 { return l.repairs }

// Handle takes a message from the network, and may keep b. It ignores one that is damaged, or
// that belongs to another protocol.
func (l *Link) Handle(b []byte) {
	f, err := decode(b)
	if err != nil || f.from == l.config.Self || l.phase == Closed {
		return
	}
	if part, ok := f.message.(*fragment); ok {
		if whole := l.fragments.add(f.from, part); whole != nil {
			l.Handle(whole)
		}
		return
	}
	if g := l.graves.find(f.from); g != nil {
		l.hearGone(g, f.message)
		return
	}
	p := l.known[f.from]
	if p != nil {
		p.silence = 0
	}
	switch m := f.message.(type) {
	case *hello:
		l.handleHello(f, m)
	case *refusal:
		l.handleRefusal(f, m)
	case *verdict:
		l.handleVerdict(p, m)
	case *data:
		l.handleData(p, m)
	case *status:
		l.handleStatus(p, m)
	}
	l.continueClosing()
}

// Tick says that time has passed. The last frame of a burst is repaired about two ticks after its
// loss, and ticks must come at least 16 times in a Timeout.
func (l *Link) Tick(elapsed time.Duration) {
	if l.phase == Closed {
		return
	}
	l.age += elapsed
	// After a pause of this process the others' frames are still unread, so it is not their silence.
	elapsed = min(elapsed, l.config.Timeout/heartbeatsPerTimeout)
	if l.age-l.lastHeartbeat >= l.heartbeat {
		l.lastHeartbeat, l.heartbeatDue = l.age, true
	}
	for _, p := range slices.Backward(l.peers) { // watch may remove p
		if !l.held {
			p.out.tick(elapsed, &l.limits)
		}
		l.watch(p, elapsed)
	}
	l.forgetSilentStrangers(elapsed)
	l.stopMissing(elapsed)
	l.scheduleHello(elapsed)
	if l.phase != Open {
		l.farewell.waited += elapsed
	}
	l.continueClosing()
}

// Pause says that time has passed in which the network was away. The link ages, and blames no peer.
func (l *Link) Pause(elapsed time.Duration) { l.age += elapsed }

// Hold stops hellos and polls until Release. An owner that can tell when the network has dealt with an
// Output that Asks holds the link until then. Otherwise a server that is slow because of many such
// frames would be sent ever more of them.
func (l *Link) Hold() { l.held = true }

// Release ends a Hold.
func (l *Link) Release() { l.held = false }
