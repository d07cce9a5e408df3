package trace

import (
	"fmt"
	"math"
)

// Legs are far beyond the rest if they are longSteps times as long as a typical one, and
// fasterOctaves doublings of speed in which there is no leg at all lie below them.
const (
	longSteps     = 16
	fasterOctaves = 2
)

// checkWildFixes warns of a few legs that are far beyond the rest, in length and in speed.
func (d *draft) checkWildFixes(s *sample) {
	long := longSteps * s.typicalStep()
	if d.options.MaxSpeed > 0 || long == 0 || d.longestStep <= long {
		return
	}
	limit := d.plausibleSpeed(s, long)
	wild, returns, legs, top, where := 0, 0, 0, 0.0, ""
	var out *leg
	d.eachLeg(func(id string, l leg) {
		if legs++; l.speed() <= limit || l.length() <= long {
			return
		}
		if wild++; out != nil && stepBetween(&out.from, &l.to) < l.length()/2 {
			returns++
		}
		if out = new(l); l.speed() > top {
			top, where = l.speed(), d.instant(id, l.to.At)
		}
	})
	// Many fast legs are a fast kind of entity, unless they go out and straight back.
	if wild > 0 && (wild <= max(4, legs/20) || 4*returns >= wild) {
		d.Notes.Advise(fmt.Sprintf("--max-speed %s", plain(limit)),
			"%d of %d moves are far beyond the rest, at up to %.0f m/s (%s); to drop such records, give", wild, legs, top, where)
	}
}

// plausibleSpeed returns a round speed within the first empty band above the speeds of short legs.
func (d *draft) plausibleSpeed(s *sample, long float64) float64 {
	var short []float64
	for _, l := range s.legs {
		if l.length() <= long && l.length() > 0 {
			short = append(short, l.speed())
		}
	}
	floor := quantile(short, 0.99)
	// Speeds that thin out without a break still end somewhere.
	const octaves = 7
	var fastest [octaves]float64
	d.eachLeg(func(_ string, l leg) {
		if speed := l.speed(); speed > floor && speed < floor*(1<<octaves) && l.length() > long {
			octave := min(int(math.Log2(speed/floor)), octaves-1)
			fastest[octave] = max(fastest[octave], speed)
		}
	})
	top := floor
	for _, speed := range fastest {
		if speed > top && speed < top*(2<<fasterOctaves) {
			top = speed
		}
	}
	return roundDown(1e6*top*(1<<fasterOctaves)+1) / 1e6
}

// checkPace notices a unit that is wrong by far.
func (d *draft) checkPace(s *sample) {
	const fastestAircraft = 2000
	speeds := s.moving(leg.speed)
	if median := quantile(speeds, 0.5); len(speeds) >= 6 && median > fastestAircraft {
		suspects := "--time-unit and --length-unit"
		switch {
		case d.format.Columns && d.Geographic:
			suspects = "--id-column and --time-unit"
		case d.format.Columns:
			suspects = "--id-column, " + suspects
		case d.Geographic:
			suspects = "--time-unit and --geo=false"
		}
		d.Notes.Warn("the typical speed is %.0f m/s: if that is too fast, see %s", median, suspects)
	}
}
