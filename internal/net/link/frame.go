package link

import (
	"encoding/binary"
	"errors"
	"hash/crc32"

	"github.com/sddm/sddm/internal/net/transport"
)

// The envelope, the introduction that opens a hello, and the refusal are the same in every version,
// so that processes of different versions can tell each other apart by name. See docs/wire.md.
const (
	wireVersion   = 2
	magic         = "SD"
	headerBytes   = len(magic) + 1 + 1 + 8
	checksumBytes = 4
)

type kind byte

const (
	kindHello kind = iota + 1
	kindRefusal
	kindData
	kindStatus
	kindVerdict
	kindFragment
)

var (
	errForeign = errors.New("not a frame of this protocol")
	errDamaged = errors.New("damaged frame")
)

// A frame is a message and the process that it comes from.
type frame struct {
	version byte
	from    transport.Peer
	message message
}

// A message is a *hello, *refusal, *verdict, *data, *status or *fragment.
type message interface {
	kind() kind
	appendTo(b []byte) []byte
}

func (f frame) encode() []byte {
	size := 128
	if d, ok := f.message.(*data); ok {
		size = dataFrameBytes(len(d.marks)) + len(d.body)
	}
	b := append(make([]byte, 0, size), magic...)
	b = append(b, f.version, byte(f.message.kind()))
	b = appendPeer(b, f.from)
	b = f.message.appendTo(b)
	return binary.LittleEndian.AppendUint32(b, crc32.ChecksumIEEE(b))
}

// decode parses b, to which the frame goes on referring.
func decode(b []byte) (frame, error) {
	end := len(b) - checksumBytes
	if end < headerBytes || string(b[:len(magic)]) != magic {
		return frame{}, errForeign
	}
	if crc32.ChecksumIEEE(b[:end]) != binary.LittleEndian.Uint32(b[end:]) {
		return frame{}, errDamaged
	}
	r := reader{rest: b[len(magic):end:end]}
	version, k := r.byte(), kind(r.byte())
	f := frame{version: version, from: r.peer()}
	switch {
	case k == kindRefusal:
		f.message = readRefusal(&r)
	case k == kindHello && version != wireVersion:
		f.message = &hello{introduction: readIntroduction(&r)}
		r.rest = nil
	case version != wireVersion:
		return frame{}, errForeign
	case k == kindHello:
		f.message = readHello(&r)
	case k == kindData:
		f.message = readData(&r)
	case k == kindStatus:
		f.message = readStatus(&r)
	case k == kindVerdict:
		f.message = readVerdict(&r)
	case k == kindFragment:
		f.message = readFragment(&r)
	default:
		return frame{}, errForeign
	}
	if r.damaged || len(r.rest) > 0 || f.from == 0 {
		return frame{}, errDamaged
	}
	return f, nil
}

// A reader yields zeros from the first field that is cut short or out of range.
type reader struct {
	rest    []byte
	damaged bool
}

func (r *reader) require(ok bool) bool {
	if !ok {
		r.rest, r.damaged = nil, true
	}
	return ok
}

func (r *reader) bytes(n int) []byte {
	if !r.require(n <= len(r.rest)) {
		return nil
	}
	b := r.rest[:n]
	r.rest = r.rest[n:]
	return b
}

func (r *reader) byte() byte {
	if b := r.bytes(1); b != nil {
		return b[0]
	}
	return 0
}

func (r *reader) fixed64() uint64 {
	if b := r.bytes(8); b != nil {
		return binary.LittleEndian.Uint64(b)
	}
	return 0
}

func (r *reader) upTo(limit uint64) uint64 {
	v, n := binary.Uvarint(r.rest)
	if !r.require(n > 0 && v <= limit) {
		return 0
	}
	r.rest = r.rest[n:]
	return v
}

// counter leaves room for sums that do not overflow.
func (r *reader) counter() uint64 { return r.upTo(1 << 62) }

func (r *reader) peer() transport.Peer { return transport.Peer(r.fixed64()) }

func (r *reader) flag() bool { return r.upTo(1) == 1 }

// count reads the length of a list whose items take at least itemBytes each, so that a short frame
// cannot claim much memory.
func (r *reader) count(itemBytes int) int { return int(r.upTo(uint64(len(r.rest) / itemBytes))) }

func (r *reader) text() string { return string(r.bytes(r.count(1))) }

func appendInt(b []byte, n int) []byte { return binary.AppendUvarint(b, uint64(n)) }

func appendPeer(b []byte, p transport.Peer) []byte {
	return binary.LittleEndian.AppendUint64(b, uint64(p))
}

func appendFlag(b []byte, set bool) []byte {
	if set {
		return append(b, 1)
	}
	return append(b, 0)
}

func appendText(b []byte, s string) []byte { return append(appendInt(b, len(s)), s...) }
