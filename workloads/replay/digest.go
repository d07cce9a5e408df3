package replay

import (
	"encoding/binary"

	"github.com/cespare/xxhash/v2"
)

// A digest is the XXH64 of a federate's deliveries, each as its time in microseconds and its entity's
// place in the order of ids (eight bytes each, little-endian), then its payload.
type digest struct {
	hash    *xxhash.Digest
	pending []byte
}

func newDigest() *digest { return &digest{hash: xxhash.New()} }

func (d *digest) add(at int64, entity int, payload []byte) {
	b := binary.LittleEndian.AppendUint64(d.pending, uint64(at))
	if d.pending = append(binary.LittleEndian.AppendUint64(b, uint64(entity)), payload...); len(d.pending) >= 2048 {
		d.flush()
	}
}

func (d *digest) flush() {
	_, _ = d.hash.Write(d.pending) // it cannot fail
	d.pending = d.pending[:0]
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
