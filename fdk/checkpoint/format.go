package checkpoint

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math"
)

// Every blob, in every version, has this envelope. The checksum is CRC-32C of all before it.
//
//	"SDDMCKPT"  version:1  body  checksum:4
//
// In version 1 numbers are unsigned varints, and a text or list starts with its length:
//
//	parts:   hash of the identity, time, last, list of (federate, data)
//	commit:  time, list of identity lines, list of federates, list of (blob name, checksum)
const (
	magic         = "SDDMCKPT"
	formatVersion = 1
	checksumBytes = 4
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// A bundle is the parts that share a blob.
type bundle struct {
	identity string // a hash
	at       int64
	last     bool
	parts    []Part // without rosters
}

// A record commits a cut.
type record struct {
	at               int64
	identity, roster []string
	bundles          []reference
}

type reference struct {
	name     string
	checksum uint32
}

func hashOf(identity []string) string {
	sum := sha256.Sum256(appendTexts(nil, identity))
	return string(sum[:16])
}

func appendNumber[N int | int64 | uint32](b []byte, n N) []byte {
	return binary.AppendUvarint(b, uint64(n))
}

func appendText[T string | []byte](b []byte, text T) []byte {
	return append(appendNumber(b, len(text)), text...)
}

func appendTexts(b []byte, texts []string) []byte {
	b = appendNumber(b, len(texts))
	for _, text := range texts {
		b = appendText(b, text)
	}
	return b
}

func beginBlob(buffer []byte) []byte { return append(append(buffer[:0], magic...), formatVersion) }

func seal(b []byte) []byte { return binary.LittleEndian.AppendUint32(b, crc32.Checksum(b, castagnoli)) }

// checksumOf is for a blob that has been sealed or unsealed.
func checksumOf(b []byte) uint32 { return binary.LittleEndian.Uint32(b[len(b)-checksumBytes:]) }

func unseal(b []byte) (*reader, error) {
	end := len(b) - checksumBytes
	if end <= len(magic) || string(b[:len(magic)]) != magic || crc32.Checksum(b[:end], castagnoli) != checksumOf(b) {
		return nil, ErrDamaged
	}
	if version := b[len(magic)]; version != formatVersion {
		return nil, fmt.Errorf("%w: it has version %d, and this program reads version %d", ErrVersion, version, formatVersion)
	}
	return &reader{rest: b[len(magic)+1 : end]}, nil
}

// encode overwrites the buffer, or replaces it if that is too small.
func (b *bundle) encode(buffer []byte) []byte {
	size, last := 64, 0
	for _, p := range b.parts {
		size += len(p.Federate) + len(p.Data) + 2*binary.MaxVarintLen64
	}
	if cap(buffer) < size {
		buffer = make([]byte, 0, size+size/8)
	}
	if b.last {
		last = 1
	}
	out := appendNumber(appendText(beginBlob(buffer), b.identity), b.at)
	out = appendNumber(appendNumber(out, last), len(b.parts))
	for _, p := range b.parts {
		out = appendText(appendText(out, p.Federate), p.Data)
	}
	return seal(out)
}

// decodeBundle returns parts that refer to data.
func decodeBundle(data []byte) (*bundle, error) {
	r, err := unseal(data)
	if err != nil {
		return nil, err
	}
	b := &bundle{identity: r.text(), at: int64(r.upTo(math.MaxInt64)), last: r.upTo(1) == 1}
	for range r.count() {
		b.parts = append(b.parts, Part{Federate: r.text(), At: b.at, Last: b.last, Data: r.bytes()})
	}
	return b, r.finish()
}

func (c *record) encode() []byte {
	out := appendTexts(appendTexts(appendNumber(beginBlob(nil), c.at), c.identity), c.roster)
	out = appendNumber(out, len(c.bundles))
	for _, ref := range c.bundles {
		out = appendNumber(appendText(out, ref.name), ref.checksum)
	}
	return seal(out)
}

func decodeRecord(data []byte) (*record, error) {
	r, err := unseal(data)
	if err != nil {
		return nil, err
	}
	c := &record{at: int64(r.upTo(math.MaxInt64)), identity: r.texts(), roster: r.texts()}
	for range r.count() {
		ref := reference{name: r.text(), checksum: uint32(r.upTo(math.MaxUint32))}
		_, ours := parseName(ref.name) // a record must not lead out of its place
		r.require(ours)
		c.bundles = append(c.bundles, ref)
	}
	return c, r.finish()
}

// A reader yields zeros from the first field that is cut short or out of range.
type reader struct {
	rest    []byte
	damaged bool
}

func (r *reader) require(ok bool) {
	if !ok {
		r.rest, r.damaged = nil, true
	}
}

func (r *reader) upTo(limit uint64) uint64 {
	v, n := binary.Uvarint(r.rest)
	r.require(n > 0 && v <= limit)
	if r.damaged {
		return 0
	}
	r.rest = r.rest[n:]
	return v
}

// count reads a length, which is at most the bytes that follow it.
func (r *reader) count() int {
	n := int(r.upTo(math.MaxInt))
	r.require(n <= len(r.rest))
	return min(n, len(r.rest))
}

func (r *reader) bytes() []byte {
	n := r.count()
	b := r.rest[:n:n]
	r.rest = r.rest[n:]
	return b
}

func (r *reader) text() string { return string(r.bytes()) }

func (r *reader) texts() []string {
	var texts []string
	for range r.count() {
		texts = append(texts, r.text())
	}
	return texts
}

func (r *reader) finish() error {
	if r.damaged || len(r.rest) > 0 {
		return ErrDamaged
	}
	return nil
}
