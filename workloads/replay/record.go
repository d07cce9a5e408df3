package replay

import (
	"encoding/binary"
	"errors"
)

// A Delivery is an update that a federate received.
type Delivery struct {
	Instant uint32 // its time, in periods
	Entity  uint32 // its place in the plan's tracks
}

// A record is a federate's deliveries after those that went unrecorded. The first packedCount of
// them are in packed too, so that a checkpoint encodes only the new ones.
type record struct {
	unrecorded  unrecorded
	deliveries  []Delivery
	packed      []byte
	packedCount int
}

// unrecorded stands for the deliveries of the first instants, when a run that records has resumed
// from a checkpoint of one that did not.
type unrecorded struct {
	Instants int64
	Digest   uint64
}

func (r *record) add(instant int64, entity int) {
	r.deliveries = append(r.deliveries, Delivery{uint32(instant), uint32(entity)})
}

// pack returns the deliveries as two signed varints each: the differences from the one before.
func (r *record) pack() []byte {
	for ; r.packedCount < len(r.deliveries); r.packedCount++ {
		d, before := r.deliveries[r.packedCount], Delivery{}
		if r.packedCount > 0 {
			before = r.deliveries[r.packedCount-1]
		}
		r.packed = binary.AppendVarint(r.packed, int64(d.Instant)-int64(before.Instant))
		r.packed = binary.AppendVarint(r.packed, int64(d.Entity)-int64(before.Entity))
	}
	return r.packed
}

// unpack fills an empty record with what pack returned.
func (r *record) unpack(packed []byte, entities int) error {
	var at [2]int64 // instant and entity
	for rest := packed; len(rest) > 0; {
		for i := range at {
			difference, n := binary.Varint(rest)
			if n <= 0 {
				return errors.New("its deliveries are cut short")
			}
			at[i], rest = at[i]+difference, rest[n:]
		}
		if at[1] < 0 || at[1] >= int64(entities) {
			return errors.New("a delivery names no entity of this trace")
		}
		r.add(at[0], int(at[1]))
	}
	r.packed, r.packedCount = packed, len(r.deliveries)
	return nil
}
