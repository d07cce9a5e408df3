package bonnmotion

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

func isNumberLine(line []byte) bool { return intake.CountNumbers(line) > 0 }

// HasMarks reports whether the name or the first line of a file says that it is BonnMotion.
func HasMarks(s *intake.Sample) bool {
	_, named := scenarioOf(s.Path)
	return named || marked3D(s)
}

// scenarioOf returns "dir/name" for "dir/name.movements", with or without one more extension.
func scenarioOf(path string) (stem string, ok bool) {
	for range 2 {
		extension := filepath.Ext(path)
		if path = strings.TrimSuffix(path, extension); strings.EqualFold(extension, ".movements") {
			return path, true
		}
	}
	return "", false
}

func marked3D(s *intake.Sample) bool {
	first, _, _ := bytes.Cut(bytes.TrimSpace(s.Text), []byte{'\n'})
	return bytes.EqualFold(bytes.TrimSpace(first), []byte("#3D"))
}

func recognise(s *intake.Sample) bool {
	body := s.Body(isNumberLine)
	if len(body) == 0 || !isNumberLine(body[0]) {
		return false
	}
	switch width := intake.CountFields(body[0]); {
	case HasMarks(s):
		return true
	case width == 1:
		return isZero(body[0]) && len(body) >= 4
	case couldBeTable(body):
		return width%3 == 0 && !slices.ContainsFunc(body, func(line []byte) bool { return !startsAtZero(line) })
	default:
		return ascends(body[0], 3) || ascends(body[0], 4)
	}
}

// couldBeTable reports short lines of one width, which is also what a table without a header
// looks like. Such a file counts as BonnMotion only if every line starts at time 0.
func couldBeTable(lines [][]byte) bool {
	const widestTable = 20
	width, alike := intake.CountFields(lines[0]), 0
	for _, line := range lines {
		if intake.CountFields(line) == width {
			alike++
		}
	}
	return width <= widestTable && 4*alike > 3*len(lines)
}

func startsAtZero(line []byte) bool { return isZero(intake.AppendFields(nil, line)[0]) }

// ascends reports whether line is whole groups of numbers whose first members never fall.
func ascends(line []byte, group int) bool {
	n, last := 0, 0.0
	for field := range bytes.FieldsSeq(line) {
		if n%group == 0 {
			t, _ := value.Number(field)
			if n > 0 && t < last {
				return false
			}
			last = t
		}
		n++
	}
	return n%group == 0
}

func isZero(text []byte) bool {
	v, ok := value.Number(text)
	return ok && v == 0
}
