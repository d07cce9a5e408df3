package wire

import (
	"encoding/binary"
	"math"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/lbts"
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
	return h, r.rest()
}

// Passel reads what follows a passel's header. It reuses the storage of p.Shape.
func (r *Reader) Passel(p *Passel, classes, dims int) {
	p.Part, p.Class, p.Object = r.below(math.MaxInt32), r.below(classes), r.below(math.MaxInt32)
	p.Name, p.Shape, p.Values = r.bytes(), r.shape(p.Shape, dims), r.rest()
}

// AppendValue appends the value of the attribute or parameter with that index in its class.
func AppendValue(b []byte, index int, data []byte) []byte {
	return appendBytes(appendInt(b, index), data)
}

// Value reads one value of a class with that many attributes or parameters.
func (r *Reader) Value(members int) (index int, data []byte) { return r.below(members), r.bytes() }
