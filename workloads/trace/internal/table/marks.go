package table

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// A mark is a column in which the file itself says that a record is bad.
type mark struct {
	column int
	bad    string // the values that say so
	reason string // "" for a column that clears a record of being an outlier
}

const (
	truths     = "true t yes y 1"
	falsehoods = "false f no n 0"
)

func markOf(h heading, column int) (mark, bool) {
	named := func(list string) bool { return value.Index(list, h.name) >= 0 || h.dotted && h.endsIn(list) }
	reason := fmt.Sprintf("column %q marks it as bad", h.text)
	switch {
	case h.outer:
	case h.endsIn("manuallymarkedvalid"):
		return mark{column, truths, ""}, true
	case named("visible valid isvalid"):
		return mark{column, falsehoods, reason}, true
	case h.endsIn("outlier") && !h.has("not non no"):
		return mark{column, truths, reason}, true
	}
	return mark{}, false
}

// markOn returns why a row is bad, if it is.
func (t *Table) markOn(row [][]byte) (reason string, bad bool) {
	outlier, cleared := "", false
	for _, m := range t.marks {
		switch {
		case !value.Among(m.bad, cell(row, m.column)):
		case m.bad == falsehoods:
			return m.reason, true
		case m.reason == "":
			cleared = true
		default:
			outlier = cmp.Or(outlier, m.reason)
		}
	}
	return outlier, outlier != "" && !cleared
}

// heedMarks forgets a column that has other values than yes and no, or would leave nothing of the trace.
func (t *Table) heedMarks() {
	t.marks = slices.DeleteFunc(t.marks, func(m mark) bool {
		values := t.sample.values(m.column, sampleRecords)
		if m.reason != "" && t.Files == 1 && !t.sample.isFull() && len(values) == len(t.sample.rows) && every(values, among(m.bad)) {
			t.Notes.Warn("column %q marks every row as bad, so it was ignored", t.headings[m.column].text)
			return true
		}
		isOtherNumber := func(text []byte) bool { return value.IsNumber(text) && !value.Among("0 1", text) }
		return slices.ContainsFunc(values, isOtherNumber)
	})
}
