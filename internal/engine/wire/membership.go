package wire

import "encoding/binary"

// AppendMembership appends the body of a record that asks its receiver to join or leave a group.
func AppendMembership(b []byte, key uint64, join bool) []byte {
	if b = binary.LittleEndian.AppendUint64(b, key); join {
		return append(b, 1)
	}
	return append(b, 0)
}

// Membership reads a request to join or leave a group.
func (r *Reader) Membership() (key uint64, join bool) { return r.word(), r.below(2) == 1 }
