package trace

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sddm/sddm/internal/base/textio"
	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// Load reads one trace from one or more files of the same format. The path "-" is standard
// input. Errors give the file, the line and the cause.
func Load(ctx context.Context, paths []string, o Options) (*Trace, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	if len(paths) == 0 {
		return nil, errors.New("no trace file was given")
	}
	paths = withoutParams(paths)
	l := loader{Collector: intake.NewCollector(o.forReaders(), len(paths)), options: &o, meter: meter{ctx: ctx, report: o.Progress}}
	if err := l.meter.measure(paths); err != nil {
		return nil, err
	}
	for i, name := range entityNames(paths) {
		if err := l.readFile(paths[i], name); ctx.Err() != nil {
			return nil, ctx.Err()
		} else if err != nil {
			return nil, err
		}
	}
	t, err := l.finish()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", listPaths(paths), err)
	}
	return t, nil
}

type loader struct {
	*intake.Collector
	options *Options
	meter   meter
	format  *intake.Format // that of the first file with any content
	reader  intake.Reader
}

func (l *loader) readFile(path, name string) error {
	src := &intake.Source{Name: name, Notes: &l.Notes}
	if path != "-" {
		src.Path = path
	}
	file, err := l.open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	l.meter.file = file
	text, err := textio.Decode(&l.meter, textio.Options{Encoding: l.options.Encoding})
	if err != nil {
		return src.FailAt(0, err)
	}
	defer text.Close()
	src.Lines = textio.NewLines(text)

	f, err := detect(src, l.Options)
	if f == nil {
		return err
	}
	if l.format == nil {
		l.format, l.reader = f, f.NewReader(l.Collector)
	}
	if cmp.Or(f.Family, f.Name) != cmp.Or(l.format.Family, l.format.Name) {
		return src.FailAt(0, fmt.Errorf("this file is %s, but the one before it is %s", f.Name, l.format.Name))
	}
	if option := l.Options.TableOnly(); option != "" && !f.Columns {
		return src.FailAt(0, fmt.Errorf("%s needs a format with columns, such as CSV, and this is %s", option, f.Name))
	}
	if err := l.reader.Read(src); err != nil {
		return err
	}
	if text.Guessed() {
		l.Notes.Warn("%s is not UTF-8 and was read as Windows-1252; if ids look wrong, name its --encoding", src.Place(0))
	}
	return nil
}

func listPaths(paths []string) string {
	const most = 3
	names := slices.Clone(paths[:min(len(paths), most)])
	if i := slices.Index(names, "-"); i >= 0 {
		names[i] = "standard input"
	}
	if len(paths) > most {
		names = append(names, fmt.Sprintf("and %d more", len(paths)-most))
	}
	return strings.Join(names, ", ")
}

// A draft is a trace on its way from records to what Load returns.
type draft struct {
	*Trace
	*loader
	records int
	clashes int // records that gave way to one with the same id and time, at another place
	// longestStep bounds the distance between any entity's successive fixes.
	// It is infinite once fixes have changed, and starts is then out of date.
	longestStep float64
	starts      [2]Fix // the bounds of the entities' first fixes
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
		d.Trace.Columns, d.Reasons = append(d.Trace.Columns, Column{c.Role, c.Name, c.Reading}), append(d.Reasons, c.Reason)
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

// CheckSize returns an error that names the limit if a trace of this size would be refused.
func CheckSize(entities int, records int64) error {
	return (&intake.Budget{Records: records}).Admit(0, entities)
}
