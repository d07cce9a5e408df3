package trace

import (
	"bytes"
	"fmt"
	"strconv"

	"github.com/sddm/sddm/internal/base/textio"
)

// A source is one file being read.
type source struct {
	path   string // "" for standard input
	lines  *textio.Lines
	sample *sample // valid until the first line is read
	notes  *notes
}

// place names a line for a message, or the whole file if line is 0.
func (s *source) place(line int) string {
	name := s.path
	if name == "" {
		name = "standard input"
	}
	if line == 0 {
		return name
	}
	return name + ":" + strconv.Itoa(line)
}

func (s *source) here() string { return s.place(s.lines.Number()) }

func (s *source) failAt(line int, cause error) error {
	return fmt.Errorf("%s: %w", s.place(line), cause)
}

// fail blames the line read last.
func (s *source) fail(cause error) error {
	if s.lines.Unterminated() {
		cause = cutOff(cause)
	}
	return s.failAt(s.lines.Number(), cause)
}

func cutOff(cause error) error {
	return fmt.Errorf("%w (the file ends within this line: is it cut off?)", cause)
}

// skip counts the line read last as left out, with a warning.
func (s *source) skip(reason string) {
	s.notes.skip(reason, true, s.here)
}

// warnIfUnterminated is for formats in which a record that is cut short still looks whole.
func (s *source) warnIfUnterminated() {
	if s.lines.Unterminated() {
		s.notes.warn("%s: the last line has no line end; if the file was cut off, its last value may be short of digits", s.here())
	}
}

// eachLine visits the content of every line that has any. If isRecord is not nil, it first
// passes over a title.
func (s *source) eachLine(isRecord func([]byte) bool, visit func([]byte) error) error {
	for titles := 0; ; {
		line, ok := s.lines.Next()
		if !ok {
			return s.readError()
		}
		if line = content(line); len(line) == 0 {
			continue
		}
		if isRecord != nil && titles < titleLines && isTitle(line, isRecord) {
			s.skip(reasonTitle)
			titles++
			continue
		}
		isRecord = nil
		if err := visit(line); err != nil {
			return s.fail(err)
		}
	}
}

const reasonTitle = "text above the first record"

func (s *source) readError() error {
	if err := s.lines.Err(); err != nil {
		return s.fail(err)
	}
	return nil
}

// appendFields splits text at white space. It stops at more fields than any record has, so that a
// huge line costs no memory.
func appendFields(fields [][]byte, text []byte) [][]byte {
	for field := range bytes.FieldsSeq(text) {
		if len(fields) == 16 {
			break
		}
		fields = append(fields, field)
	}
	return fields
}

func countFields(line []byte) (n int) {
	for range bytes.FieldsSeq(line) {
		n++
	}
	return n
}

// countNumbers returns 0 unless every field is a number.
func countNumbers(line []byte) (n int) {
	for field := range bytes.FieldsSeq(line) {
		if n++; !isNumber(field) {
			return 0
		}
	}
	return n
}

// quote shows a piece of input in a message, briefly and without control characters.
func quote(text []byte) string {
	const most = 60
	if len(text) > most {
		return strconv.Quote(string(bytes.ToValidUTF8(text[:most], nil))) + "..."
	}
	return strconv.Quote(string(text))
}
