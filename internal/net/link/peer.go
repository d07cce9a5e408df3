package link

import (
	"slices"
	"time"

	"github.com/sddm/sddm/internal/net/transport"
)

// A peer is another process that was heard. Its streams are in use only while its standing is met.
type peer struct {
	id       transport.Peer
	version  byte
	hello    *hello // its latest
	standing standing
	silence  time.Duration

	seemsJunior bool          // by its first hello. This never changes, as the peer may already have been told
	told        bool          // a hello has said that it is admitted, so it can take data
	refused     bool          // it speaks another version, and the log has said so
	deaf        time.Duration // for how long it has been a stranger whose hellos do not list this link
	needed      bool
	unread      bool // the owner has yet to receive something of it
	sawUsLeave  bool

	subject   Subject // for frames to it alone; everyone, once its own has proved not to work
	in        inbound
	out       outbound
	statusDue bool

	groupsWanted, groupsJoined groupMask // its groups, which this link listens to
}

func (p *peer) owedStatus() bool { return (p.statusDue || p.out.pollDue) && p.told }

func (p *peer) owesAck() bool { return p.out.acked < p.out.last() }

// stamp returns the mark for a frame that is about to go to the peer.
func (p *peer) stamp(sent uint64) mark {
	p.in.reported = p.in.taken
	return mark{peer: p.id, sent: sent, received: p.in.received.pieces, taken: p.in.taken.pieces}
}

// report returns the report for a status that is about to go to the peer.
func (p *peer) report() report {
	if p.out.pollDue {
		p.out.polls++
	}
	p.statusDue, p.out.pollDue = false, false
	return report{mark: p.stamp(p.out.sent), poll: p.out.polls, echo: p.in.echo, detour: p.subject == everyone, gaps: p.in.gaps()}
}

func (l *Link) anyPeer(is func(*peer) bool) bool { return slices.ContainsFunc(l.peers, is) }

// attached reports whether the link belongs to a run that has, or just had, other processes.
func (l *Link) attached() bool {
	return len(l.missed) > 0 || l.anyPeer(func(p *peer) bool { return p.needed })
}
