package oracle

import "github.com/sddm/sddm/internal/script/scenario"

// A Range is [Lo, Hi), or the point Lo if the two are equal.
type Range struct{ Lo, Hi float64 }

// overlaps relies on this: if two ranges share any point, they share the greater Lo.
func (r Range) overlaps(other Range) bool {
	x := max(r.Lo, other.Lo)
	return r.contains(x) && other.contains(x)
}

func (r Range) contains(x float64) bool { return x == r.Lo || (r.Lo < x && x < r.Hi) }

type region struct {
	kind     scenario.Op // the op that made it
	extents  timeline[[]scenario.Extent]
	name     string // empty for the whole space
	released release
}

// A release binds later calls at once, and takes effect at its stamp.
type release struct {
	called bool
	stamp  int64
}

func (r release) by(t int64) bool { return r.called && r.stamp <= t }

// wholeSpace has, at all times, one extent that limits no dimension. It is never changed.
var wholeSpace = &region{extents: timeline[[]scenario.Extent]{{stamp: 0, value: []scenario.Extent{{}}}}}

func orWholeSpace(regions []*region) []*region {
	if len(regions) == 0 {
		return []*region{wholeSpace}
	}
	return regions
}

// A regionSet is a set of regions that changes over time. Each member has a value other than the zero V.
type regionSet[V comparable] map[*region]timeline[V]

type (
	associationSet  = regionSet[bool]
	subscriptionSet = regionSet[*filter]
)

func (s regionSet[V]) with(r *region, t int64, value V) regionSet[V] {
	if s == nil {
		s = regionSet[V]{}
	}
	s[r] = append(s[r], change[V]{t, value})
	return s
}

func (s regionSet[V]) at(t int64) []*region {
	var members []*region
	var absent V
	for r, value := range s {
		if value.at(t) != absent {
			members = append(members, r)
		}
	}
	return members
}

func regionsOverlap(these, those []*region, t int64) bool {
	theirs := extentsAt(those, t)
	for _, a := range extentsAt(these, t) {
		for _, b := range theirs {
			if extentsOverlap(a, b) {
				return true
			}
		}
	}
	return false
}

func extentsAt(regions []*region, t int64) []scenario.Extent {
	var extents []scenario.Extent
	for _, r := range regions {
		if !r.released.by(t) {
			extents = append(extents, r.extents.at(t)...)
		}
	}
	return extents
}

// extentsOverlap is false only if a dimension that both limit keeps them apart.
func extentsOverlap(a, b scenario.Extent) bool {
	for _, p := range a {
		for _, q := range b {
			if p.Dimension == q.Dimension && !(Range{p.Lo, p.Hi}).overlaps(Range{q.Lo, q.Hi}) {
				return false
			}
		}
	}
	return true
}
