package trace

import (
	"slices"
	"strings"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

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
