package link

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/sddm/sddm/internal/net/transport"
)

// maxGaps bounds the gaps in one report. Later ones are asked for when these are filled.
const maxGaps = 32

// A position is a place in a stream.
type position struct{ pieces, bytes uint64 }

// An inbound is the stream from one member. Always reported <= taken <= received <= announced.
type inbound struct {
	reported, taken, received position
	announced                 uint64             // the highest piece known to have been sent
	early                     map[uint64]content // pieces beyond a gap
	parts                     [][]byte           // of the packet being put together
	partBytes                 int
	unread                    bool   // a packet of this stream waits for the owner
	echo                      uint64 // the highest poll seen
}

// announce notes that the pieces up to number were sent, and reports whether that is news.
func (in *inbound) announce(number uint64) bool {
	if number <= in.announced || number > in.taken.pieces+windowPieces {
		return false
	}
	in.announced = number
	return true
}

func (in *inbound) wants(number uint64) bool {
	_, have := in.early[number]
	return !have && number > in.received.pieces && number <= in.taken.pieces+windowPieces
}

func (in *inbound) gaps() []gap {
	var gaps []gap
	for number := in.received.pieces + 1; number <= in.announced; number++ {
		switch last := len(gaps) - 1; {
		case !in.wants(number):
		case last >= 0 && gaps[last].first+gaps[last].count == number:
			gaps[last].count++
		case len(gaps) == maxGaps:
			return gaps
		default:
			gaps = append(gaps, gap{number, 1})
		}
	}
	return gaps
}

func (l *Link) handleData(incarnation uint64, d *data) {
	p := l.speaker(d.from, incarnation)
	i := slices.IndexFunc(d.marks, func(m mark) bool { return m.member == l.self })
	if p == nil || i < 0 {
		return
	}
	p.out.acknowledge(d.marks[i])
	in, number := &p.in, d.marks[i].sent
	if !in.wants(number) {
		return
	}
	c, err := d.content()
	if err != nil {
		l.lose(p.member, "it sent a piece that cannot be unpacked")
		return
	}
	if in.announce(number - 1) {
		p.statusDue = true
	}
	in.announce(number)
	if number > in.received.pieces+1 {
		if in.early == nil {
			in.early = map[uint64]content{}
		}
		in.early[number] = c
		return
	}
	for more := true; more && l.err == nil; c, more = in.early[in.received.pieces+1] {
		delete(in.early, in.received.pieces+1)
		l.accept(p, c)
	}
	l.reopenWindow(p)
}

// accept takes the next piece of p's stream.
func (l *Link) accept(p *peer, c content) {
	in := &p.in
	in.received.pieces++
	in.received.bytes += uint64(len(c.bytes))
	switch {
	case c.flags&flagGroups != 0:
		p.groupsWanted, p.statusDue = groupMask(binary.LittleEndian.Uint32(c.bytes)), true
	case l.phase != Open: // nobody will read it
	case in.partBytes+len(c.bytes) > transport.MaxPacketBytes:
		l.lose(p.member, fmt.Sprintf("it sent a packet of more than %d bytes", transport.MaxPacketBytes))
	case c.flags&flagMore != 0:
		in.parts, in.partBytes = append(in.parts, c.bytes), in.partBytes+len(c.bytes)
	default:
		if in.parts != nil {
			c.bytes = slices.Concat(append(in.parts, c.bytes)...)
			in.parts, in.partBytes = nil, 0
		}
		l.inbox = append(l.inbox, transport.Packet{From: p.member, Data: c.bytes})
		in.unread = true
	}
}

// reopenWindow gives p room for what has arrived, unless the owner has yet to read some of it. The
// parts of an unfinished packet do not count, or one larger than the window would never arrive.
func (l *Link) reopenWindow(p *peer) {
	in := &p.in
	if in.unread {
		return
	}
	in.taken = in.received
	if in.taken.pieces-in.reported.pieces >= windowPieces/4 || in.taken.bytes-in.reported.bytes >= uint64(l.windowBytes/4) {
		p.statusDue = true
	}
}

func (l *Link) handleStatus(incarnation uint64, s *status) {
	p := l.speaker(s.from, incarnation)
	i := slices.IndexFunc(s.reports, func(r report) bool { return r.member == l.self })
	if p == nil || i < 0 {
		return
	}
	r := s.reports[i]
	p.out.acknowledge(r.mark)
	p.out.request(r)
	if p.in.announce(r.sent) || r.poll > p.in.echo {
		p.statusDue = true
	}
	p.in.echo = max(p.in.echo, r.poll)
}

// speaker returns the peer that sent a data or status frame, or nil if that process is not ours.
func (l *Link) speaker(member int, incarnation uint64) *peer {
	if member >= len(l.peers) {
		return nil
	}
	p := &l.peers[member]
	if p.incarnation != incarnation || !p.confirmed || p.left {
		return nil
	}
	p.silence = 0
	return p
}
