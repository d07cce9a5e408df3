package trace

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// settleUnits leaves x and y in metres or, if Geographic, as degrees on the globe.
func (d *draft) settleUnits() error {
	o := d.Options
	if o.Geo != nil {
		d.Geographic = *o.Geo
	}
	if !d.format.Columns && (o.Metres != 0 || o.AngleUnit != "") {
		d.changed = true
		d.eachFix(d.scale)
		if lo, hi := d.Bounds(); !d.Geographic && max(-lo.X, -lo.Y, -lo.Z, hi.X, hi.Y, hi.Z) > value.MaxCoordinate {
			return fmt.Errorf("with --length-unit %s, a position is beyond the limit of %g m on coordinates", d.options.LengthUnit, value.MaxCoordinate)
		}
	}
	if !d.Geographic && o.Geo == nil && d.isEarthCentred() {
		d.Notes.Advise("--geo=false", "x, y and z look earth-centred (ECEF), and were turned into longitude, latitude and height; to keep them as they are, give")
		d.Geographic = true
		d.eachFix(fromEarthCentred)
	}
	if !d.Geographic {
		return nil
	}
	if o.Metres != 0 {
		d.Notes.Warn("x and y are degrees, so --length-unit applies only to the height; --geo=false reads them as lengths")
	}
	return d.keepOnGlobe()
}

func (d *draft) scale(f *Fix) {
	metres := cmp.Or(d.Options.Metres, 1)
	if f.Z *= metres; !d.Geographic {
		f.X, f.Y = f.X*metres, f.Y*metres
	} else if unit := d.Options.AngleUnit; unit != "" {
		f.X, f.Y = value.ToDegrees(f.X, unit), value.ToDegrees(f.Y, unit)
	}
}

// isEarthCentred asks for a z that is no height, as a northing may be as large as the earth's radius too.
func (d *draft) isEarthCentred() bool {
	onSurface := func(f Fix) bool {
		return math.Abs(f.Z) > 30e3 && math.Abs(math.Sqrt(f.X*f.X+f.Y*f.Y+f.Z*f.Z)-6400e3) < 60e3
	}
	if track := d.Tracks[0].Fixes; track[0].Z == 0 && track[len(track)-1].Z == 0 {
		return false
	}
	_, _, nearlyAll := takeSample(d.Trace).bulk(onSurface)
	return nearlyAll
}

// keepOnGlobe drops what is no place, and brings longitudes from 0 to 360 within 180 of Greenwich.
func (d *draft) keepOnGlobe() error {
	before := d.records
	err := d.sift(intake.Skip{Reason: intake.ReasonOffGlobe}, func(fixes []Fix, dropped func(Fix)) []Fix {
		runsOn := runsPast180(fixes)
		return without(fixes, func(f Fix) bool { return !value.OnGlobe(f.X, f.Y) && (!runsOn || !value.NearGlobe(f.X, f.Y)) }, func(f Fix) {
			d.NoteOffGlobe(intake.Fix(f))
			dropped(f)
		})
	})
	if err != nil {
		return err
	}
	switch doubt, flags := d.explainOffGlobe(); {
	case 2*d.records < before && doubt != "" && !d.format.Columns:
		return errors.New(strings.TrimSpace(doubt + " " + flags))
	case 4*d.OffGlobeCount < d.records || doubt == "":
	case flags != "":
		d.Notes.Advise(flags, "%s", doubt)
	default:
		d.Notes.Warn("%s", doubt)
	}
	d.eachFix(func(f *Fix) {
		if math.Abs(f.X) > 180 {
			f.X -= math.Copysign(360, f.X)
		}
	})
	return nil
}

// runsPast180 tells a track whose longitudes go on to 360 from one with a few that are no
// longitudes, such as the 181 by which AIS says "unknown".
func runsPast180(fixes []Fix) bool {
	past := 0
	for i, f := range fixes {
		if math.Abs(f.X) <= 180 || !value.NearGlobe(f.X, f.Y) {
			continue
		}
		reach := 2.0
		if f.X != 181 {
			past, reach = past+1, 30
		}
		for _, other := range fixes[max(i-1, 0):min(i+2, len(fixes))] {
			if math.Abs(other.X) <= 180 && math.Abs(math.Remainder(f.X-other.X, 360)) <= reach {
				return true
			}
		}
	}
	return 2*past >= len(fixes)
}

// explainOffGlobe says what the positions that are no degrees look like, and which flags would
// read them so. Either may be "".
func (d *draft) explainOffGlobe() (doubt, flags string) {
	if len(d.OffGlobe) == 0 {
		return "", ""
	}
	all := func(fits func(x, y float64) bool) bool {
		return !slices.ContainsFunc(d.OffGlobe, func(f intake.Fix) bool { return !fits(f.X, f.Y) })
	}
	doubt = fmt.Sprintf("values such as (%s, %s) cannot be longitude and latitude", plain(d.OffGlobe[0].X), plain(d.OffGlobe[0].Y))
	switch swapped := all(func(x, y float64) bool { return value.NearGlobe(y, x) && math.Abs(y) > 90 }); {
	case swapped && d.format.Columns:
		flags = intake.Flag("--x-column", d.ColumnFor("latitude")) + " " + intake.Flag("--y-column", d.ColumnFor("longitude"))
		return doubt + ", but would be if swapped: for that, give", flags
	case swapped:
		return doubt + ", but would be if swapped: exchange the two in the file, or give --geo=false if they are metres", ""
	case d.Options.AngleUnit != "":
		return doubt + ": is --angle-unit right?", ""
	case all(value.NearGlobe):
		return "", ""
	}
	for _, unit := range []string{value.MinutesUnit, "e5", "e6", "e7", "semicircles"} {
		fits := func(x, y float64) bool {
			longitude, latitude := value.ToDegrees(x, unit), value.ToDegrees(y, unit)
			return value.OnGlobe(longitude, latitude) && max(math.Abs(longitude), math.Abs(latitude)) > 2
		}
		if all(fits) {
			return doubt + " in degrees. If they are metres, give --geo=false; if they are scaled degrees, give their unit, such as", "--angle-unit " + unit
		}
	}
	return doubt + " in degrees: if they are metres, give", "--geo=false"
}
