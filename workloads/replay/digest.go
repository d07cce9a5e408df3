package replay

import (
	"encoding/binary"

	"github.com/cespare/xxhash/v2"
)

// A digest is the XXH64 of a federate's deliveries, each as its time in microseconds and its entity's
// place in the order of ids (eight bytes each, little-endian), then its payload.
type digest struct {
	hash    *xxhash.Digest
	pending [64 * deliveryBytes]byte
	filled  int
}

const payloadBytes, deliveryBytes = 24, 16 + payloadBytes

func newDigest() *digest { return &digest{hash: xxhash.New()} }

func (d *digest) add(at int64, entity int, payload *[payloadBytes]byte) {
	b := (*[deliveryBytes]byte)(d.pending[d.filled:])
	binary.LittleEndian.PutUint64(b[:], uint64(at))
	binary.LittleEndian.PutUint64(b[8:], uint64(entity))
	for i := 0; i < payloadBytes; i += 8 {
		binary.LittleEndian.PutUint64(b[16+i:], binary.LittleEndian.Uint64(payload[i:]))
	}
	if d.filled += deliveryBytes; d.filled == len(d.pending) {
		d.flush()
	}
}

func (d *digest) flush() {
	_, _ = d.hash.Write(d.pending[:d.filled]) // it cannot fail
	d.filled = 0
}

func (d *digest) sum() uint64 {
	d.flush()
	return d.hash.Sum64()
}

// fingerprint tells one trace from another. It rounds the positions, as processors may differ in the
// last bit of a projection.
func (p *Plan) fingerprint() uint64 {
	if p.Fingerprint != 0 {
		return p.Fingerprint
	}
	var payload [payloadBytes]byte
	d := newDigest()
	for i := range p.Tracks {
		for _, f := range p.Tracks[i].Fixes {
			appendPosition(payload[:0], float64(float32(f.X)), float64(float32(f.Y)), float64(p.Owners[i]))
			d.add(f.At, i, &payload)
		}
	}
	return d.sum()
}

// combine returns the XXH64 of the federates' digests, in order.
func combine(outcomes []Outcome) uint64 {
	var b []byte
	for i := range outcomes {
		b = binary.LittleEndian.AppendUint64(b, outcomes[i].Digest)
	}
	return xxhash.Sum64(b)
}
