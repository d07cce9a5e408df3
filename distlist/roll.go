package distlist

import (
	"encoding/binary"
	"iter"
	"math/bits"
	"slices"
)

// A Roll is an immutable set of listeners, and equal ones compare equal with ==. Unlike a stm.Set, its
// size follows how many members it has, not how high their numbers are.
type Roll struct {
	low  uint64 // a bit for each member below 64
	high string // the others in rising order, in four bytes each
}

const memberBytes = 4

func (r Roll) highMember(offset int) int {
	b := r.high[offset : offset+memberBytes]
	return int(b[0]) | int(b[1])<<8 | int(b[2])<<16 | int(b[3])<<24
}

// find returns the offset in high at which a member is, or belongs.
func (r Roll) find(member int) (offset int, found bool) {
	lo, hi := 0, len(r.high)/memberBytes
	for lo < hi {
		if mid := (lo + hi) / 2; r.highMember(mid*memberBytes) < member {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	offset = lo * memberBytes
	return offset, offset < len(r.high) && r.highMember(offset) == member
}

// Empty reports whether the roll has no member.
func (r Roll) Empty() bool { return r.low == 0 && r.high == "" }

// Len returns the number of members.
func (r Roll) Len() int { return bits.OnesCount64(r.low) + len(r.high)/memberBytes }

// Has reports whether a listener is a member.
func (r Roll) Has(listener int) bool {
	if listener < 64 {
		return r.low>>uint(listener)&1 != 0
	}
	_, found := r.find(listener)
	return found
}

// With returns the roll and a listener.
func (r Roll) With(listener int) Roll {
	if listener < 64 {
		r.low |= 1 << uint(listener)
	} else if offset, found := r.find(listener); !found {
		r.high = r.high[:offset] + string(binary.LittleEndian.AppendUint32(nil, uint32(listener))) + r.high[offset:]
	}
	return r
}

// Without returns the roll less a listener.
func (r Roll) Without(listener int) Roll {
	if listener < 64 {
		r.low &^= 1 << uint(listener)
	} else if offset, found := r.find(listener); found {
		r.high = r.high[:offset] + r.high[offset+memberBytes:]
	}
	return r
}

// Minus returns the members that are not in another roll.
func (r Roll) Minus(other Roll) Roll {
	if r.high != "" && other.high != "" {
		r.high = r.highMinus(other)
	}
	return Roll{r.low &^ other.low, r.high}
}

func (r Roll) highMinus(other Roll) string {
	kept := make([]byte, 0, 32*memberBytes)
	for i, j := 0, 0; i < len(r.high); i += memberBytes {
		for j < len(other.high) && other.highMember(j) < r.highMember(i) {
			j += memberBytes
		}
		if j == len(other.high) || other.highMember(j) != r.highMember(i) {
			kept = append(kept, r.high[i:i+memberBytes]...)
		}
	}
	if len(kept) == len(r.high) {
		return r.high
	}
	return string(kept)
}

// Union returns the members of either roll.
func (r Roll) Union(other Roll) Roll {
	if r.high == "" || other.high == "" {
		return Roll{r.low | other.low, r.high + other.high}
	}
	both, j := make([]byte, 0, 32*memberBytes), 0
	for i := 0; i < len(r.high); i += memberBytes {
		for ; j < len(other.high) && other.highMember(j) <= r.highMember(i); j += memberBytes {
			if other.highMember(j) != r.highMember(i) {
				both = append(both, other.high[j:j+memberBytes]...)
			}
		}
		both = append(both, r.high[i:i+memberBytes]...)
	}
	return Roll{r.low | other.low, string(append(both, other.high[j:]...))}
}

// All yields the members in rising order.
func (r Roll) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for low, offset := r.low, 0; low != 0 || offset < len(r.high); {
			member := bits.TrailingZeros64(low)
			if low != 0 {
				low &= low - 1
			} else {
				member, offset = r.highMember(offset), offset+memberBytes
			}
			if !yield(member) {
				return
			}
		}
	}
}

// A RollBuilder gathers listeners, in any order and perhaps more than once. The zero value is empty.
type RollBuilder struct {
	low     uint64
	high    []uint32
	encoded []byte
}

// Add adds a listener.
func (b *RollBuilder) Add(listener int) {
	if listener < 64 {
		b.low |= 1 << uint(listener)
	} else {
		b.high = append(b.high, uint32(listener))
	}
}

// Take returns the roll, and empties the builder. It allocates nothing if the roll is the likely one.
func (b *RollBuilder) Take(likely Roll) Roll {
	r := Roll{low: b.low}
	b.low = 0
	if len(b.high) > 0 {
		r.high = b.takeHigh(likely.high)
	}
	return r
}

func (b *RollBuilder) takeHigh(likely string) string {
	slices.Sort(b.high)
	b.encoded = b.encoded[:0]
	for _, member := range slices.Compact(b.high) {
		b.encoded = binary.LittleEndian.AppendUint32(b.encoded, member)
	}
	b.high = b.high[:0]
	if string(b.encoded) == likely {
		return likely
	}
	return string(b.encoded)
}
