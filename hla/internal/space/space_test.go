package space

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/hla/internal/wire"
)

func drawBox(t *rapid.T) (b Box) {
	for d := range wire.Handle(3) {
		if rapid.IntRange(0, 9).Draw(t, "spanned") < 9 {
			lo := rapid.OneOf(rapid.Uint32Range(0, 12), rapid.Uint32Range(0, 12), rapid.Uint32Max(math.MaxUint32-1)).Draw(t, "lo")
			side := rapid.OneOf(rapid.Uint32Range(2, 4), rapid.Uint32Range(2, 4), rapid.Uint32Min(1)).Draw(t, "side")
			b = append(b, wire.Range{Dimension: d + 1, Bounds: wire.Bounds{Lower: lo, Upper: lo + min(side, math.MaxUint32-lo)}})
		}
	}
	return b
}

func apart(a, b Box) bool {
	return slices.ContainsFunc(a, func(r wire.Range) bool {
		return slices.ContainsFunc(b, func(s wire.Range) bool {
			return r.Dimension == s.Dimension && max(r.Lower, s.Lower) >= min(r.Upper, s.Upper)
		})
	})
}

func TestTheIndexFindsWhatAScanDoes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var index Index[int]
		entries, boxes := make([]Entry[int], 60), map[int]Box{}
		for step := range 150 {
			i, query := rapid.IntRange(0, 59).Draw(t, "entry")*7%60, drawBox(t)
			var want []int
			for j, b := range boxes {
				if !apart(b, query) {
					want = append(want, j)
				}
			}
			slices.Sort(want)
			require.Equal(t, want, slices.Sorted(index.Overlapping(query)))
			if step%5 == 0 {
				index.Remove(&entries[i])
				delete(boxes, i)
			} else {
				entries[i].Item, boxes[i] = i, query
				index.Put(&entries[i], query)
			}
		}
	})
}
