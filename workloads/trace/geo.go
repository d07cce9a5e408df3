package trace

import "math"

const (
	metresPerDegree = 6371008.8 * math.Pi / 180
	scaleTolerance  = 0.05
)

// project turns longitude and latitude into metres about the middle of their ranges.
func (d *draft) project() {
	t := d.Trace
	lo, hi := t.Bounds()
	d.doubtRadians(lo, hi)
	d.changed = true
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
		d.Notes.Warn("latitudes run from %.1f to %.1f, so on the flat map east-west distances are off by up to %.0f%%", lo.Y, hi.Y, 100*worst)
	}
}

// distance is in metres, between fixes that are not yet projected.
func (d *draft) distance(a, b Fix) float64 {
	if !d.Geographic {
		return math.Hypot(b.X-a.X, b.Y-a.Y)
	}
	const radian = 180 / math.Pi
	across, along := math.Sin((b.X-a.X)/radian/2), math.Sin((b.Y-a.Y)/radian/2)
	haversine := along*along + cosDegrees(a.Y)*cosDegrees(b.Y)*across*across
	return 2 * radian * metresPerDegree * math.Asin(math.Sqrt(min(haversine, 1)))
}

// fromEarthCentred gives the longitude, latitude and height on WGS 84.
func fromEarthCentred(f *Fix) {
	const radius, eccentricitySquared = 6378137, 6.69437999014e-3
	fromAxis := math.Hypot(f.X, f.Y)
	latitude, height := math.Atan2(f.Z, fromAxis), 0.0
	for range 6 { // each round gains two digits
		sin, cos := math.Sincos(latitude)
		normal := radius / math.Sqrt(1-eccentricitySquared*sin*sin)
		height = fromAxis*cos + f.Z*sin - radius*radius/normal
		latitude = math.Atan2(f.Z+eccentricitySquared*normal*sin, fromAxis)
	}
	f.X, f.Y, f.Z = math.Atan2(f.Y, f.X)*180/math.Pi, latitude*180/math.Pi, height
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
