package link

import "encoding/binary"

// A mark gives the state of the two streams between a frame's sender and one receiver. The pieces of
// a stream are numbered from 1.
type mark struct {
	member   int
	sent     uint64 // in data, the number of this piece; in a status, of the last one sent
	received uint64 // the sender has every piece from member up to here,
	taken    uint64 // and up to here they no longer count against member's window
}

// A data message carries one piece to all who have a mark in it.
type data struct {
	from  int
	marks []mark
	flags pieceFlags
	body  []byte
}

type pieceFlags byte

const (
	flagMore       pieceFlags = 1 << iota // the packet goes on in the next piece
	flagCompressed                        // the body is an S2 block
	flagGroups                            // no packet, but the sender's groups that the receiver should be in
	allFlags       = flagMore | flagCompressed | flagGroups
)

// A status is acknowledgement, poll, request for repair and heartbeat in one.
type status struct {
	from    int
	reports []report
}

type report struct {
	mark
	poll uint64 // how many times the sender has asked member for a status
	echo uint64 // the highest poll that it has had from member
	gaps []gap
}

// A gap is a run of missing pieces.
type gap struct{ first, count uint64 }

func (m mark) appendTo(b []byte) []byte {
	b = binary.AppendUvarint(appendInt(b, m.member), m.sent)
	return binary.AppendUvarint(binary.AppendUvarint(b, m.received), m.received-m.taken)
}

func readMark(r *reader) mark {
	m := mark{member: r.member(), sent: r.counter(), received: r.counter()}
	m.taken = m.received - r.upTo(m.received)
	return m
}

func (*data) kind() kind { return kindData }

func (d *data) appendTo(b []byte) []byte {
	b = appendInt(appendInt(b, d.from), len(d.marks))
	for _, m := range d.marks {
		b = m.appendTo(b)
	}
	return append(append(b, byte(d.flags)), d.body...)
}

func readData(r *reader) *data {
	d := &data{from: r.member(), marks: make([]mark, r.count(4))}
	for i := range d.marks {
		d.marks[i] = readMark(r)
	}
	d.flags = pieceFlags(r.upTo(uint64(allFlags)))
	d.body = r.bytes(len(r.rest))
	return d
}

func (*status) kind() kind { return kindStatus }

func (s *status) appendTo(b []byte) []byte {
	b = appendInt(appendInt(b, s.from), len(s.reports))
	for _, rep := range s.reports {
		b = binary.AppendUvarint(binary.AppendUvarint(rep.appendTo(b), rep.poll), rep.echo)
		b = appendInt(b, len(rep.gaps))
		for _, g := range rep.gaps {
			b = binary.AppendUvarint(binary.AppendUvarint(b, g.first-rep.received), g.count)
		}
	}
	return b
}

func readStatus(r *reader) *status {
	s := &status{from: r.member(), reports: make([]report, r.count(7))}
	for i := range s.reports {
		rep := report{mark: readMark(r), poll: r.counter(), echo: r.counter()}
		for range r.upTo(maxGaps) {
			rep.gaps = append(rep.gaps, gap{first: rep.received + r.upTo(windowPieces), count: r.upTo(windowPieces)})
		}
		s.reports[i] = rep
	}
	return s
}
