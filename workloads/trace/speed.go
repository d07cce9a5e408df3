package trace

import (
	"fmt"
	"math"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
)

// dropTooFast applies --max-speed. A leg that is too fast does not say which of its ends is wild,
// so each track is believed outwards from its best stretch.
func (d *draft) dropTooFast() error {
	if d.options.MaxSpeed == 0 || d.format.Commands {
		return nil
	}
	typical := takeSample(d.Trace).middle()
	var bad []bool
	return d.sift(intake.Skip{Reason: intake.ReasonTooFast}, func(fixes []Fix, dropped func(Fix)) []Fix {
		anchor := d.bestStretch(fixes, typical)
		bad = append(bad[:0], make([]bool, len(fixes))...)
		d.markTooFast(fixes, bad, anchor, +1)
		for bad[anchor] {
			anchor++
		}
		d.markTooFast(fixes, bad, anchor, -1)
		i := -1
		return without(fixes, func(Fix) bool { i++; return bad[i] }, dropped)
	})
}

func (d *draft) tooFast(a, b Fix) bool {
	return d.distance(a, b) > d.options.MaxSpeed*math.Abs(float64(b.At-a.At))/1e6
}

// bestStretch returns where the longest run of plausible legs starts. Of equals it takes the one
// nearest to a typical place, and stand-ins such as (-9999, -9999) count for nothing however many.
func (d *draft) bestStretch(fixes []Fix, typical Fix) (best int) {
	longest := -1
	for start, end := 0, 1; start < len(fixes); start, end = end, end+1 {
		for end < len(fixes) && !d.tooFast(fixes[end-1], fixes[end]) {
			end++
		}
		length := end - start
		if a, b := fixes[start], fixes[end-1]; a.X == a.Y && a.X == b.X && a.Y == b.Y && d.distance(a, typical) > 0 {
			length = 0
		}
		if length > longest || length == longest && d.distance(fixes[start], typical) < d.distance(fixes[best], typical) {
			best, longest = start, length
		}
	}
	return best
}

// markTooFast goes from a good fix in one direction, and compares each with the last good one.
func (d *draft) markTooFast(fixes []Fix, bad []bool, good, direction int) {
	within := func(i int) bool { return i >= 0 && i < len(fixes) }
	earlier := -1 // the good one before
	for i := good + direction; within(i); i += direction {
		next := i + direction
		switch {
		case !d.tooFast(fixes[good], fixes[i]):
			earlier, good = good, i
		// After a long silence a wild fix is within reach, and only the two that follow show it up.
		case within(earlier) && within(next) && !d.tooFast(fixes[earlier], fixes[i]) && !d.tooFast(fixes[i], fixes[next]) &&
			d.tooFast(fixes[good], fixes[next]) && d.distance(fixes[earlier], fixes[i]) < d.distance(fixes[earlier], fixes[good]):
			bad[good], good = true, i
		default:
			bad[i] = true
		}
	}
}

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
