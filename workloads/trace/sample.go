package trace

import (
	"math"
	"slices"
)

// A leg is the way between two fixes of an entity.
type leg struct{ from, to Fix }

func (l leg) interval() int64 { return l.to.At - l.from.At }

func (l leg) length() float64 {
	x, y := l.to.X-l.from.X, l.to.Y-l.from.Y
	return math.Sqrt(x*x + y*y)
}

func (l leg) speed() float64 { return l.length() / float64(l.interval()) * 1e6 }

// legTo returns the leg that ends at fixes[i]. A jump, which takes one tick, has had the time
// since the fix before.
func legTo(fixes []Fix, i int) leg {
	if i > 1 && fixes[i].At-fixes[i-1].At == 1 {
		return leg{fixes[i-2], fixes[i]}
	}
	return leg{fixes[i-1], fixes[i]}
}

// eachLegOver visits the legs that are longer than some metres.
func (t *Trace) eachLegOver(long float64, visit func(id string, l leg)) {
	for i := range t.Tracks {
		fixes := t.Tracks[i].Fixes
		for j := 1; j < len(fixes); j++ {
			if stepBetween(&fixes[j-1], &fixes[j]) > long && legTo(fixes, j).length() > long {
				visit(t.Tracks[i].ID, legTo(fixes, j))
			}
		}
	}
}

// A sample is spread evenly over the entities, and over the records of each. It is all of a small
// trace. Checks start from it, and look at a whole trace only if there is cause.
type sample struct {
	fixes []Fix // at least one
	legs  []leg
}

func takeSample(t *Trace) *sample {
	const size = 256
	tracks := min(len(t.Tracks), size/4)
	s := &sample{fixes: make([]Fix, 0, size), legs: make([]leg, 0, size)}
	for i := range tracks {
		fixes := t.Tracks[i*len(t.Tracks)/tracks].Fixes
		taken := min(len(fixes), size/tracks)
		for j := range taken {
			// Each track starts elsewhere, lest the sample hold only the same few times.
			at := (j*len(fixes) + i*31%len(fixes)) / taken
			if s.fixes = append(s.fixes, fixes[at]); at > 0 {
				s.legs = append(s.legs, legTo(fixes, at))
			}
		}
	}
	return s
}

// quantile sorts the values, and returns the one that a share of the others are below, or 0 if there is none.
func quantile[T int64 | float64](values []T, share float64) T {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[int(math.Round(share*float64(len(values)-1)-0.01))]
}

// moving measures the legs that have a length.
func (s *sample) moving(measure func(leg) float64) []float64 {
	values := make([]float64, 0, len(s.legs))
	for _, l := range s.legs {
		if l.from.X != l.to.X || l.from.Y != l.to.Y {
			values = append(values, measure(l))
		}
	}
	return values
}

// typicalStep is the median. Of very few legs, most may lead to or from a wild fix.
func (s *sample) typicalStep() float64 {
	steps := s.moving(leg.length)
	if len(steps) < 6 {
		return quantile(steps, 0)
	}
	return quantile(steps, 0.5)
}

// middle is the median of each coordinate.
func (s *sample) middle() Fix {
	xs, ys := make([]float64, len(s.fixes)), make([]float64, len(s.fixes))
	for i, f := range s.fixes {
		xs[i], ys[i] = f.X, f.Y
	}
	return Fix{X: quantile(xs, 0.5), Y: quantile(ys, 0.5)}
}

// bulk returns the bounds of the fixes that pass a test, and whether nearly all do.
func (s *sample) bulk(test func(Fix) bool) (lo, hi Fix, nearlyAll bool) {
	passed := 0
	for _, f := range s.fixes {
		if !test(f) {
			continue
		}
		if passed++; passed == 1 {
			lo, hi = f, f
		}
		widen(&lo.X, &hi.X, f.X)
		widen(&lo.Y, &hi.Y, f.Y)
		widen(&lo.Z, &hi.Z, f.Z)
	}
	return lo, hi, 5*passed >= 4*len(s.fixes)
}
