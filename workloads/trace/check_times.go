package trace

import (
	"slices"
	"strings"
)

// checkSpan warns of a few records that lie far from the rest in time.
func (d *draft) checkSpan(s *sample) {
	const hour = 3600e6
	if d.Duration <= hour {
		return
	}
	times := append(make([]int64, 0, 2+len(s.fixes)), 0, d.Duration)
	for _, f := range s.fixes {
		times = append(times, f.At)
	}
	slices.Sort(times)
	// The middle half grows outwards until it meets a gap that dwarfs it.
	lo, hi := (len(times)+1)/4, len(times)-1-(len(times)+1)/4
	bridges := func(gap int64, beyond int) bool {
		span := float64(times[hi] - times[lo])
		return gap <= hour || span == 0 || float64(gap) <= 2*span || float64(gap) <= 10*span && 100*beyond > len(times)
	}
	for grown := true; grown; {
		switch {
		case lo > 0 && bridges(times[lo]-times[lo-1], lo):
			lo--
		case hi < len(times)-1 && bridges(times[hi+1]-times[hi], len(times)-1-hi):
			hi++
		default:
			grown = false
		}
	}
	if lo > 0 || hi < len(times)-1 {
		// What the sample missed of the rest lies well within the gaps.
		reach := times[hi] - times[lo]
		d.warnOfStrays(times[lo]-reach, times[hi]+reach)
	}
}

func (d *draft) warnOfStrays(after, before int64) {
	first, last, strays := int64(forever), int64(0), 0
	d.eachFix(func(f *Fix) {
		if f.At < after || f.At > before {
			strays++
		} else {
			first, last = min(first, f.At), max(last, f.At)
		}
	})
	var flags []string
	if after > 0 {
		flags = append(flags, "--from "+d.Notation.Spell(d.Start+first))
	}
	if before < d.Duration {
		flags = append(flags, "--to "+d.Notation.Spell(d.Start+last))
	}
	if len(flags) > 0 && 3*strays <= d.records {
		d.Notes.Advise(strings.Join(flags, " "), "the run lasts %s s, but all except %d of its records lie within %s s; to leave out the stray times, give",
			plain(float64(d.Duration)/1e6), strays, plain(float64(last-first)/1e6))
	}
}

// checkGaps warns if entities spend much of their lives held in place for want of records.
func (d *draft) checkGaps(s *sample) {
	const silentIntervals = 10
	intervals := make([]int64, len(s.legs))
	for i, l := range s.legs {
		intervals[i] = l.interval()
	}
	usual := float64(quantile(intervals, 0.5))
	if d.options.MaxGap > 0 || usual == 0 {
		return
	}
	var lived, silent, bar float64
	for i := range d.Tracks {
		track := &d.Tracks[i]
		intervals = intervals[:0]
		for j, f := range track.Fixes[1:] {
			if from := track.Fixes[j].At; track.Exists(f.At - 1) {
				intervals, lived = append(intervals, f.At-from), lived+float64(f.At-from)
			}
		}
		own := usual
		if len(intervals) >= 3 && float64(slices.Max(intervals)) > silentIntervals*usual { // it may just report seldom
			own = max(usual, float64(quantile(intervals, 0.5)))
		}
		for _, interval := range intervals {
			if float64(interval) > silentIntervals*own {
				silent, bar = silent+float64(interval), max(bar, silentIntervals*own)
			}
		}
	}
	// Sound feeds have long gaps too, as when a bus serves another route, but not for about half the time.
	if silent > 0.45*lived {
		d.Notes.Advise("--max-gap "+plain(roundDown(bar)/1e6), "entities are silent for %.0f%% of the time, in gaps far longer than the usual %s s, "+
			"and still send updates then; to have them not exist in such gaps, give", 100*silent/lived, plain(usual/1e6))
	}
}
