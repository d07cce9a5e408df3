package proofs

import (
	"math"
	"slices"

	"pgregory.net/rapid"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/stm"
)

// This file is the specification side of the thesis's statements: what regions are, and what ought
// to follow from them, by brute force. The plane is width by height, and a unit cell is 1 by 1.
const (
	width, height = 12, 10
	regionsEach   = 3 // of the publisher, and of each subscriber
	horizon       = 8 // a step's stamp lies less than this past the floor

	publisher = -1
)

var subscribers = []int{0, 1, 70}

// A span is [lo, hi), or the point lo if the two are equal.
type span struct{ lo, hi float64 }

func (s span) has(x float64) bool   { return x == s.lo || s.lo < x && x < s.hi }
func (s span) overlaps(t span) bool { return s.has(t.lo) || t.has(s.lo) }

type box struct{ x, y span }

// A place is what a region covers at one time.
type place []box

func (p place) overlaps(q place) bool {
	return slices.ContainsFunc(p, func(a box) bool {
		return slices.ContainsFunc(q, func(b box) bool { return a.x.overlaps(b.x) && a.y.overlaps(b.y) })
	})
}

func (p place) shape() (s interest.Shape) {
	for _, b := range p {
		s = append(s, interest.HalfOpen(b.x.lo, b.x.hi), interest.HalfOpen(b.y.lo, b.y.hi))
	}
	return s
}

type cell struct{ x, y int }

var unitCells = func() (all []cell) {
	for i := range width * height {
		all = append(all, cell{i % width, i / width})
	}
	return all
}()

// place gives the cells at the edge all that lies beyond it.
func (c cell) place() place {
	along := func(i, cells int) span {
		s := span{float64(i), float64(i + 1)}
		if i == 0 {
			s.lo = math.Inf(-1)
		}
		if i == cells-1 {
			s.hi = math.Inf(1)
		}
		return s
	}
	return place{{along(c.x, width), along(c.y, height)}}
}

// A region belongs to the publisher or to a subscriber.
type region struct{ owner, number int }

// A change is one of the thesis's region modifications.
type change struct {
	region
	at stm.Time
	to place
}

// A history is changes in the order of their calls.
type history []change

// at returns where a region is at a time, and until when.
func (h history) at(r region, t stm.Time) (where place, until stm.Time) {
	since, until := stm.Time(-1), stm.Forever
	for _, c := range h {
		switch {
		case c.region != r:
		case c.at > t:
			until = min(until, c.at)
		case c.at >= since:
			where, since = c.to, c.at
		}
	}
	return where, until
}

// A snapshot is where one owner's regions are at one time.
type snapshot [regionsEach]place

func (h history) snapshot(owner int, t stm.Time) (s snapshot) {
	for number := range s {
		s[number], _ = h.at(region{owner, number}, t)
	}
	return s
}

func (s snapshot) overlapping(p place) (regions int) {
	for _, own := range s {
		if own.overlaps(p) {
			regions++
		}
	}
	return regions
}

// sharedCells counts the unit cells that touch both p and one of the regions.
func (s snapshot) sharedCells(p place) (cells int) {
	for _, c := range unitCells {
		if where := c.place(); p.overlaps(where) && s.overlapping(where) > 0 {
			cells++
		}
	}
	return cells
}

// spans lie on a lattice of half cells, so that they often touch each other and the cells' edges.
var spans = rapid.Custom(func(t *rapid.T) span {
	lo := float64(rapid.IntRange(-3, 2*width+3).Draw(t, "halves")) / 2
	return span{lo, lo + rapid.SampledFrom([]float64{3, 6.5, 1, 0.5, 0, 0.001, 20}).Draw(t, "side")}
})

var places = rapid.Custom(func(t *rapid.T) (p place) {
	for range rapid.SampledFrom([]int{1, 1, 2, 0}).Draw(t, "extents") {
		p = append(p, box{spans.Draw(t, "x"), spans.Draw(t, "y")})
	}
	return p
})

func drawChange(t *rapid.T, floor stm.Time) change {
	owner := publisher
	if rapid.Bool().Draw(t, "subscription") {
		owner = rapid.SampledFrom(subscribers).Draw(t, "subscriber")
	}
	return change{region{owner, drawRegion(t)}, drawStamp(t, floor), places.Draw(t, "place")}
}

func drawDistinctChanges(t *rapid.T) (changes []change) {
	for range 10 + rapid.IntRange(0, 30).Draw(t, "changes") {
		c := drawChange(t, 0)
		// Between two changes of one region at one stamp, the order is meant to matter.
		if !slices.ContainsFunc(changes, func(d change) bool { return d.region == c.region && d.at == c.at }) {
			changes = append(changes, c)
		}
	}
	return changes
}

func drawRegion(t *rapid.T) int { return rapid.IntRange(0, regionsEach-1).Draw(t, "region") }

func drawStamp(t *rapid.T, floor stm.Time) stm.Time {
	return floor + stm.Time(rapid.IntRange(0, horizon-1).Draw(t, "ahead"))
}
