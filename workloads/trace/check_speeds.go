package trace

import (
	"math"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
)

// Legs are far beyond the rest if they are longSteps times as long as a typical one, and
// fasterOctaves doublings of speed in which there is no leg at all lie below them.
const (
	longSteps     = 16
	spikeSteps    = 4 // is enough for observations that go out and straight back
	fasterOctaves = 2
)

// checkWildFixes warns of a few legs that are far beyond the rest, in length and in speed.
func (d *draft) checkWildFixes(s *sample) {
	step := s.typicalStep()
	if d.options.MaxSpeed > 0 || step == 0 {
		return
	}
	// Many fast legs are a fast kind of entity, unless they go out and straight back.
	w := d.findWildLegs(s, longSteps*step)
	found := w.count > 0 && (w.count <= max(4, w.legs/20) || 4*w.returns >= w.count)
	if !found && d.format.Life != intake.Always {
		w = d.findWildLegs(s, spikeSteps*step)
		found = w.count > 0 && 3*w.returns >= w.count
	}
	if found {
		d.Notes.Advise("--max-speed "+plain(w.limit),
			"%d of %d moves are far beyond the rest, at up to %.0f m/s (%s); to drop such records, give", w.count, w.legs, w.top, w.where)
	}
}

// wildLegs are those that are long, and faster than a limit.
type wildLegs struct {
	limit, top  float64
	where       string // the fastest is
	count, legs int
	returns     int // that end near where the wild leg before them began
}

func (d *draft) findWildLegs(s *sample, long float64) (w wildLegs) {
	if d.longestStep <= long {
		return w
	}
	w.limit = d.plausibleSpeed(s, long)
	var out *leg
	d.eachLegOver(long, func(id string, l leg) {
		if l.speed() <= w.limit {
			return
		}
		if w.count++; out != nil && stepBetween(&out.from, &l.to) < l.length()/2 {
			w.returns++
		}
		if out = new(l); l.speed() > w.top {
			w.top, w.where = l.speed(), d.instant(id, l.to.At)
		}
	})
	for i := range d.Tracks {
		w.legs += len(d.Tracks[i].Fixes) - 1
	}
	return w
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
	d.eachLegOver(long, func(_ string, l leg) {
		if speed := l.speed(); speed > floor && speed < floor*(1<<octaves) {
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
