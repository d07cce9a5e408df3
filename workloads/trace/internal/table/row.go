package table

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// What follows is for separated text, in which not every row is a record, and a value can slip
// into the wrong column.

// checkRow reports whether a row is a record.
func (t *Table) checkRow(row [][]byte) (bool, error) {
	switch {
	case IsEmptyRow(row) || IsCommentRow(row):
		return false, nil
	case isTotal(row[0]) || isTotal(cell(row, t.bodies[0].id)):
		return false, t.skip("a row of totals")
	case bytes.HasPrefix(row[0], []byte{'#'}):
		t.Notes.Warn("rows that start with # but not with \"# \" were read as records, not as comments")
	}
	t.firstLine = cmp.Or(t.firstLine, t.record.Line)
	if len(row) == len(t.headings) {
		return true, nil
	}
	err := t.checkWidth(row)
	return err == nil, err
}

// IsEmptyRow reports a row without any value.
func IsEmptyRow(row [][]byte) bool {
	return !slices.ContainsFunc(row, func(field []byte) bool { return len(field) > 0 })
}

// IsCommentRow is wary, as "#7" may be an id and "#N/A" a value.
func IsCommentRow(row [][]byte) bool {
	first := row[0]
	return bytes.HasPrefix(first, []byte("```")) ||
		len(first) > 0 && first[0] == '#' && (len(row) == 1 || len(first) == 1 || first[1] == ' ' || first[1] == '#')
}

func isTotal(text []byte) bool {
	if len(text) == 0 || !value.IsLetter(text[0]) || value.IsDigit(text[len(text)-1]) {
		return false
	}
	text = bytes.TrimSuffix(text, []byte{':'})
	return value.Among("total totals sum summe", text) || bytes.EqualFold(text, []byte("grand total"))
}

// checkWidth lets empty fields at the end of a row be left out or added, as some tools do. Any other
// difference means that values may be in the wrong columns, unless the user has counted those.
func (t *Table) checkWidth(row [][]byte) error {
	width, counted := len(t.headings), ByNumber(t.Options)
	b := t.bodies[0]
	needed := max(b.id, b.axes[0].column, b.axes[1].column, slices.Max(t.when.clock), first(t.when.date))
	model := "the header's"
	if t.header.Line == 0 {
		model = "the usual"
	}
	switch {
	case len(row) > width && IsEmptyRow(row[width:]):
		return nil
	case len(row) > width && !counted:
		return fmt.Errorf("the row has %d fields and the header %d: is there a %q within a value that has no quotes? "+
			"If what is extra lies at the end, give --id-column, --time-column, --x-column and --y-column by number from 1", len(row), width, t.header.Separator)
	case len(row) < width && (len(row) <= needed && !counted || t.record.Cut && (!t.ragged || len(row) <= needed)):
		return fmt.Errorf("the row has %d of %s %d fields", len(row), model, width)
	case t.ragged:
	case len(row) > width:
		t.Notes.Warn("%s: the row has %d fields, more than %s %d; in such rows the last are ignored", t.here(), len(row), model, width)
	case t.header.Line == 0 || t.header.Names[width-1] != "":
		t.Notes.Warn("%s: the row has %d of %s %d fields; in such rows the last are taken to be empty", t.here(), len(row), model, width)
	}
	t.ragged = true
	return nil
}

// ByNumber reports whether the flags give the time and the place by number, and the id by no name.
func ByNumber(o *intake.Options) bool {
	columns := append(strings.Split(o.TimeColumn, "+"), o.XColumn, cmp.Or(o.YColumn, o.XColumn))
	if o.IDColumn != "" && o.IDColumn != FileID {
		columns = append(columns, o.IDColumn)
	}
	return every(columns, value.IsWhole)
}

// IsRecord reports whether a row has a time and a place where the flags, which are ByNumber, expect
// them. It returns the time too.
func IsRecord(row [][]byte, o *intake.Options) (when []byte, ok bool) {
	at := func(flag string) ([]byte, bool) {
		n, _ := strconv.Atoi(flag)
		return cell(row, max(n-1, absent)), n >= 1 && n <= len(row)
	}
	for _, flag := range []string{o.XColumn, cmp.Or(o.YColumn, o.XColumn)} {
		if text, inRow := at(flag); !inRow || !isMissing(text) && !isCoordinate(text) && !hasCoordinates(text) {
			return nil, false
		}
	}
	lead, _, _ := strings.Cut(o.TimeColumn, "+")
	when, _ = at(lead)
	return when, shapeOf(when) != noTimes && !bytes.HasPrefix(row[0], []byte("# "))
}
