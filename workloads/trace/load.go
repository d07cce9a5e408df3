package trace

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sddm/sddm/internal/base/textio"
	"github.com/sddm/sddm/workloads/trace/internal/intake"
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

// CheckSize returns an error that names the limit if a trace of this size would be refused.
func CheckSize(entities int, records int64) error {
	return (&intake.Budget{Records: records}).Admit(0, entities)
}
