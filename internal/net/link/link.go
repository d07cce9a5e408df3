// Package link makes the reliable, ordered packets of a transport.Port out of a publish-subscribe
// network that loses, repeats and reorders its messages. docs/wire.md describes the protocol.
//
// A Link is a state machine: it does no I/O, starts no goroutine and reads no clock, and the same
// calls always give the same results. Its owner passes frames to Handle and time to Tick, and does
// what Flush returns whenever Pending says so.
package link

import (
	"fmt"
	"time"

	"github.com/sddm/sddm/internal/net/transport"
	"github.com/sddm/sddm/stm"
)

// A Config describes one member's link.
type Config struct {
	Member transport.Member // its Log is not used

	// Incarnation tells this opening of the port from every other one, and is not 0. Of two rivals
	// that open at about the same time, the one with the lower incarnation stays.
	Incarnation uint64

	MaxFrameBytes int           // the largest message that the network carries
	Timeout       time.Duration // the silence after which a member is lost
}

// A Link is one member's end of the protocol. It is not safe for concurrent use.
type Link struct {
	limits
	roster      []string
	self        int
	incarnation uint64
	declaration transport.Declaration
	digest      uint64

	peers     []peer      // by member; this member's own has just its subject and incarnation
	others    stm.Set     // the members that have not left, seen or not
	strangers []*stranger // processes that were heard and have no seat
	groups    groupTable
	inbox     []transport.Packet
	marks     []mark // scratch space
	serial    uint64
	repairs   int64

	age, nextHeartbeat time.Duration
	helloSchedule
	subscribed bool

	phase    Phase
	farewell farewell
	err      error
}

// New returns a link whose first Flush subscribes and says hello.
func New(c Config) (*Link, error) {
	lim, err := limitsFor(c)
	if err != nil {
		return nil, err
	}
	m := c.Member
	l := &Link{limits: lim, roster: m.Roster, self: m.Self, incarnation: c.Incarnation, peers: make([]peer, len(m.Roster))}
	l.declaration, l.digest = fullDeclaration(m)
	for member := range l.peers {
		l.peers[member] = peer{member: member, subject: memberSubject(member)}
		if member != l.self {
			l.others = l.others.With(member)
		}
	}
	l.peers[l.self].incarnation = l.incarnation
	l.announce()
	return l, nil
}

// Send queues packets as transport.Port.Send does.
func (l *Link) Send(packets []transport.Packet) {
	for _, packet := range packets {
		if l.phase != Open {
			return
		}
		if len(packet.Data) > transport.MaxPacketBytes {
			l.fail(fmt.Errorf("a packet of %d bytes is above the limit of %d", len(packet.Data), transport.MaxPacketBytes))
			return
		}
		if packet.To.Has(l.self) {
			l.inbox = append(l.inbox, transport.Packet{From: l.self, Data: packet.Data})
		}
		to, rest := packet.To.Intersect(l.others), packet.Data
		if to.Empty() {
			continue
		}
		if to.Len() > 1 && to != l.others {
			l.useGroup(to)
		}
		for ; len(rest) > l.pieceBytes; rest = rest[l.pieceBytes:] {
			l.enqueue(to, flagMore, rest[:l.pieceBytes])
		}
		l.enqueue(to, 0, rest)
	}
}

func (l *Link) enqueue(to stm.Set, flags pieceFlags, body []byte) {
	l.serial++
	pc := &piece{serial: l.serial, to: to, flags: flags, body: body, size: len(body)}
	pc.compress()
	for member := range to.All() {
		l.peers[member].out.push(pc)
	}
}

// Receive appends the packets that have arrived. An error is final, and comes with the last of them.
func (l *Link) Receive(into []transport.Packet) ([]transport.Packet, error) {
	for _, packet := range l.inbox {
		p := &l.peers[packet.From]
		p.in.unread = false
		l.reopenWindow(p)
	}
	into = append(into, l.inbox...)
	clear(l.inbox)
	l.inbox = l.inbox[:0]
	return into, l.err
}

// Readable reports whether Receive has a packet or an error to return.
func (l *Link) Readable() bool { return len(l.inbox) > 0 || l.err != nil }

// Congested reports that more is queued for some member than its window holds. One that has not
// come yet does not count.
func (l *Link) Congested() bool {
	return l.phase != Closed && l.anyPeer(func(p *peer) bool { return p.seated() && p.out.overflows(l.windowBytes) })
}

// Repairs counts the frames that were sent again.
func (l *Link) Repairs() int64 { return l.repairs }

// Handle takes a message from the network, and may keep b. It ignores one that is damaged, or
// that belongs to another protocol or run.
func (l *Link) Handle(b []byte) {
	f, err := decode(b)
	if err != nil || f.incarnation == l.incarnation || l.phase == Closed {
		return
	}
	switch m := f.message.(type) {
	case *hello:
		l.handleHello(f, m)
	case *refusal:
		l.handleRefusal(f, m)
	case *data:
		l.handleData(f.incarnation, m)
	case *status:
		l.handleStatus(f.incarnation, m)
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
	elapsed = min(elapsed, l.heartbeat)
	beat := l.age >= l.nextHeartbeat
	if beat {
		l.nextHeartbeat = l.age + l.heartbeat
	}
	for i := range l.peers {
		p := &l.peers[i]
		if !p.seated() {
			continue
		}
		p.statusDue = p.statusDue || beat
		p.out.tick(elapsed, &l.limits)
		if p.silence += elapsed; p.silence >= l.timeout {
			l.lose(p.member, fmt.Sprintf("nothing was heard from it for %v", l.timeout))
		}
	}
	l.forgetSilentStrangers(elapsed)
	l.scheduleHello(elapsed)
	if l.phase == Leaving {
		l.farewell.waited += elapsed
	}
	l.continueClosing()
}
