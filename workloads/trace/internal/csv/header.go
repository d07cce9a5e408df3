package csv

import (
	"bytes"
	"slices"

	"github.com/sddm/sddm/internal/base/textio"
	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/table"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

const (
	separators  = ",;\t| "
	headerLines = 100 // the header is among this many first lines
	testRows    = 8
)

// A shape is where the table lies in a file, and how it is split.
type shape struct {
	separator byte
	names     []string // all empty if there is no header
	line      int      // of the header; 0 if there is none
	start     int      // the number of lines before the first row
	named     int      // how many of the id, the time, x and y the names suggest
	fits      bool     // the first rows are as wide as the header
	commented bool
	counted   bool // the user has numbered the fields as they are split
}

// findShape tries each of the first lines as the header, with each separator, and returns the
// likeliest, or nil.
func findShape(s *intake.Sample) *shape {
	if table.ByNumber(s.Options) {
		return numberedShape(s)
	}
	var best *shape
	number, offset := 0, 0
	for line := range bytes.Lines(s.Text) {
		if number++; number > headerLines || offset > 2*intake.SampleBytes {
			break
		}
		if offset += len(line); len(line) > intake.SampleBytes {
			continue
		}
		if best != nil && best.fits && best.named >= 2 && holdsValues(splitLine(line, best.separator)) {
			break
		}
		for _, separator := range []byte(separators) {
			if h := tryHeader(s.Options, line, separator, s.Text[offset:]); h != nil && (best == nil || h.beats(best)) {
				best = h.at(number)
			}
		}
	}
	return best
}

// at puts the header on a line, or the first row if there is no header.
func (h *shape) at(number int) *shape {
	h.line, h.start = number, number
	if !slices.ContainsFunc(h.names, func(name string) bool { return name != "" }) {
		h.line, h.start = 0, number-1
	}
	return h
}

func tryHeader(o *intake.Options, line []byte, separator byte, below []byte) *shape {
	if bytes.IndexByte(line, separator) < 0 {
		return nil
	}
	fields := splitLine(bytes.TrimLeft(line, "#%"), separator)
	if len(fields) < 2 {
		return nil
	}
	h := &shape{separator: separator, names: make([]string, len(fields)), commented: line[0] == '#'}
	var roles table.Roles
	for i, name := range fields {
		h.names[i] = string(name)
		if !isValue(name) {
			roles |= table.RolesOf(h.names[i], o)
		}
	}
	if h.named = roles.Count(); h.named < 3 && holdsValues(fields) {
		h.named = 0
		clear(h.names)
	}
	h.testRows(sampleRows(below, separator, testRows))
	return h
}

// beats prefers the later of two equals only if the earlier may be a sentence that describes the
// columns, as a title may be.
func (h *shape) beats(other *shape) bool {
	score := func(h *shape) int {
		if h.fits {
			return 2*h.named + 5
		}
		return 2 * h.named
	}
	return score(h) > score(other) || score(h) == score(other) && h.named >= 2 && (other.separator == ' ' || other.commented && !h.commented)
}

// testRows sets fits, and gives a name to the column of R's row names, which the header leaves out.
func (h *shape) testRows(rows [][][]byte) {
	rows = slices.DeleteFunc(rows, func(row [][]byte) bool { return table.IsCommentRow(row) || !slices.ContainsFunc(row, isValue) })
	alike, leads := 0, map[string]bool{}
	for i, row := range rows {
		row = h.rejoinDates(row)
		switch width := len(h.names); {
		case len(row) == width || len(row) > width && table.IsEmptyRow(row[width:]):
			alike++
		case len(row) == width+1 && value.IsDigits(row[0]):
			leads[string(row[0])] = true
		case i == 0 && h.separator == ' ': // such as The ONE's own header, below a comment
			return
		}
	}
	if h.fits = 2*alike > len(rows); len(leads) == len(rows) && len(rows) > 1 && h.named >= 3 && !h.commented {
		h.names, h.fits = slices.Insert(h.names, 0, "row names"), true
	}
}

func isValue(text []byte) bool {
	_, isStamp := value.ParseStamp(text)
	_, isAngle := value.ParseAngle(text)
	return value.IsNumber(text) || isStamp || isAngle && len(text) > len("S10") || table.IsPoint(text)
}

// holdsValues tells a record from a header.
func holdsValues(row [][]byte) bool {
	i := slices.IndexFunc(row, isValue)
	return i >= 0 && slices.ContainsFunc(row[i+1:], isValue)
}

// rejoinDates undoes the splitting of "2024-01-31 12:00:00" in a table separated by spaces.
func (h *shape) rejoinDates(row [][]byte) [][]byte {
	isHalf := func(text []byte) bool { return value.LooksLikeDate(text) && value.IsDigit(text[0]) }
	isClock := func(text []byte) bool { return bytes.IndexByte(text, ':') > 0 }
	for i := 1; h.separator == ' ' && !h.counted && i < len(row) && len(row) > len(h.names); i++ {
		if isHalf(row[i-1]) && isHalf(row[i]) && isClock(row[i-1]) != isClock(row[i]) {
			row = slices.Replace(row, i-1, i+1, bytes.Join(row[i-1:i+1], []byte{' '}))
		}
	}
	return row
}

func splitLine(line []byte, separator byte) [][]byte {
	if rows := sampleRows(line, separator, 1); len(rows) > 0 {
		return rows[0]
	}
	return nil
}

// sampleRows returns copies of the first rows of text that are not empty.
func sampleRows(text []byte, separator byte, most int) (rows [][][]byte) {
	const enough = 8 << 10
	if end := bytes.IndexByte(text[min(len(text), enough):], '\n'); end >= 0 {
		text = text[:enough+end+1]
	}
	for r := textio.NewRows(textio.NewLines(bytes.NewReader(text)), separator); len(rows) < most; {
		fields, ok := r.Next()
		if !ok {
			break
		}
		if !table.IsEmptyRow(fields) {
			row := make([][]byte, len(fields))
			for i := range fields {
				row[i] = bytes.Clone(fields[i])
			}
			rows = append(rows, row)
		}
	}
	return rows
}
