package trace

import (
	"slices"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
)

// giveLife says when each entity exists: by the rule of the format, less the gaps that are too long.
func (d *draft) giveLife() {
	if d.format.Life == intake.Always && d.options.MaxGap == 0 {
		return
	}
	for i := range d.Tracks {
		track := &d.Tracks[i]
		first, last := track.Fixes[0].At, track.Fixes[len(track.Fixes)-1].At
		switch d.format.Life {
		case intake.FromFirstRecord:
			track.Life = []Span{{first, forever}}
		case intake.FirstToLast:
			track.Life = []Span{{first, last + 1}}
		case intake.WhileListed:
			track.Life = d.listedSpans(track.Fixes)
		}
		if d.options.MaxGap > 0 {
			track.cutGaps(d.options.MaxGap)
		}
	}
}

// listedSpans gives an entity life from each timestep that lists it until one that does not.
func (d *draft) listedSpans(fixes []Fix) []Span {
	var life []Span
	step := 0 // the one after the previous fix
	for _, f := range fixes {
		if len(life) == 0 || d.Steps[step] != f.At+d.Start {
			life = append(life, Span{From: f.At})
			step, _ = slices.BinarySearch(d.Steps, f.At+d.Start)
		}
		life[len(life)-1].Until = forever
		if step++; step < len(d.Steps) {
			life[len(life)-1].Until = d.Steps[step] - d.Start
		}
	}
	return life
}

// cutGaps ends the entity's life between fixes that are further apart than longest. It still exists at both.
func (t *Track) cutGaps(longest int64) {
	rest := t.Life
	if rest == nil {
		rest = []Span{{0, forever}}
	}
	var life []Span
	for i, to := range t.Fixes[1:] {
		from := t.Fixes[i]
		if to.At-from.At <= longest {
			continue
		}
		for rest[0].Until <= from.At {
			life, rest = append(life, rest[0]), rest[1:]
		}
		life = append(life, Span{rest[0].From, from.At + 1})
		if rest[0].From = to.At; rest[0].Until <= to.At {
			rest = rest[1:]
		}
	}
	if life != nil {
		t.Life = append(life, rest...)
	}
}
