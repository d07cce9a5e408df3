package link

import (
	"encoding/binary"

	"github.com/sddm/sddm/internal/net/transport"
)

// A mark gives the state of the two streams between a frame's sender and one receiver. The pieces of
// a stream are numbered from 1.
type mark struct {
	peer     transport.Peer
	sent     uint64 // in data, the number of this piece; in a status, of the last one sent
	received uint64 // the sender has every piece from peer up to here,
	taken    uint64 // and up to here they no longer count against peer's window
}

// A data message carries one piece to all who have a mark in it.
type data struct {
	marks []mark
	flags pieceFlags
	body  []byte
}

// dataFrameBytes is the most that a data frame adds to its piece, in streams of up to 2^42 pieces.
func dataFrameBytes(marks int) int { return headerBytes + 4 + 22*marks + checksumBytes }

type pieceFlags byte

const (
	flagMore       pieceFlags = 1 << iota // the packet goes on in the next piece
	flagCompressed                        // the body is an S2 block
	flagGroups                            // no packet, but the sender's groups that the receiver should be in
	allFlags       = flagMore | flagCompressed | flagGroups
)

// A status is acknowledgement, poll, request for repair and heartbeat in one.
type status struct {
	reports []report
}

type report struct {
	mark
	poll   uint64 // how many times the sender has asked peer for a status
	echo   uint64 // the highest poll that it has had from peer
	detour bool   // the sender reaches peer through the subject for everyone, and asks for the same
	gaps   []gap
}

// A gap is a run of missing pieces.
type gap struct{ first, count uint64 }

func (m mark) appendTo(b []byte) []byte {
	b = binary.AppendUvarint(appendPeer(b, m.peer), m.sent)
	return binary.AppendUvarint(binary.AppendUvarint(b, m.received), m.received-m.taken)
}

func readMark(r *reader) mark {
	m := mark{peer: r.peer(), sent: r.counter(), received: r.counter()}
	m.taken = m.received - r.upTo(m.received)
	return m
}

func (*data) kind() kind { return kindData }

func (d *data) appendTo(b []byte) []byte {
	b = appendInt(b, len(d.marks))
	for _, m := range d.marks {
		b = m.appendTo(b)
	}
	return append(append(b, byte(d.flags)), d.body...)
}

func readData(r *reader) *data {
	d := &data{marks: make([]mark, r.count(11))}
	for i := range d.marks {
		d.marks[i] = readMark(r)
	}
	d.flags = pieceFlags(r.upTo(uint64(allFlags)))
	d.body = r.bytes(len(r.rest))
	return d
}

func (*status) kind() kind { return kindStatus }

func (s *status) appendTo(b []byte) []byte {
	b = appendInt(b, len(s.reports))
	for _, rep := range s.reports {
		b = binary.AppendUvarint(binary.AppendUvarint(rep.appendTo(b), rep.poll), rep.echo)
		b = appendInt(appendFlag(b, rep.detour), len(rep.gaps))
		for _, g := range rep.gaps {
			b = binary.AppendUvarint(binary.AppendUvarint(b, g.first-rep.received), g.count)
		}
	}
	return b
}

func readStatus(r *reader) *status {
	s := &status{reports: make([]report, r.count(15))}
	for i := range s.reports {
		rep := report{mark: readMark(r), poll: r.counter(), echo: r.counter(), detour: r.flag()}
		for range r.upTo(maxGaps) {
			rep.gaps = append(rep.gaps, gap{first: rep.received + r.upTo(windowPieces), count: r.upTo(windowPieces)})
		}
		s.reports[i] = rep
	}
	return s
}
