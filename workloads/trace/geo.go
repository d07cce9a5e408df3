package trace

import (
	"fmt"
	"math"
)

const (
	metresPerDegree = 6371008.8 * math.Pi / 180
	scaleTolerance  = 0.05
)

func onGlobe(longitude, latitude float64) bool {
	return math.Abs(longitude) <= 180 && math.Abs(latitude) <= 90
}

// looksLikeDegrees reports whether the trace would fit the globe, and as metres would be a speck
// far from the origin.
func looksLikeDegrees(t *Trace) bool {
	lo, hi := t.Bounds()
	extent := max(hi.X-lo.X, hi.Y-lo.Y)
	return onGlobe(lo.X, lo.Y) && onGlobe(hi.X, hi.Y) && extent > 0 && 3*extent < max(math.Abs(lo.X), math.Abs(lo.Y))
}

// project turns longitude and latitude into metres about the middle of their ranges.
func project(t *Trace, n *notes) error {
	lo, hi := t.Bounds()
	if !onGlobe(lo.X, lo.Y) || !onGlobe(hi.X, hi.Y) {
		return fmt.Errorf("x from %g to %g and y from %g to %g cannot be longitude and latitude: use --geo=false", lo.X, hi.X, lo.Y, hi.Y)
	}
	if hi.X-lo.X > 180 {
		unwrap(t)
		lo, hi = t.Bounds()
	}
	centre := Location{(lo.X + hi.X) / 2, (lo.Y + hi.Y) / 2}
	shrink := cosDegrees(centre.Latitude)
	t.eachFix(func(f *Fix) {
		f.X = metresPerDegree * shrink * (f.X - centre.Longitude)
		f.Y = metresPerDegree * (f.Y - centre.Latitude)
	})
	t.Centre = &Location{math.Remainder(centre.Longitude, 360), centre.Latitude}

	worst := 0.0
	for _, latitude := range []float64{lo.Y, hi.Y, min(max(0, lo.Y), hi.Y)} {
		worst = max(worst, math.Abs(shrink/cosDegrees(latitude)-1))
	}
	if worst > scaleTolerance {
		n.warn("latitudes run from %.1f to %.1f, so on the flat map east-west distances are off by up to %.0f%%", lo.Y, hi.Y, 100*worst)
	}
	return nil
}

func cosDegrees(angle float64) float64 { return math.Cos(angle * (math.Pi / 180)) }

// unwrap moves the seam of the map from the 180th meridian to the widest band of longitudes
// without a fix.
func unwrap(t *Trace) {
	var occupied [360]bool
	t.eachFix(func(f *Fix) { occupied[min(int(f.X+180), 359)] = true })
	var degrees []int
	for degree, used := range occupied {
		if used {
			degrees = append(degrees, degree)
		}
	}
	seam, widest := 0, degrees[0]+360-degrees[len(degrees)-1]
	for i, degree := range degrees[1:] {
		if band := degree - degrees[i]; band > widest {
			seam, widest = degree, band
		}
	}
	t.eachFix(func(f *Fix) {
		if int(f.X+180) < seam {
			f.X += 360
		}
	})
}

func (t *Trace) eachFix(visit func(*Fix)) {
	for i := range t.Tracks {
		for j := range t.Tracks[i].Fixes {
			visit(&t.Tracks[i].Fixes[j])
		}
	}
}
