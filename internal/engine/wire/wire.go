// Package wire encodes the records that federates send each other.
//
// A packet is a sequence of records, each a kind, a length and a body. Decoding never trusts its
// input: a malformed body sets the Reader's error and yields zero values.
package wire

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/stm"
)

// Version changes whenever a record's layout or meaning does.
const Version = 1

const (
	rangeBytes = 16
	maxCount   = math.MaxInt32 / rangeBytes // above any length or number of things in a packet
)

// A Kind says what a record holds.
type Kind byte

// The kinds of record.
const (
	KindPassel Kind = iota + 1
	KindRetraction
	KindListener
	KindFlips
	KindViews
	KindReport
	KindMembership
)

// ErrMalformed is the error of a Reader that met bytes which no federate writes.
var ErrMalformed = errors.New("malformed record")

// AppendRecord appends a record to a packet.
func AppendRecord(packet []byte, kind Kind, body []byte) []byte {
	return appendBytes(append(packet, byte(kind)), body)
}

func appendInt(b []byte, n int) []byte { return binary.AppendUvarint(b, uint64(n)) }

func appendTime(b []byte, t stm.Time) []byte { return binary.LittleEndian.AppendUint64(b, uint64(t)) }

func appendBytes(b, data []byte) []byte { return append(appendInt(b, len(data)), data...) }

func appendSet(b []byte, s stm.Set) []byte {
	b = appendInt(b, s.Len())
	for member := range s.All() {
		b = appendInt(b, member)
	}
	return b
}

func appendShape(b []byte, s interest.Shape) []byte { return appendRanges(appendInt(b, len(s)), s) }

func appendRanges(b []byte, s interest.Shape) []byte {
	for _, r := range s {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(r.Lo))
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(r.Hi))
	}
	return b
}

// A Reader decodes a packet or a record's body. What it returns may point into those bytes.
type Reader struct {
	data []byte
	at   int
	bad  bool
}

// NewReader returns a Reader of data.
func NewReader(data []byte) Reader { return Reader{data: data} }

// More reports whether anything is left to read.
func (r *Reader) More() bool { return r.at < len(r.data) }

// Err returns ErrMalformed if any read has failed.
func (r *Reader) Err() error {
	if r.bad {
		return ErrMalformed
	}
	return nil
}

// Record reads a packet's next record.
func (r *Reader) Record() (Kind, []byte) { return Kind(r.below(256)), r.bytes() }

func (r *Reader) fail() { r.at, r.bad = len(r.data), true }

func (r *Reader) uvarint() (n uint64) {
	for i, shift := r.at, uint(0); i < len(r.data) && shift < 64; i, shift = i+1, shift+7 {
		b := r.data[i]
		if n |= uint64(b&0x7f) << (shift & 63); b < 0x80 {
			r.at = i + 1
			return n
		}
	}
	r.fail()
	return 0
}

// below reads a number less than limit.
func (r *Reader) below(limit int) int {
	if r.at < len(r.data) {
		if b := int(r.data[r.at]); b < 0x80 && b < limit {
			r.at++
			return b
		}
	}
	if n := r.uvarint(); n < uint64(limit) {
		return int(n)
	}
	r.fail()
	return 0
}

func (r *Reader) take(n int) []byte {
	if n > len(r.data)-r.at {
		r.fail()
		return nil
	}
	r.at += n
	return r.data[r.at-n : r.at : r.at]
}

func (r *Reader) bytes() []byte { return r.take(r.below(maxCount)) }

// Rest reads all that is left.
func (r *Reader) Rest() []byte { return r.take(len(r.data) - r.at) }

func (r *Reader) word() uint64 {
	if len(r.data)-r.at < 8 {
		r.fail()
		return 0
	}
	r.at += 8
	return binary.LittleEndian.Uint64(r.data[r.at-8:])
}

func (r *Reader) stamp() stm.Time {
	if t := r.word(); t <= uint64(stm.MaxTime) {
		return stm.Time(t)
	}
	r.fail()
	return 0
}

func (r *Reader) set(limit int) (s stm.Set) {
	for range r.below(limit + 1) {
		s = s.With(r.below(limit))
	}
	return s
}

func (r *Reader) shape(dims int) interest.Shape {
	ranges := r.below(maxCount)
	shape := decodeRanges(nil, r.take(rangeBytes*ranges))
	if len(shape) != ranges || ranges%dims != 0 {
		r.fail()
		return nil
	}
	return shape
}

// decodeRanges reads into the storage of buffer, and stops at a range that is out of order.
func decodeRanges(buffer interest.Shape, raw []byte) interest.Shape {
	shape := slices.Grow(buffer[:0], len(raw)/rangeBytes)[:len(raw)/rangeBytes]
	for i := range shape {
		b := (*[rangeBytes]byte)(raw[i*rangeBytes:])
		r := &shape[i]
		r.Lo, r.Hi = math.Float64frombits(binary.LittleEndian.Uint64(b[:])), math.Float64frombits(binary.LittleEndian.Uint64(b[8:]))
		if ordered := r.Lo <= r.Hi; !ordered {
			return shape[:i]
		}
	}
	return shape
}
