package trace

import (
	"bytes"
	"fmt"
	"math"
	"slices"
)

// readRow adds the record in a row, or notes why there is none.
func (r *csvReader) readRow(row [][]byte) error {
	t := r.table
	if isEmptyRow(row) || isCommentRow(row) {
		return nil
	}
	if isTotal(row[0]) || isTotal(cell(row, t.id)) {
		return r.skip("a row of totals")
	}
	if bytes.HasPrefix(row[0], []byte{'#'}) {
		r.notes.warn("rows that start with # but not with \"# \" were read as records, not as comments")
	}
	if len(row) != len(t.headings) {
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
	if f.At, when, err = r.parseWhen(row); err != nil {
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
	r.checkWatches(row)
	if r.src.lines.Unterminated() && slices.Contains(t.chosen(), len(row)-1) {
		r.src.warnIfUnterminated()
	}
	return nil
}

// isCommentRow is wary, as "#7" may be an id and "#N/A" a value.
func isCommentRow(row [][]byte) bool {
	first := row[0]
	return bytes.HasPrefix(first, []byte("```")) ||
		len(first) > 0 && first[0] == '#' && (len(row) == 1 || len(first) == 1 || first[1] == ' ' || first[1] == '#')
}

func isTotal(text []byte) bool {
	if len(text) == 0 || !isLetter(text[0]) || isDigit(text[len(text)-1]) {
		return false
	}
	text = bytes.TrimSuffix(text, []byte{':'})
	return slices.ContainsFunc([]string{"total", "totals", "grand total", "sum", "summe"}, func(word string) bool {
		return len(text) == len(word) && bytes.EqualFold(text, []byte(word))
	})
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
		return fmt.Errorf("the row has %d fields and the header %d: is there a %q within a value that has no quotes? "+
			"If the header leaves a column out, such as R's row names, give the four columns by number", len(row), width, t.separator)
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
	case string(bytes.TrimLeft(cell(row, t.x), "#")) == t.headings[t.x].text:
		r.notes.skip("the header again", false, r.here)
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
	if f.Y, err = r.axes[1].parse(row); err != nil {
		return f, err
	}
	if err = r.table.applyHemispheres(row, &f); err != nil || isMissing(cell(row, r.table.z)) {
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
