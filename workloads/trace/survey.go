package trace

import (
	"math"
	"slices"
)

// A Survey describes how a trace moves, and suggests settings that suit it. Medians come from an
// even sample of a large trace.
type Survey struct {
	Fixes          int
	MedianInterval int64   // between an entity's fixes, microseconds; 0 if none has two
	MedianSpeed    float64 // between fixes that differ, metres a second
	TopSpeed       float64
	Fastest        string // the id that has the top speed

	// Period is a round time near MedianInterval that gives 20 to 2,000 update instants.
	Period int64
	// Visibility is a round distance within which a typical entity has a few others.
	Visibility float64
}

// Survey measures the trace.
func (t *Trace) Survey() Survey {
	var s Survey
	for i := range t.Tracks {
		s.Fixes += len(t.Tracks[i].Fixes)
	}
	var intervals []int64
	var speeds []float64
	stride, legs := 1+s.Fixes/100_000, 0
	for i := range t.Tracks {
		track := &t.Tracks[i]
		for j, to := range track.Fixes[1:] {
			from := track.Fixes[j]
			interval := to.At - from.At
			speed := math.Hypot(to.X-from.X, to.Y-from.Y) / float64(interval) * 1e6
			// A leg of one tick is a jump, which has no speed.
			if speed > s.TopSpeed && interval > 1 {
				s.TopSpeed, s.Fastest = speed, track.ID
			}
			if legs++; (legs-1)%stride == 0 {
				if intervals = append(intervals, interval); speed > 0 && interval > 1 {
					speeds = append(speeds, speed)
				}
			}
		}
	}
	s.MedianInterval, s.MedianSpeed = median(intervals), median(speeds)
	s.Period = t.suitablePeriod(s.MedianInterval)
	s.Visibility = t.suitableVisibility()
	return s
}

func median[T int64 | float64](values []T) T {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}

func (t *Trace) suitablePeriod(interval int64) int64 {
	if t.Duration == 0 {
		return 1e6
	}
	// Rounding down at most halves it.
	period := min(max(float64(interval), float64(t.Duration)/1000), float64(t.Duration)/20)
	return int64(roundDown(max(period, 1)))
}

// suitableVisibility takes the median distance from sampled entities, in the middle of their
// tracks, to their third nearest neighbour. Regions are squares, so distance is along the farther axis.
func (t *Trace) suitableVisibility() float64 {
	if len(t.Tracks) == 0 {
		return 1
	}
	neighbours := min(3, 1+len(t.Tracks)/8)
	probes := min(len(t.Tracks), max(15, min(200, 5_000_000/len(t.Tracks))))
	var reaches []float64
	for p := range probes {
		probe := &t.Tracks[p*len(t.Tracks)/probes]
		here := probe.Fixes[len(probe.Fixes)/2]
		nearest := slices.Repeat([]float64{math.Inf(1)}, neighbours)
		for i := range t.Tracks {
			if other := &t.Tracks[i]; other != probe && other.Exists(here.At) {
				there := other.Position(here.At, t.Motion)
				if d := max(math.Abs(there.X-here.X), math.Abs(there.Y-here.Y)); d < nearest[neighbours-1] && d > 0 {
					nearest[neighbours-1] = d
					slices.Sort(nearest)
				}
			}
		}
		if nearest = slices.DeleteFunc(nearest, func(d float64) bool { return math.IsInf(d, 1) }); len(nearest) > 0 {
			reaches = append(reaches, nearest[len(nearest)-1])
		}
	}
	// Rounding down from a little more keeps the result close to the median on either side.
	return roundDown(max(1.3*median(reaches), 1))
}

// roundDown returns the greatest of 1, 2, 3, 5, 10, 20, 30, 50... that is at most v, itself at least 1.
func roundDown(v float64) float64 {
	round := 1.0
	for decade := 1.0; ; decade *= 10 {
		for _, digit := range []float64{1, 2, 3, 5} {
			if digit*decade > v {
				return round
			}
			round = digit * decade
		}
	}
}
