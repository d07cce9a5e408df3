package wire

import (
	"bytes"
	"encoding/binary"
	"math"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/lbts"
)

// Where the number and the round stand in a header, after the time.
const (
	numberOffset = 8
	roundOffset  = 16
)

// A Header identifies a passel. A retraction is a header alone.
type Header struct {
	At     lbts.Moment
	Number uint64 // a sender numbers its passels in delivery order
}

// A Passel is the part of a message that travels with one update region.
type Passel struct {
	Part   int // how many passels of the same message come before it
	Class  int
	Object int // with Name, zero for an interaction
	Name   []byte
	Shape  interest.Shape // the region at the message's stamp
	Values []byte         // as AppendValue writes them
}

// AppendPassel appends the body of a passel record.
func AppendPassel(b []byte, h Header, p *Passel) []byte {
	b = appendTime(b, h.At.Time)
	b = binary.LittleEndian.AppendUint64(b, h.Number)
	b = binary.AppendUvarint(b, uint64(h.At.Round))
	b = appendInt(appendInt(appendInt(b, p.Part), p.Class), p.Object)
	return append(appendShape(appendBytes(b, p.Name), p.Shape), p.Values...)
}

// Retraction returns the body of the record that retracts a passel.
func Retraction(passel []byte) []byte {
	r := NewReader(passel)
	_, rest := r.Header()
	return passel[:len(passel)-len(rest)]
}

// Header reads the start of a passel or retraction, and returns the rest.
func (r *Reader) Header() (h Header, rest []byte) {
	h.At.Time, h.Number, h.At.Round = r.stamp(), r.word(), int64(r.below(math.MaxInt))
	return h, r.Rest()
}

// split returns the body of a packet's first record and what follows it, or nil and nil.
func split(packet []byte) (body, rest []byte) {
	if len(packet) > 1 && packet[1] < 0x80 && int(packet[1]) <= len(packet)-2 {
		return packet[2 : 2+int(packet[1])], packet[2+int(packet[1]):]
	}
	r := NewReader(packet)
	_, body = r.Record()
	return body, r.Rest()
}

// Run returns the header of a packet's first record, and the length of the run that it starts: passels
// and retractions of one moment whose numbers rise. The length is 0 if the record is malformed.
func Run(packet []byte) (first Header, length int) {
	body, rest := split(packet)
	r := NewReader(body)
	first, tail := r.Header()
	if r.bad {
		return first, 0
	}
	round := body[roundOffset : len(body)-len(tail)]
	for last := first.Number; len(rest) > 0 && (Kind(rest[0]) == KindPassel || Kind(rest[0]) == KindRetraction); {
		next, after := split(rest)
		if len(next) < roundOffset+len(round) || [8]byte(next) != [8]byte(body) || next[roundOffset] != round[0] ||
			len(round) > 1 && !bytes.HasPrefix(next[roundOffset:], round) {
			break
		}
		number := binary.LittleEndian.Uint64(next[numberOffset:])
		if number <= last {
			break
		}
		last, rest = number, after
	}
	return first, len(packet) - len(rest)
}

// NextInRun takes the first record off a run that Run has measured. It returns what follows the
// record's header, which for a retraction is nothing.
func NextInRun(run []byte) (number uint64, passel, rest []byte) {
	body, rest := split(run)
	end := roundOffset
	for body[end] >= 0x80 {
		end++
	}
	return binary.LittleEndian.Uint64(body[numberOffset:]), body[end+1:], rest
}

// Passel reads what follows a passel's header. It reuses the storage of p.Shape.
func (r *Reader) Passel(p *Passel, classes, dims int) {
	p.Part, p.Class, p.Object = r.below(math.MaxInt32), r.below(classes), r.below(math.MaxInt32)
	p.Name, p.Shape, p.Values = r.bytes(), r.shape(p.Shape, dims), r.Rest()
}

// AppendValue appends the value of the attribute or parameter with that index in its class.
func AppendValue(b []byte, index int, data []byte) []byte {
	return appendBytes(appendInt(b, index), data)
}

// Value reads one value of a class with that many attributes or parameters.
func (r *Reader) Value(members int) (index int, data []byte) { return r.below(members), r.bytes() }
