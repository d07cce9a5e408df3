package trace

import (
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
