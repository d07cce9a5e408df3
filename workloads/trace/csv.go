package trace

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/sddm/sddm/internal/base/textio"
)

// CSV and its relatives: a table with one row for each fix, and columns found by name.
func init() {
	register(&format{
		name: "csv", motion: Jump, rank: 40, columns: true,
		recognise: func(s *sample) bool {
			t := findTable(s)
			return t != nil && t.problem == nil && t.fitsRows()
		},
		resembles: func(s *sample) bool {
			t := findTable(s)
			return t != nil && (t.found >= 2 || t.separator != ' ') || s.options.csvOnly() != ""
		},
		newReader: func(c *collector) reader {
			c.life = func(fixes []Fix, _ int64) []Span { return []Span{{fixes[0].At, fixes[len(fixes)-1].At + 1}} }
			return &csvReader{collector: c, times: timeColumn{options: c.options}}
		},
	})
}

type csvReader struct {
	*collector
	times       timeColumn
	first       *table // of the first file
	records     int
	entities    map[key]struct{} // while no id has come twice; then nil
	firstTime   int64
	timesDiffer bool
	relabelled  bool

	// These belong to the file being read.
	src     *source
	table   *table
	rows    *textio.Rows
	axes    [3]axis
	ragged  bool
	joined  []byte
	degrees bool
	watches []watch
}

// An axis is the column of one coordinate.
type axis struct {
	numberColumn
	column int
	scale  float64
}

func (r *csvReader) read(src *source) error {
	t := findTable(src.sample)
	if t == nil {
		return src.failAt(0, errors.New("found no table with an id, a time and a position: name its columns with "+
			"--id-column, --time-column, --x-column and --y-column (by number from 1 if it has no header)"))
	}
	if t.problem != nil && t.found == 0 {
		return src.failAt(t.line, fmt.Errorf("%w (without a header, give --id-column, --time-column, --x-column and --y-column by number from 1)", t.problem))
	} else if t.problem != nil {
		return src.failAt(t.line, t.problem)
	}
	r.src, r.table, r.rows, r.ragged = src, t, textio.NewRows(src.lines, t.separator), false
	for src.lines.Number() < t.line {
		if line, _ := src.lines.Next(); src.lines.Number() < t.line && len(bytes.TrimSpace(line)) > 0 {
			r.notes.skip("text above the header", false, src.here)
		}
	}
	if err := r.prepare(); err != nil {
		return src.failAt(t.line+1, err)
	}
	for {
		row, ok := r.rows.Next()
		err := r.rows.Err()
		if ok {
			err = r.readRow(t.rejoinDates(row))
		}
		if err != nil && src.lines.Unterminated() {
			err = cutOff(err)
		}
		if err != nil {
			return src.failAt(r.rows.Number(), err)
		}
		if !ok {
			return nil
		}
	}
}

func (r *csvReader) here() string { return r.src.place(r.rows.Number()) }

func (r *csvReader) skip(reason string) error {
	r.notes.skip(reason, true, r.here)
	return nil
}

func (r *csvReader) finish() error {
	if err := r.times.finish(); err != nil {
		return err
	}
	t := r.first
	if r.entities != nil && r.timesDiffer && r.options.IDColumn == "" {
		id := t.headings[t.id]
		if rankEntity(id.name) < 0 && len(t.headings) > len(r.columns) {
			return fmt.Errorf("column %q differs in every row, like a row number: choose the entity among %s with --id-column", id.text, t.list(nil))
		}
		r.notes.warn("column %q differs in every row, so each entity exists for only an instant: see --id-column", id.text)
	}
	if r.times.kind == timesOfDay {
		r.notes.warn("the times have no dates, so they are taken to be of one day")
	}
	// Counts that large are from the Unix epoch: 1e9 seconds is 2001.
	r.dated = r.times.kind == dates || r.times.kind != "days" && r.firstTime > 1e15 && r.firstTime < 5e15
	r.columns[1].Reading = r.times.describe()
	return nil
}
