// Package interest matches update regions with subscription regions over logical time.
//
// A subscriber counts in a [Coverage] how many of its regions cover each cell of a [Grid] (cell
// strength), and tells publishers of the [Flip]s where a count crosses zero. Publishers keep
// those in [Covers], and sum the covered cells under an update region (cumulative strength): a listener
// is on the region's list while that is above zero. Cells only find candidates: the last word
// is with the receiver's [Index], which is exact.
//
// Strength is counted by listener, a small number that stands for one federate's regions that
// want the same things.
package interest

import "math"

// A Range holds the numbers from Lo to Hi, both included.
type Range struct{ Lo, Hi float64 }

// HalfOpen returns the range [lo, hi), or the point lo if the two are equal. Ending it at the
// float before hi lets one comparison serve ranges and points alike.
func HalfOpen(lo, hi float64) Range {
	if lo < hi && !math.IsInf(hi, 1) {
		hi = math.Nextafter(hi, lo)
	}
	return Range{lo, hi}
}

// A Shape is what a region covers at one time: its extents, one after another, each with a range
// for every dimension. The empty Shape overlaps nothing.
type Shape []Range

// Overlaps reports whether two shapes in a space of dims dimensions share a point.
func (s Shape) Overlaps(t Shape, dims int) bool {
	for i := 0; i < len(s); i += dims {
		for j := 0; j < len(t); j += dims {
			if extentsOverlap(s[i:i+dims], t[j:j+dims]) {
				return true
			}
		}
	}
	return false
}

func extentsOverlap(a, b []Range) bool {
	b = b[:len(a)]
	if len(a) == 2 { // the usual case, without a loop
		return a[0].Lo <= b[0].Hi && b[0].Lo <= a[0].Hi && a[1].Lo <= b[1].Hi && b[1].Lo <= a[1].Hi
	}
	for d, r := range a {
		if overlap := r.Lo <= b[d].Hi && b[d].Lo <= r.Hi; !overlap {
			return false
		}
	}
	return true
}
