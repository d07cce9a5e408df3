package link

import (
	"encoding/binary"
	"slices"

	"github.com/sddm/sddm/internal/net/transport"
)

// maxGaps bounds the gaps in one report. Later ones are asked for when these are filled.
const maxGaps = 32

// A position is a place in a stream.
type position struct{ pieces, bytes uint64 }

// An inbound is the stream from one peer. Always reported <= taken <= received <= announced.
type inbound struct {
	reported, taken, received position
	announced                 uint64             // the highest piece known to have been sent
	early                     map[uint64]content // pieces beyond a gap
	parts                     [][]byte           // of the packet being put together
	echo                      uint64             // the highest poll seen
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

func (l *Link) handleData(p *peer, d *data) {
	if p == nil || p.standing != met {
		l.askWhoSpoke()
		return
	}
	i := slices.IndexFunc(d.marks, func(m mark) bool { return m.peer == l.config.Self })
	if i < 0 {
		return
	}
	p.out.acknowledge(d.marks[i])
	in, number := &p.in, d.marks[i].sent
	if !in.wants(number) {
		return
	}
	c, err := d.content()
	if err != nil {
		l.giveUp(p, "it sent a piece that cannot be unpacked")
		return
	}
	skipped := in.announce(number - 1)
	if skipped {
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
	for more := true; more; c, more = in.early[in.received.pieces+1] {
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
	case c.flags&flagMore != 0:
		in.parts = append(in.parts, c.bytes)
	default:
		if in.parts != nil {
			c.bytes, in.parts = slices.Concat(append(in.parts, c.bytes)...), nil
		}
		l.deliver(p, transport.Arrival{Kind: transport.Data, Data: c.bytes})
	}
}

// reopenWindow gives p room for what has arrived, unless the owner has yet to read some of it. The
// parts of an unfinished packet do not count, or one larger than the window would never arrive.
func (l *Link) reopenWindow(p *peer) {
	in := &p.in
	if p.unread {
		return
	}
	in.taken = in.received
	if in.taken.pieces-in.reported.pieces >= windowPieces/4 || in.taken.bytes-in.reported.bytes >= uint64(l.windowBytes/4) {
		p.statusDue = true
	}
}

func (l *Link) handleStatus(p *peer, s *status) {
	if p == nil || p.standing != met {
		l.askWhoSpoke()
		return
	}
	i := slices.IndexFunc(s.reports, func(r report) bool { return r.peer == l.config.Self })
	if i < 0 {
		return
	}
	r := s.reports[i]
	if r.detour {
		p.subject = everyone
	}
	p.out.acknowledge(r.mark)
	p.out.request(r)
	skipped := p.in.announce(r.sent)
	p.statusDue = p.statusDue || skipped || r.poll > p.in.echo
	p.in.echo = max(p.in.echo, r.poll)
}
