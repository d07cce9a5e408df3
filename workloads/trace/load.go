package trace

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/sddm/sddm/internal/base/textio"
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
	l := loader{collector: newCollector(&o), meter: meter{ctx: ctx, report: o.Progress}}
	paths = withoutParams(paths)
	if err := l.meter.measure(paths); err != nil {
		return nil, err
	}
	for _, path := range paths {
		if err := l.readFile(path); ctx.Err() != nil {
			return nil, ctx.Err()
		} else if err != nil {
			return nil, err
		}
	}
	t, err := l.finish()
	if err != nil {
		names := slices.Clone(paths)
		if i := slices.Index(names, "-"); i >= 0 {
			names[i] = "standard input"
		}
		return nil, fmt.Errorf("%s: %w", strings.Join(names, ", "), err)
	}
	return t, nil
}

// withoutParams drops the BonnMotion .params files that a pattern such as scenario.* brings along.
func withoutParams(paths []string) []string {
	return slices.DeleteFunc(slices.Clone(paths), func(path string) bool {
		stem, isParams := strings.CutSuffix(path, ".params")
		return isParams && slices.ContainsFunc(paths, func(p string) bool { return strings.HasPrefix(p, stem+".movements") })
	})
}

type loader struct {
	*collector
	meter  meter
	format *format // that of the first file with any content
	reader reader
}

func (l *loader) readFile(path string) error {
	src := &source{notes: &l.notes}
	if path != "-" {
		src.path = path
	}
	file, err := l.open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	l.meter.file = file
	text, err := textio.Decode(&l.meter, textio.Options{Encoding: l.options.Encoding})
	if err != nil {
		return src.failAt(0, err)
	}
	defer text.Close()
	src.lines = textio.NewLines(text)

	f, err := detect(src, l.options)
	if f == nil {
		return err
	}
	if l.format == nil {
		l.format, l.reader = f, f.newReader(l.collector)
	}
	if f != l.format {
		return src.failAt(0, fmt.Errorf("this file is %s, but the one before it is %s", f.name, l.format.name))
	}
	if option := l.options.csvOnly(); option != "" && !f.columns {
		return src.failAt(0, fmt.Errorf("%s needs a CSV trace, and this is %s", option, f.name))
	}
	if err := l.reader.read(src); err != nil {
		return err
	}
	if text.Guessed() {
		l.notes.warn("%s is not UTF-8 and was read as Windows-1252; if ids look wrong, name its --encoding", src.place(0))
	}
	return nil
}

// open returns a file whose reads end when the context does, even if it is an idle pipe.
func (l *loader) open(path string) (io.ReadCloser, error) {
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, pathError(path, err)
		}
		return stoppable{file, context.AfterFunc(l.meter.ctx, func() { file.Close() })}, nil
	}
	stdin := l.options.Stdin
	if stdin == nil {
		stdin = os.Stdin
	}
	r, w := io.Pipe()
	go func() {
		_, err := io.Copy(w, stdin)
		w.CloseWithError(err)
	}()
	return stoppable{r, context.AfterFunc(l.meter.ctx, func() { r.Close() })}, nil
}

type stoppable struct {
	io.ReadCloser
	stop func() bool
}

func (s stoppable) Close() error {
	s.stop()
	return s.ReadCloser.Close()
}

// pathError words a failure like every other: the file, then the cause.
func pathError(path string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}

func (l *loader) finish() (*Trace, error) {
	if l.format == nil {
		return nil, errors.New("there are no records")
	}
	if err := l.reader.finish(); err != nil {
		return nil, err
	}
	t, err := l.assemble()
	if err != nil {
		return nil, err
	}
	t.Format, t.Motion = l.format.name, l.format.motion
	t.Warnings, t.Skipped = l.notes.report()
	return t, nil
}

// A meter reports progress through the files, and stops the reading when the context ends.
type meter struct {
	ctx         context.Context
	file        io.Reader
	read, total int64
	report      func(read, total int64)
}

// measure also finds a missing last file before any time is spent on the first.
func (m *meter) measure(paths []string) error {
	known := true
	for _, path := range paths {
		if path == "-" {
			known = false
			continue
		}
		info, err := os.Stat(path)
		if err != nil {
			return pathError(path, err)
		}
		if info.IsDir() {
			return fmt.Errorf("%s: this is a folder; name the trace files in it", path)
		}
		m.total, known = m.total+info.Size(), known && info.Mode().IsRegular()
	}
	if !known {
		m.total = 0
	}
	return nil
}

func (m *meter) Read(p []byte) (int, error) {
	if err := m.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := m.file.Read(p)
	if m.read += int64(n); m.report != nil {
		m.report(m.read, m.total)
	}
	return n, err
}
