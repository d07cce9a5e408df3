package trace

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// sift keeps what a function returns of each track, and counts the rest as skipped. The run then
// starts and ends with what is left.
func (d *draft) sift(skip intake.Skip, keep func(fixes []Fix, dropped func(Fix)) []Fix) error {
	for i := range d.Tracks {
		track := &d.Tracks[i]
		track.Fixes = keep(track.Fixes, func(f Fix) {
			if skip.Count++; skip.Count == 1 {
				skip.First = d.instant(track.ID, f.At)
			}
		})
	}
	d.Notes.Add(skip)
	if skip.Count == 0 {
		return nil
	}
	return d.tighten()
}

// drop is sift for a test on each fix alone.
func (d *draft) drop(skip intake.Skip, isBad func(Fix) bool) error {
	return d.sift(skip, func(fixes []Fix, dropped func(Fix)) []Fix { return without(fixes, isBad, dropped) })
}

func without(fixes []Fix, isBad func(Fix) bool, dropped func(Fix)) []Fix {
	kept := fixes[:0]
	for _, f := range fixes {
		if isBad(f) {
			dropped(f)
		} else {
			kept = append(kept, f)
		}
	}
	return kept
}

// tighten follows the loss of some fixes.
func (d *draft) tighten() error {
	d.Tracks = slices.DeleteFunc(d.Tracks, func(t Track) bool { return len(t.Fixes) == 0 })
	if len(d.Tracks) == 0 {
		return d.noRecords()
	}
	// The ids that are left may all be numbers.
	ids := make([]string, len(d.Tracks))
	for i := range d.Tracks {
		ids[i] = d.Tracks[i].ID
	}
	compare := intake.OrderOf(ids)
	slices.SortFunc(d.Tracks, func(a, b Track) int { return compare(a.ID, b.ID) })

	lo, hi := d.Bounds()
	d.records, d.changed = 0, true
	d.eachFix(func(f *Fix) {
		f.At -= lo.At
		d.records++
	})
	latest := d.Start + hi.At
	d.Start += lo.At
	d.endAt(latest)
	return nil
}

// dropZeroTimes drops the epoch itself from observations that are dated. A program that writes
// local times puts it some quarters of an hour to either side.
func (d *draft) dropZeroTimes() error {
	const widestZone, quarterHour, year1980 = 14 * 3600e6, 900e6, 315532800e6
	if d.format.Life == intake.Always || d.Start > widestZone || d.Start+d.Duration < year1980 {
		return nil
	}
	isZero := func(f Fix) bool {
		at := d.Start + f.At
		return at == 0 || d.Notation.Style == value.Dates && max(at, -at) <= widestZone && at%quarterHour == 0
	}
	dated := 0 // less those that are neither dated nor zero
	d.eachFix(func(f *Fix) {
		if d.Start+f.At >= year1980 {
			dated++
		} else if !isZero(*f) {
			dated--
		}
	})
	// A count of a fine unit that starts at zero is no date, however far it gets.
	if dated <= 0 || d.Notation.Style != value.Dates && d.Start+d.Duration < 2*year1980 {
		return nil
	}
	return d.drop(intake.Skip{Reason: intake.ReasonEpoch}, isZero)
}

// takeWindow applies --from and --to. Observations outside are dropped. Waypoints are clipped, as
// those outside still say where an entity is within.
func (d *draft) takeWindow() error {
	if d.options.From == "" && d.options.To == "" {
		return nil
	}
	from, err := d.bound("--from", d.options.From, 0)
	if err != nil {
		return err
	}
	to, err := d.bound("--to", d.options.To, d.Duration)
	if err != nil {
		return err
	}
	empty := fmt.Errorf("no record lies between --from and --to: the trace runs from %s to %s", d.Notation.Spell(d.Start), d.Notation.Spell(d.Start+d.Duration))
	if from, to = max(from, 0), min(to, d.Duration); from > to {
		return empty
	}
	d.Steps = slices.DeleteFunc(d.Steps, func(at int64) bool { return at > d.Start+to })
	skip := intake.Skip{Reason: "it is outside --from and --to", Expected: true}
	isOutside := func(f Fix) bool { return f.At < from || f.At > to }
	err = d.sift(skip, func(fixes []Fix, dropped func(Fix)) []Fix {
		if d.format.Life == intake.Always {
			return clip(fixes, Span{from, to + 1}, d.Motion, dropped)
		}
		return without(fixes, isOutside, dropped)
	})
	if err != nil || d.tighten() != nil { // only timesteps may have gone
		return empty
	}
	return nil
}

// bound returns a time of the run.
func (d *draft) bound(flag, text string, otherwise int64) (int64, error) {
	const day = 24 * 3600e6
	if text == "" {
		return otherwise, nil
	}
	at, err := d.Notation.Parse([]byte(strings.TrimSpace(text)))
	if err != nil {
		return 0, fmt.Errorf("%s: %w, such as %s", flag, err, d.Notation.Spell(d.Start))
	}
	if at -= d.Start; d.Notation.Style == value.Clocks && at < -day/2 && d.Start+d.Duration >= day {
		at += day // the trace passes midnight
	}
	return at, nil
}

// clip puts, in place of the fixes before a window and of those after it, where they leave the entity.
func clip(fixes []Fix, window Span, m Motion, dropped func(Fix)) []Fix {
	whole := Track{Fixes: fixes}
	first, last := whole.Position(window.From, m), whole.Position(window.Until-1, m)
	before, after := fixes[0].At < first.At, fixes[len(fixes)-1].At > last.At
	kept := without(fixes, func(f Fix) bool { return f.At < first.At || f.At > last.At }, dropped)
	if before && (len(kept) == 0 || kept[0].At > first.At) {
		kept = slices.Insert(kept, 0, first)
	}
	if after && (len(kept) == 0 || kept[len(kept)-1].At < last.At) {
		kept = append(kept, last)
	}
	return kept
}
