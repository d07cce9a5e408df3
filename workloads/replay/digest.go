package replay

import (
	"encoding/binary"

	"github.com/cespare/xxhash/v2"
)

// A digest is the XXH64 of a federate's deliveries, each as its time in microseconds and its entity's
// place in the order of ids (eight bytes each, little-endian), then its payload. The latest wait in
// pending, which is never full.
type digest struct {
	hash    xxhash.Digest
	pending [64 * deliveryBytes]byte
	filled  int
}

const positionBytes, deliveryBytes = 24, 16 + positionBytes

func newDigest() *digest {
	d := new(digest)
	d.hash.Reset()
	return d
}

// addPosition is add for the usual payload, without a call for each.
func (d *digest) addPosition(at int64, entity int, payload *[positionBytes]byte) {
	b := (*[deliveryBytes]byte)(d.pending[d.filled:])
	binary.LittleEndian.PutUint64(b[:], uint64(at))
	binary.LittleEndian.PutUint64(b[8:], uint64(entity))
	for i := 0; i < positionBytes; i += 8 {
		binary.LittleEndian.PutUint64(b[16+i:], binary.LittleEndian.Uint64(payload[i:]))
	}
	d.filled += deliveryBytes
	if d.filled == len(d.pending) {
		d.flush()
	}
}

func (d *digest) add(at int64, entity int, payload []byte) {
	d.flush()
	b := binary.LittleEndian.AppendUint64(d.pending[:0], uint64(at))
	b = binary.LittleEndian.AppendUint64(b, uint64(entity))
	_, _ = d.hash.Write(append(b, payload...)) // it cannot fail
}

func (d *digest) flush() {
	_, _ = d.hash.Write(d.pending[:d.filled]) // it cannot fail
	d.filled = 0
}

func (d *digest) sum() uint64 {
	d.flush()
	return d.hash.Sum64()
}

// combine returns the XXH64 of the federates' digests, in order.
func combine(outcomes []Outcome) uint64 {
	var b []byte
	for i := range outcomes {
		b = binary.LittleEndian.AppendUint64(b, outcomes[i].Digest)
	}
	return xxhash.Sum64(b)
}
