package trace

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sddm/sddm/internal/base/textio"
)

const (
	separators  = ",;\t| "
	headerLines = 100 // the header is among this many first lines
	absent      = -1  // in place of a column's index
)

// A table is the shape of one CSV file.
type table struct {
	separator byte
	line      int // of the header; or, if there is none, the one before the first row
	headings  []heading
	rows      [][][]byte // the first few

	id, time, x, y, z, label int
	date, suffix             int    // what goes before and after the time: its date, and AM, PM or its zone
	hemispheres              [2]int // the signs of x and y

	geographic bool
	found      int   // how many of id, time, x and y
	guessed    []int // columns whose names only hint at their roles
	problem    error // why the table cannot be read
}

// findTable tries each of the first lines as the header, with each separator. It returns the first
// that has all the columns, or else the one that comes closest, or nil.
func findTable(s *sample) *table {
	if s.options.byNumber() {
		return numberedTable(s)
	}
	var best *table
	number, offset, tried := 0, 0, 0
	for line := range bytes.Lines(s.text) {
		if number++; number > headerLines || tried > sampleBytes {
			break
		}
		if offset += len(line); len(line) > sampleBytes || !bytes.ContainsFunc(line, isNameLetter) {
			continue
		}
		tried += len(line)
		for _, separator := range []byte(separators) {
			if t := tryHeader(s, line, separator); t != nil && (best == nil || t.beats(best)) {
				best, t.line = t, number
				t.rows = sampleRows(s.text[offset:], separator, sampleLines)
			}
		}
		if best != nil && best.problem == nil && best.fitsRows() {
			break
		}
	}
	return best
}

func isNameLetter(c rune) bool { return unicode.IsLetter(c) && c != 'e' && c != 'E' }

func tryHeader(s *sample, line []byte, separator byte) *table {
	if len(line) > sampleBytes || bytes.Count(line, []byte{separator}) < 2 {
		return nil
	}
	rows := sampleRows(bytes.TrimLeft(line, "#%"), separator, 1)
	if len(rows) == 0 {
		return nil
	}
	t := &table{separator: separator}
	for _, name := range rows[0] {
		t.headings = append(t.headings, newHeading(string(name)))
	}
	t.chooseColumns(s.options)
	return t
}

// beats prefers the later of two complete headers only if the earlier does not fit its rows and
// is a sentence that describes the columns, as a title may be.
func (t *table) beats(other *table) bool {
	return t.found > other.found || t.problem == nil && (other.problem != nil || other.separator == ' ' && !other.fitsRows())
}

// fitsRows reports whether the first record is as wide as the header, and has a number for x.
func (t *table) fitsRows() bool {
	for _, row := range t.rows {
		if !t.isUnitRow(row) && !isCommentRow(row) {
			row = t.rejoinDates(row)
			return len(row) == len(t.headings) && (isNumber(cell(row, t.x)) || isMissing(cell(row, t.x)))
		}
	}
	return false
}

// rejoinDates undoes the splitting of "2024-01-31 12:00:00" in a table separated by spaces.
func (t *table) rejoinDates(row [][]byte) [][]byte {
	if t.separator != ' ' || t.time == absent || t.date != absent || len(row) != len(t.headings)+1 ||
		bytes.IndexByte(row[t.time+1], ':') < 0 {
		return row
	}
	return slices.Concat(row[:t.time], [][]byte{bytes.Join(row[t.time:t.time+2], []byte{' '})}, row[t.time+2:])
}

// sampleRows returns copies of the first rows of text that are not empty.
func sampleRows(text []byte, separator byte, most int) (rows [][][]byte) {
	for r := textio.NewRows(textio.NewLines(bytes.NewReader(text)), separator); len(rows) < most; {
		fields, ok := r.Next()
		if !ok {
			break
		}
		if !isEmptyRow(fields) {
			row := make([][]byte, len(fields))
			for i := range fields {
				row[i] = bytes.Clone(fields[i])
			}
			rows = append(rows, row)
		}
	}
	return rows
}

func isEmptyRow(fields [][]byte) bool {
	return !slices.ContainsFunc(fields, func(field []byte) bool { return len(field) > 0 })
}

// byNumber reports whether every needed column is given by number.
func (o *Options) byNumber() bool {
	all := []string{o.IDColumn, strings.Replace(o.TimeColumn, "+", "", 2), o.XColumn, o.YColumn}
	return !slices.ContainsFunc(all, func(column string) bool { return !isWhole(column) })
}

// numberedTable starts at the first line with numbers for x and y. The line before it, if it is
// as wide, is the header.
func numberedTable(s *sample) *table {
	number, offset, previous := 0, 0, []byte(nil)
	for line := range bytes.Lines(s.text) {
		for _, separator := range []byte(separators) {
			t := tryHeader(s, line, separator)
			if t == nil || t.problem != nil || line[0] == '#' ||
				!isNumber([]byte(t.headings[t.x].text)) || !isNumber([]byte(t.headings[t.y].text)) {
				continue
			}
			if header := tryHeader(s, previous, separator); header != nil && header.problem == nil && len(header.headings) == len(t.headings) {
				t = header
			} else {
				for i := range t.headings {
					t.headings[i] = heading{text: strconv.Itoa(i + 1)}
				}
				t.chooseColumns(s.options)
			}
			t.line, t.rows = number, sampleRows(s.text[offset:], separator, sampleLines)
			return t
		}
		if number, offset, previous = number+1, offset+len(line), line; number == headerLines || offset > sampleBytes {
			break
		}
	}
	return nil
}
