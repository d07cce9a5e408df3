package stm

import (
	"bytes"
	"iter"
	"math/bits"
)

// A Set is an immutable set of small non-negative integers: federates, listeners or attributes.
// The zero Set is empty, and equal sets compare equal with ==. Members below 64 cost no allocation.
type Set struct {
	low  uint64
	high string // a bitmap of the members from 64 on, with no zero byte at its end
}

// SetOf returns the set of the given members.
func SetOf(members ...int) Set {
	var low uint64
	var high []byte
	for _, m := range members {
		if m < 64 {
			low |= 1 << uint(m)
			continue
		}
		high = append(high, make([]byte, max(0, m/8-7-len(high)))...)
		high[m/8-8] |= 1 << (m % 8)
	}
	return Set{low, string(high)}
}

// With returns s and member.
func (s Set) With(member int) Set {
	if member < 64 {
		s.low |= 1 << uint(member)
		return s
	}
	return s.withHigh(member)
}

func (s Set) withHigh(member int) Set {
	high := make([]byte, max(len(s.high), member/8-7))
	copy(high, s.high)
	high[member/8-8] |= 1 << (member % 8)
	return Set{s.low, string(high)}
}

// Without returns s less member.
func (s Set) Without(member int) Set { return s.Minus(Set{}.With(member)) }

// Has reports whether member is in s.
func (s Set) Has(member int) bool {
	if member < 64 {
		return s.low>>uint(member)&1 != 0
	}
	return member/8-8 < len(s.high) && s.high[member/8-8]>>(member%8)&1 != 0
}

// Empty reports whether s has no member.
func (s Set) Empty() bool { return s.low == 0 && s.high == "" }

// Len returns the number of members.
func (s Set) Len() int {
	n := bits.OnesCount64(s.low)
	for i := range len(s.high) {
		n += bits.OnesCount8(s.high[i])
	}
	return n
}

// Union returns the members of either set.
func (s Set) Union(t Set) Set {
	if t.high != "" {
		s.high = unite(s.high, t.high)
	}
	return Set{s.low | t.low, s.high}
}

// Minus returns the members of s that are not in t.
func (s Set) Minus(t Set) Set {
	if s.high != "" {
		s.high = and(s.high, t.high, 0xff)
	}
	return Set{s.low &^ t.low, s.high}
}

// Intersect returns the members of both sets.
func (s Set) Intersect(t Set) Set {
	if s.high != "" {
		s.high = and(s.high, t.high, 0)
	}
	return Set{s.low & t.low, s.high}
}

// Covers reports whether every member of t is in s.
func (s Set) Covers(t Set) bool {
	if t.low&^s.low != 0 || len(t.high) > len(s.high) {
		return false
	}
	for i := range len(t.high) {
		if t.high[i]&^s.high[i] != 0 {
			return false
		}
	}
	return true
}

// Meets reports whether the sets share a member.
func (s Set) Meets(t Set) bool {
	if s.low&t.low != 0 {
		return true
	}
	for i := range min(len(s.high), len(t.high)) {
		if s.high[i]&t.high[i] != 0 {
			return true
		}
	}
	return false
}

// All yields the members in rising order.
func (s Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for word, base, next := s.low, 0, 0; ; next++ {
			for ; word != 0; word &= word - 1 {
				if !yield(base + bits.TrailingZeros64(word)) {
					return
				}
			}
			if next == len(s.high) {
				return
			}
			word, base = uint64(s.high[next]), 64+8*next
		}
	}
}

func unite(a, b string) string {
	if len(a) < len(b) {
		a, b = b, a
	}
	out := []byte(a)
	for i := range len(b) {
		out[i] |= b[i]
	}
	return string(out)
}

// and returns a AND (b XOR invert).
func and(a, b string, invert byte) string {
	out := []byte(a)
	for i := range out {
		if i < len(b) {
			out[i] &= b[i] ^ invert
		} else {
			out[i] &= invert
		}
	}
	return string(bytes.TrimRight(out, "\x00"))
}
