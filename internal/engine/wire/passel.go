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
	b = binary.LittleEndian.AppendUint32(b, uint32(p.Object))
	b = appendInt(appendInt(appendInt(appendInt(b, p.Part), p.Class), len(p.Name)), len(p.Shape))
	return append(appendRanges(append(b, p.Name...), p.Shape), p.Values...)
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

// Decode reads what follows a passel's header. It reuses the storage of p.Shape.
func (p *Passel) Decode(b []byte, classes, dims int) error {
	if len(b) < 8 {
		return ErrMalformed
	}
	object := binary.LittleEndian.Uint32(b)
	var nameBytes, ranges int
	if binary.LittleEndian.Uint32(b[4:])&0x80808080 == 0 { // four short numbers
		p.Part, p.Class, nameBytes, ranges, b = int(b[4]), int(b[5]), int(b[6]), int(b[7]), b[8:]
	} else {
		r := NewReader(b[4:])
		p.Part, p.Class, nameBytes, ranges = r.below(math.MaxInt32), r.below(classes), r.below(maxCount), r.below(maxCount)
		if b = r.Rest(); r.bad {
			return ErrMalformed
		}
	}
	shapeEnd := nameBytes + rangeBytes*ranges
	if p.Class >= classes || object > math.MaxInt32 || shapeEnd > len(b) || ranges != dims && ranges%dims != 0 {
		return ErrMalformed
	}
	p.Object, p.Name, p.Values = int(object), b[:nameBytes], b[shapeEnd:]
	if p.Shape = decodeRanges(p.Shape, b[nameBytes:shapeEnd]); len(p.Shape) != ranges {
		return ErrMalformed
	}
	return nil
}

// AppendValue appends the value of the attribute or parameter with that index in its class.
func AppendValue(b []byte, index int, data []byte) []byte {
	return appendBytes(appendInt(b, index), data)
}

// NextValue takes the first value off some of a class with that many attributes or parameters. The index
// is negative if the value is malformed.
func NextValue(values []byte, members int) (index int, data, rest []byte) {
	if len(values) >= 2 && values[0]|values[1] < 0x80 { // two short numbers
		if index, end := int(values[0]), 2+int(values[1]); index < members && end <= len(values) {
			return index, values[2:end], values[end:]
		}
	}
	r := NewReader(values)
	if index, data = r.below(members), r.bytes(); r.bad {
		return -1, nil, nil
	}
	return index, data, r.Rest()
}
