package replay

import (
	"cmp"
	"encoding/binary"
	"math"

	"github.com/cespare/xxhash/v2"
)

// fingerprint tells one trace from another among the processes of a run. It rounds the positions,
// as processors may differ in the last bit of a projection.
func (p *Plan) fingerprint() uint64 {
	if p.Fingerprint != 0 {
		return p.Fingerprint
	}
	return p.hashTrace(func(x float64) float64 { return float64(float32(x)) })
}

// checksum ties a checkpoint to its trace. Every bit counts, since it counts in the digest.
func (p *Plan) checksum() uint64 {
	if p.Checksum != 0 {
		return p.Checksum
	}
	return p.hashTrace(func(x float64) float64 { return x })
}

// hashTrace never returns 0. Stored checkpoints depend on its result.
func (p *Plan) hashTrace(round func(float64) float64) uint64 {
	hash := xxhash.New()
	var b []byte
	put := func(numbers ...int64) {
		for _, n := range numbers {
			b = binary.LittleEndian.AppendUint64(b, uint64(n))
		}
	}
	bits := func(x float64) int64 { return int64(math.Float64bits(round(x))) }
	for i := range p.Tracks {
		t := &p.Tracks[i]
		put(int64(p.Owners[i]), int64(len(t.ID)), int64(len(t.Fixes)), int64(len(t.Life)))
		b = append(b, t.ID...)
		for _, f := range t.Fixes {
			put(f.At, bits(f.X), bits(f.Y), bits(f.Z))
		}
		for _, span := range t.Life {
			put(span.From, span.Until)
		}
		_, _ = hash.Write(b) // it cannot fail
		b = b[:0]
	}
	return cmp.Or(hash.Sum64(), 1)
}
