package interest

import "math"

// An outline is how far an extent's first two ranges reach, up and down, in a few bits: a word for each range,
// with the rank of Hi in one half and that of -Lo in the other. The zero outline reaches nothing.
type outline [2]uint64

// A gauge is what an outline must reach to overlap some extent. Adding the two sets the top bit of each half
// in which it does, so four comparisons take two additions and no branch.
type gauge [2]uint64

const (
	ones   = 1<<32 | 1
	guards = ones << 31
)

// rank rounds a number to 31 bits, above zero. It never falls as x rises.
func rank(x float64) uint64 {
	bits := int32(math.Float32bits(float32(x)))
	sign := bits >> 31
	return uint64((bits&math.MaxInt32>>1^sign)-sign) + 1<<30
}

// span packs the ranks of a number and of another's negative.
func span(up, down float64) uint64 { return rank(up)<<32 | (1<<31 - rank(down)) }

func outlineOf(extent []Range) outline {
	x, y := &extent[0], &extent[min(1, len(extent)-1)]
	return outline{span(x.Hi, x.Lo), span(y.Hi, y.Lo)}
}

func (g *gauge) set(extent []Range) {
	x, y := &extent[0], &extent[min(1, len(extent)-1)]
	g[0], g[1] = guards-span(x.Lo, x.Hi), guards-span(y.Lo, y.Hi)
}

// measure returns two words. The top bit of the first is clear if the ranges lie apart, and that of the
// second is set if they overlap. Between the two, rounding has hidden the answer.
func (g *gauge) measure(o *outline) (maybe, surely uint64) {
	x, y := o[0]+g[0], o[1]+g[1]
	maybe, surely = x&y, (x-ones)&(y-ones)
	return maybe & (maybe << 32), surely & (surely << 32)
}

func topBit(word uint64) bool { return int64(word) < 0 }
