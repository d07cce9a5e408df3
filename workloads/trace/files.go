package trace

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
)

// withoutParams drops the BonnMotion .params files that a pattern such as scenario.* brings along.
func withoutParams(paths []string) []string {
	return slices.DeleteFunc(slices.Clone(paths), func(path string) bool {
		stem, isParams := strings.CutSuffix(path, ".params")
		return isParams && slices.ContainsFunc(paths, func(p string) bool { return strings.HasPrefix(p, stem+".movements") })
	})
}

// entityNames returns, for each file, the id of its entity if it holds one without saying which: its
// name without the extension. Where that would not tell files apart, more of the path does.
func entityNames(paths []string) []string {
	names, stems := make([]string, len(paths)), map[string]bool{}
	for i, path := range paths {
		name := filepath.Base(path)
		for _, compression := range []string{".gz", ".zst", ".bz2"} {
			name = strings.TrimSuffix(name, compression)
		}
		if path != "-" {
			names[i] = cmp.Or(strings.TrimSuffix(name, filepath.Ext(name)), name)
			stems[names[i]] = true
		}
	}
	siblings := map[[2]string]int{}
	for i, path := range paths {
		siblings[[2]string{filepath.Dir(path), names[i]}]++
	}
	for i, path := range paths {
		switch {
		case names[i] == "":
		case siblings[[2]string{filepath.Dir(path), names[i]}] > 1: // taxi.1 and taxi.2
			names[i] = filepath.Base(path)
		case len(stems) == 1 && len(paths) > 1: // a/track.csv and b/track.csv
			names[i] = filepath.ToSlash(filepath.Join(filepath.Dir(path), names[i]))
		}
	}
	return names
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
			return intake.PathError(path, err)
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

// open returns a file whose reads end when the context does, even if it is an idle pipe.
func (l *loader) open(path string) (io.ReadCloser, error) {
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, intake.PathError(path, err)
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
