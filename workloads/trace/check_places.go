package trace

import (
	"cmp"
	"math"
	"slices"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// checkExtent warns of a few entities that are never anywhere near the rest, which no speed shows.
func (d *draft) checkExtent(s *sample) {
	const farRadii = 100
	middle := s.middle()
	radii := make([]float64, len(s.fixes))
	for i := range s.fixes {
		radii[i] = stepBetween(&middle, &s.fixes[i])
	}
	far := farRadii * quantile(radii, 0.75)
	if far == 0 || d.farthestStart(middle) <= far {
		return
	}
	count, example := 0, ""
	for i := range d.Tracks {
		if !slices.ContainsFunc(d.Tracks[i].Fixes, func(f Fix) bool { return stepBetween(&middle, &f) <= far }) {
			count, example = count+1, cmp.Or(example, d.Tracks[i].ID)
		}
	}
	if count > 0 && count <= max(1, len(d.Tracks)/50) && len(d.Tracks) > 2 {
		d.Notes.Warn("%d of %d entities, such as %q, are far beyond the rest in all their records, so --max-speed would keep them: "+
			"if their positions stand for \"unknown\", take them out of the file", count, len(d.Tracks), example)
	}
}

// farthestStart bounds the stepBetween a place and any entity's first fix.
func (d *draft) farthestStart(from Fix) float64 {
	lo, hi := d.starts[0], d.starts[1]
	return max(from.X-lo.X, hi.X-from.X) + max(from.Y-lo.Y, hi.Y-from.Y)
}

// checkHeight notices the axes of a game engine, in which y is up.
func (d *draft) checkHeight(s *sample) {
	lo, hi, _ := s.bulk(func(Fix) bool { return true })
	x, y, z := hi.X-lo.X, hi.Y-lo.Y, hi.Z-lo.Z
	if z <= 4*y || 10*z < x || d.Options.YColumn != "" {
		return
	}
	const doubt = "y spans %.3g m and z %.3g m, so y may be the height, while regions lie in x and y;"
	if d.format.Columns {
		flags := intake.Flag("--y-column", d.ColumnFor("z")) + " " + intake.Flag("--z-column", d.ColumnFor("y"))
		d.Notes.Advise(flags, doubt+" if so, give", y, z)
	} else {
		d.Notes.Warn(doubt+" if so, exchange y and z in the file, as it has no columns for --y-column to choose", y, z)
	}
}

// checkDegrees notices x and y that fit the globe and as metres would be a speck far from the
// origin, or would barely move.
func (d *draft) checkDegrees(s *sample) {
	if d.Options.Geo != nil || d.Options.Metres != 0 || d.StatesUnit {
		return
	}
	lo, hi, fits := s.bulk(func(f Fix) bool { return value.NearGlobe(f.X, f.Y) })
	swapped := false
	if !fits {
		lo, hi, swapped = s.bulk(func(f Fix) bool { return value.OnGlobe(f.Y, f.X) })
	}
	if !fits && !swapped {
		d.checkScaledDegrees(s)
		return
	}
	extent, step, speed := max(hi.X-lo.X, hi.Y-lo.Y), quantile(s.moving(leg.length), 0.5), quantile(s.moving(leg.speed), 0.5)
	isSpeck := extent > 0 && 3*extent < max(math.Abs(lo.X), math.Abs(lo.Y))
	// Models of movement often have small worlds, but seldom within a metre.
	mayBeWide := (d.format.Columns || d.format.Life == intake.WhileListed) && fits && hi.X <= 180 && lo.X >= -180
	const doubt = "x and y were read as metres, but look like "
	switch {
	case (!isSpeck || !mayBeWide && extent >= 1) && (step == 0 || step >= 0.5 || speed >= 0.01):
	case fits:
		d.Notes.Advise("--geo", doubt+"longitude and latitude in degrees: settle it with --geo=false or")
	case d.format.Columns:
		flags := intake.Flag("--x-column", d.ColumnFor("y")) + " " + intake.Flag("--y-column", d.ColumnFor("x")) + " --geo"
		d.Notes.Advise(flags, doubt+"latitude and longitude in degrees, swapped: settle it with --geo=false or")
	default:
		d.Notes.Warn(doubt + "latitude and longitude in degrees, swapped: exchange the two in the file and give --geo, or give --geo=false")
	}
}

// checkScaledDegrees notices whole numbers that as metres would be further than any map reaches.
func (d *draft) checkScaledDegrees(s *sample) {
	const halfEquator = 20.04e6
	lo, hi, nearlyAll := s.bulk(func(f Fix) bool {
		return max(math.Abs(f.X), math.Abs(f.Y)) > halfEquator && f.X == math.Trunc(f.X) && f.Y == math.Trunc(f.Y) && value.OnGlobe(f.X/1e7, f.Y/1e7)
	})
	if !nearlyAll {
		return
	}
	unit := "e7"
	if value.OnGlobe(lo.X/1e6, lo.Y/1e6) && value.OnGlobe(hi.X/1e6, hi.Y/1e6) {
		unit = "e6"
	}
	d.Notes.Advise("--angle-unit "+unit, "x and y were read as metres, but look like scaled degrees: settle it with --geo=false or a unit such as")
}

// doubtRadians notices a fine track in the small patch of open sea into which all radians fall.
func (d *draft) doubtRadians(lo, hi Fix) {
	isFine := func(v float64) bool { return math.Abs(math.Remainder(v, 1e-4)) > 1e-9 }
	if d.Options.AngleUnit == "" && max(-lo.X, hi.X) <= math.Pi && max(-lo.Y, hi.Y) <= math.Pi/2 && min(math.Abs(lo.Y), math.Abs(hi.Y)) > 0.1 &&
		hi.Y-lo.Y < 0.05 && (isFine(lo.X) || isFine(hi.X)) && (isFine(lo.Y) || isFine(hi.Y)) {
		d.Notes.Advise("--angle-unit rad", "read as degrees, all positions are in the sea near (0, 0); if they are radians, give")
	}
}
