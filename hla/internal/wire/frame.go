// Package wire reads and writes the frames and messages of HLA 4's Federate Protocol.
package wire

import (
	"encoding/binary"
	"fmt"
	"io"
)

// A FrameType says what a frame's payload is.
type FrameType uint32

// The types of frame.
const (
	NewSession       FrameType = 1
	NewSessionStatus FrameType = 2
	Heartbeat        FrameType = 3
	HeartbeatAnswer  FrameType = 4
	Terminate        FrameType = 5
	Terminated       FrameType = 6
	Resume           FrameType = 10
	ResumeStatus     FrameType = 11
	CallRequest      FrameType = 20
	CallResponse     FrameType = 21
	CallbackRequest  FrameType = 22
	CallbackResponse FrameType = 23
)

// A Sequence numbers the frames of one direction, from 0 to 2^31-1 and round again.
type Sequence uint32

// NoSequence stands where there is no number.
const NoSequence Sequence = 1 << 31

// Next returns the number of the following frame.
func (s Sequence) Next() Sequence { return (s + 1) % NoSequence }

// After reports whether s is later than t, given that they are less than half a turn apart. Every
// number is later than none.
func (s Sequence) After(t Sequence) bool {
	if s >= NoSequence || t >= NoSequence {
		return s < NoSequence
	}
	return s != t && (s-t)%NoSequence < NoSequence/2
}

// HeaderBytes is the size of a header. Its numbers are big-endian:
//
//	| frame length 4 | sequence 4 | session 8 | last received 4 | type 4 |
const HeaderBytes = 24

// A Header starts every frame.
type Header struct {
	Sequence Sequence
	Session  uint64
	Received Sequence // the last that the sender has had from its peer
	Type     FrameType
}

// Append appends the header of a frame with so long a payload.
func (h Header) Append(b []byte, payloadBytes int) []byte {
	b = binary.BigEndian.AppendUint32(b, uint32(HeaderBytes+payloadBytes))
	b = binary.BigEndian.AppendUint32(b, uint32(h.Sequence))
	b = binary.BigEndian.AppendUint64(b, h.Session)
	b = binary.BigEndian.AppendUint32(b, uint32(h.Received))
	return binary.BigEndian.AppendUint32(b, uint32(h.Type))
}

// AppendControl appends a whole frame whose payload is numbers.
func (h Header) AppendControl(b []byte, numbers ...uint32) []byte {
	b = h.Append(b, 4*len(numbers))
	for _, n := range numbers {
		b = binary.BigEndian.AppendUint32(b, n)
	}
	return b
}

// CutFrame splits off the first frame of b, which must be whole.
func CutFrame(b []byte) (h Header, payload, rest []byte) {
	size := binary.BigEndian.Uint32(b)
	return Header{
		Sequence: Sequence(binary.BigEndian.Uint32(b[4:])),
		Session:  binary.BigEndian.Uint64(b[8:]),
		Received: Sequence(binary.BigEndian.Uint32(b[16:])),
		Type:     FrameType(binary.BigEndian.Uint32(b[20:])),
	}, b[HeaderBytes:size:size], b[size:]
}

// A SizeError is a frame length that no peer in good order sends. The stream is lost after it.
type SizeError struct{ Bytes, Limit int64 }

func (e *SizeError) Error() string {
	return fmt.Sprintf("a frame of %d bytes; one may have from %d to %d", e.Bytes, HeaderBytes, e.Limit)
}

const readBytes = 64 << 10

// A FrameReader cuts a stream into frames. It grows with the bytes that have come, never with the
// length that a header claims.
type FrameReader struct {
	Source io.Reader
	Limit  int // on a frame's bytes

	buffer []byte
	unread []byte // the tail of buffer
}

// Ready reports whether Next will return a frame without reading.
func (r *FrameReader) Ready() bool {
	return len(r.unread) >= HeaderBytes && int64(len(r.unread)) >= r.claimed()
}

func (r *FrameReader) claimed() int64 { return int64(binary.BigEndian.Uint32(r.unread)) }

// Next returns the next frame. Its payload lasts until the next call.
func (r *FrameReader) Next() (h Header, payload []byte, err error) {
	for {
		if len(r.unread) >= 4 && (r.claimed() < HeaderBytes || r.claimed() > int64(r.Limit)) {
			return h, nil, &SizeError{r.claimed(), int64(r.Limit)}
		}
		if r.Ready() {
			h, payload, r.unread = CutFrame(r.unread)
			return h, payload, nil
		}
		if err := r.fill(); err != nil {
			return h, nil, err
		}
	}
}

func (r *FrameReader) fill() error {
	kept := len(r.unread)
	if kept == len(r.buffer) || kept == 0 && len(r.buffer) > readBytes {
		r.buffer = make([]byte, max(readBytes, 2*kept))
	}
	if kept > 0 && &r.unread[0] != &r.buffer[0] {
		copy(r.buffer, r.unread)
	}
	n, err := io.ReadAtLeast(r.Source, r.buffer[kept:], 1)
	r.unread = r.buffer[:kept+n]
	return err
}
