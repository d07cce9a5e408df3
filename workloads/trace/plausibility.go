package trace

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// checkPlausibility warns of what is within the rules, but is more likely a fault of the file or a
// misreading of it. Every format passes through here, in metres.
func (d *draft) checkPlausibility() {
	s := takeSample(d.Trace)
	d.checkIDs()
	d.checkSpan(s)
	d.checkWildFixes(s)
	d.checkExtent(s)
	if !d.Geographic {
		d.checkDegrees(s)
		d.checkHeight(s)
	}
	// Waypoints may lie any time apart, and belong to models that may go at any speed.
	if d.format.Life != intake.Always {
		d.checkGaps(s)
		d.checkPace(s)
	}
	if d.format.Columns {
		d.checkEntities()
	}
}

func plain(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

// checkIDs points out what a spreadsheet or a data frame may have done to whole numbers.
func (d *draft) checkIDs() {
	if d.IDs.Named() == 0 {
		return
	}
	all := func(test func(id string) bool) bool {
		return !slices.ContainsFunc(d.Tracks, func(t Track) bool { return !test(t.ID) })
	}
	if all(func(id string) bool { return value.IsWhole(id) && strings.HasSuffix(id, ".0") }) {
		d.Notes.Warn("ids are text, so %q and the others keep their \".0\"", d.Tracks[0].ID)
	}
	rounded := slices.IndexFunc(d.Tracks, func(t Track) bool { return value.LostDigits([]byte(t.ID)) })
	if rounded >= 0 || all(endsInLostDigits) {
		d.Notes.Warn("ids such as %q look rounded, as by a spreadsheet: where digits were lost, different entities have become one. "+
			"Export the file again with the ids as text", d.Tracks[max(rounded, 0)].ID)
	}
	for i := 1; i < len(d.Tracks); i++ {
		if a, b := d.Tracks[i-1].ID, d.Tracks[i].ID; value.IsWhole(a) && value.IsWhole(b) && intake.CompareWhole(a, b) == 0 {
			d.Notes.Warn("ids are text, so %q and %q are different entities", a, b)
			return
		}
	}
}

// endsInLostDigits reports a long number that was written out again after it was rounded to the 6
// digits that a spreadsheet shows, or the 15 that it keeps.
func endsInLostDigits(id string) bool {
	kept := len(strings.TrimRight(id, "0"))
	return value.IsWhole(id) && (len(id) >= 12 && kept <= 6 && kept > 2 || len(id) >= 18 && kept <= 15)
}

// checkEntities notices an id that tells too many apart, or too few.
func (d *draft) checkEntities() {
	fleeting := 0
	for i := range d.Tracks {
		if len(d.Tracks[i].Fixes) == 1 {
			fleeting++
		}
	}
	id, when := d.ColumnFor("id"), d.ColumnFor("time")
	if d.Duration > 0 && 3*fleeting > 2*len(d.Tracks) {
		d.Notes.Warn("%d of %d entities have one record, and so exist for only an instant: if %q is not the entity, see --id-column", fleeting, len(d.Tracks), id)
	}
	if 5*d.clashes >= d.records && d.clashes > 1 {
		d.Notes.Warn("entities are often in two places at once: they may share a value of %q (see --id-column), "+
			"or %q may be too coarse or have lost digits (see --time-column)", id, when)
	}
	if turns, back := d.countTurns(); turns >= 6 && 3*back > 2*turns {
		d.Notes.Warn("entities jump back and forth with most records, as if several things shared a value of %q: see --id-column", id)
	}
}

// countTurns counts the pairs of successive legs that move, and those that end near where they began.
func (d *draft) countTurns() (turns, back int) {
	for i := range d.Tracks {
		for fixes := d.Tracks[i].Fixes; len(fixes) > 2; fixes = fixes[1:] {
			out, round := stepBetween(&fixes[0], &fixes[1]), stepBetween(&fixes[0], &fixes[2])
			if out > 0 {
				turns++
			}
			if round > 0 && 3*round < out {
				back++
			}
		}
	}
	return turns, back
}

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
	if math.IsInf(d.longestStep, 1) {
		lo, hi = d.Bounds()
	}
	return max(from.X-lo.X, hi.X-from.X) + max(from.Y-lo.Y, hi.Y-from.Y)
}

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
	// Sound feeds have long gaps too, as when a bus serves another route, but not for most of the time.
	if 2*silent > lived {
		d.Notes.Advise("--max-gap "+plain(roundDown(bar)/1e6), "entities are silent for %.0f%% of the time, in gaps far longer than the usual %s s, "+
			"and still send updates then; to have them not exist in such gaps, give", 100*silent/lived, plain(usual/1e6))
	}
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
