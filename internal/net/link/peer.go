package link

import "time"

// A peer is one seat of the roster. Once a process is bound to it, no other ever is: that is what
// keeps the runs of a federation apart.
type peer struct {
	member      int
	subject     Subject
	incarnation uint64 // 0 while the seat is free
	told        bool   // a hello has said that it is bound, so it will accept data
	confirmed   bool   // it has bound this process too, so its marks for this seat mean this process
	left        bool
	sawUsLeave  bool
	hello       *hello // its latest
	silence     time.Duration

	in        inbound
	out       outbound
	statusDue bool

	groupsWanted, groupsJoined groupMask // its groups, which this member listens to
}

// seated reports whether the peer is bound and still there, and so must be heard from.
func (p *peer) seated() bool { return p.hello != nil && !p.left }

func (p *peer) owedStatus() bool { return (p.statusDue || p.out.pollDue) && p.seated() }

func (p *peer) owesAck() bool { return p.out.acked < p.out.last() }

// stamp returns the mark for a frame that is about to go to the peer.
func (p *peer) stamp(sent uint64) mark {
	p.in.reported = p.in.taken
	return mark{member: p.member, sent: sent, received: p.in.received.pieces, taken: p.in.taken.pieces}
}

// report returns the report for a status that is about to go to the peer.
func (p *peer) report() report {
	if p.out.pollDue {
		p.out.polls++
	}
	p.statusDue, p.out.pollDue = false, false
	return report{mark: p.stamp(p.out.sent), poll: p.out.polls, echo: p.in.echo, gaps: p.in.gaps()}
}

func (l *Link) anyPeer(is func(*peer) bool) bool {
	for i := range l.peers {
		if is(&l.peers[i]) {
			return true
		}
	}
	return false
}
