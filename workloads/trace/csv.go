package trace

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sddm/sddm/internal/textio"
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

func (r *csvReader) readRow(row [][]byte) error {
	t := r.table
	if isEmptyRow(row) {
		return nil
	}
	if len(row) != len(t.headings) {
		if bytes.HasPrefix(row[0], []byte{'#'}) || bytes.HasPrefix(row[0], []byte("```")) {
			return nil
		}
		if err := r.checkWidth(row); err != nil {
			return err
		}
	}
	id, when := cell(row, t.id), cell(row, t.time)
	if isMissing(cell(row, t.x)) || isMissing(cell(row, t.y)) {
		return r.skip("no position")
	}
	if isMissing(when) || t.date != absent && isMissing(cell(row, t.date)) {
		return r.skip("no time")
	}
	if len(id) == 0 {
		return r.skip("no id")
	}
	f, err := r.parsePosition(row)
	if err != nil {
		return r.excuse(row, err)
	}
	if r.degrees && (f.X == 0 && f.Y == 0 || !onGlobe(f.X, f.Y)) {
		return r.skip("the position is unknown: at (0, 0) or off the globe")
	}
	if t.date != absent {
		r.joined = append(append(append(r.joined[:0], cell(row, t.date)...), ' '), when...)
		when = r.joined
	}
	if f.At, err = r.times.parse(when); err != nil {
		return r.excuse(row, err)
	}
	k, err := r.ids.key(id)
	if err != nil {
		return err
	}
	if err := r.add(k, f); err != nil {
		return err
	}
	if r.times.inDoubt {
		r.times.await(r.lastTime(), when, r.here)
	}
	r.observe(k, f.At, cell(row, t.label))
	if last := len(row) - 1; r.src.lines.Unterminated() && slices.Contains([]int{t.id, t.time, t.date, t.x, t.y, t.z}, last) {
		r.src.warnIfUnterminated()
	}
	return nil
}

func cell(row [][]byte, column int) []byte {
	if column == absent || column >= len(row) {
		return nil
	}
	return row[column]
}

// checkWidth lets empty fields at the end of a row be left out or added, as some tools do. Any other
// difference from the header means that values may be in the wrong columns.
func (r *csvReader) checkWidth(row [][]byte) error {
	t, width := r.table, len(r.table.headings)
	switch {
	case len(row) > width && isEmptyRow(row[width:]):
		return nil
	case len(row) > width:
		return fmt.Errorf("the row has %d fields and the header %d: is there a %q within a value that has no quotes?", len(row), width, t.separator)
	case len(row) <= max(t.id, t.time, t.date, t.x, t.y), r.src.lines.Unterminated() && !r.ragged:
		return fmt.Errorf("the row has %d of the header's %d fields", len(row), width)
	case !r.ragged && t.headings[width-1].text != "":
		r.notes.warn("%s: the row has %d of the header's %d fields; in such rows the last are taken to be empty", r.here(), len(row), width)
	}
	r.ragged = true
	return nil
}

// excuse passes over a row that is not meant as a record, and otherwise returns its fault.
func (r *csvReader) excuse(row [][]byte, fault error) error {
	t := r.table
	switch {
	case string(cell(row, t.x)) == t.headings[t.x].text && string(cell(row, t.y)) == t.headings[t.y].text:
		r.notes.skip("the header again", false, r.here)
	case bytes.HasPrefix(row[0], []byte{'#'}) && !isNumber(cell(row, t.x)):
	case r.records == 0 && t.isUnitRow(row):
		r.notes.skip("a row of units", false, r.here)
	default:
		return fault
	}
	return nil
}

func (r *csvReader) parsePosition(row [][]byte) (f Fix, err error) {
	if f.X, err = r.axes[0].parse(row); err != nil {
		return f, err
	}
	if f.Y, err = r.axes[1].parse(row); err != nil || isMissing(cell(row, r.table.z)) {
		return f, err
	}
	// Heights are only carried, and real files have words among them, such as "ground".
	if f.Z, err = r.axes[2].parse(row); err != nil && !bytes.ContainsAny(row[r.table.z], "0123456789") {
		r.notes.warn("%s has values that are not numbers; they were read as 0", r.axes[2].name)
		return f, nil
	}
	return f, err
}

func (a *axis) parse(row [][]byte) (float64, error) {
	text, err := a.plain(row[a.column])
	if err != nil {
		return 0, err
	}
	v, err := parseCoordinate(a.name, text)
	if v *= a.scale; math.Abs(v) > maxCoordinate {
		return 0, fmt.Errorf("%s is %s, beyond the limit of %g on coordinates", a.name, quote(text), maxCoordinate)
	}
	return v, err
}

// observe keeps the entity's label, and watches for an id column that merely numbers the rows.
func (r *csvReader) observe(k key, at int64, label []byte) {
	if r.records++; r.records == 1 {
		r.firstTime, r.entities = at, map[key]struct{}{}
	}
	r.timesDiffer = r.timesDiffer || at != r.firstTime
	if r.entities != nil {
		if r.entities[k] = struct{}{}; len(r.entities) < r.records {
			r.entities = nil
		}
	}
	if len(label) == 0 {
		return
	}
	if known, ok := r.labels[k]; !ok {
		r.labels[k] = string(label)
	} else if known != string(label) && !r.relabelled {
		r.relabelled = true
		r.notes.warn("%s: %q has %s in column %q, but %q before; each entity keeps its first value",
			r.here(), r.ids.name(k), quote(label), r.table.headings[r.table.label].text, known)
	}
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
