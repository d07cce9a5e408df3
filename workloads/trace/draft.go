package trace

import (
	"errors"
	"strings"
	"time"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// A draft is a trace on its way from records to what Load returns.
type draft struct {
	*Trace
	*loader
	records int
	clashes int // records that gave way to one with the same id and time, at another place
	// longestStep bounds the distance between any entity's successive fixes.
	longestStep float64
	starts      [2]Fix // the bounds of the entities' first fixes
	changed     bool   // since those two were measured
}

// finish is the same for every format: tracks are made, cleaned as the options say, brought to
// metres, and checked for plausibility.
func (l *loader) finish() (*Trace, error) {
	if l.format == nil {
		return nil, errors.New("there are no records")
	}
	if err := l.reader.Finish(); err != nil {
		return nil, err
	}
	d := &draft{Trace: &Trace{Format: l.format.Name}, loader: l}
	if l.format.Linear {
		d.Motion = Linear
	}
	for _, step := range []func() error{d.assemble, d.settleUnits, d.dropZeroTimes, d.takeWindow, d.dropTooFast} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	// Counts that large are from the Unix epoch: 1e9 seconds is 2001.
	d.Dated = l.Notation.Style == value.Dates || l.format.Columns && l.Notation.Unit.Span != 24*time.Hour && d.Start > 1e15 && d.Start < 5e15
	if l.Geographic {
		d.project()
	}
	d.giveLife()
	d.checkPlausibility()
	d.report()
	return d.Trace, nil
}

func (d *draft) report() {
	d.Warnings, d.Advice = d.Notes.Warnings, d.Notes.Advice
	for _, s := range d.Notes.Skips {
		skip := Skip{s.Reason, s.Count, s.First}
		if d.Skipped = append(d.Skipped, skip); !s.Expected {
			d.Warnings = append(d.Warnings, "skipped "+skip.String())
		}
	}
	for _, c := range d.Collector.Columns {
		d.Columns, d.Reasons = append(d.Columns, Column{c.Role, c.Name, c.Reading}), append(d.Reasons, c.Reason)
	}
}

// noRecords says what became of them.
func (d *draft) noRecords() error {
	message := "there are no records"
	for _, s := range d.Notes.Skips {
		message += "; skipped " + Skip{s.Reason, s.Count, s.First}.String()
	}
	if doubt, flags := d.explainOffGlobe(); doubt != "" {
		message += "; " + strings.TrimSpace(doubt+" "+flags)
	}
	return errors.New(message)
}

// instant names a fix in a message.
func (d *draft) instant(id string, at int64) string {
	return intake.Instant(id, d.Notation.Spell(d.Start+at))
}
