package intake

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"strconv"

	"github.com/sddm/sddm/internal/base/textio"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// A Source is one file being read.
type Source struct {
	Path string // "" for standard input
	// Name is the id of its entity if it holds one and does not say which. No other file of the
	// trace has the same. It is "" for standard input.
	Name   string
	Lines  *textio.Lines
	Sample *Sample // valid until the first line is read
	Notes  *Notes
}

// Place names a line for a message, or the whole file if line is 0.
func (s *Source) Place(line int) string {
	name := s.Path
	if name == "" {
		name = "standard input"
	}
	if line == 0 {
		return name
	}
	return name + ":" + strconv.Itoa(line)
}

func (s *Source) Here() string { return s.Place(s.Lines.Number()) }

// FailAt gives an error its place, unless it has one.
func (s *Source) FailAt(line int, cause error) error {
	if _, placed := errors.AsType[placedError](cause); placed {
		return cause
	}
	return placedError{fmt.Errorf("%s: %w", s.Place(line), cause)}
}

type placedError struct{ error }

func (e placedError) Unwrap() error { return e.error }

// Fail blames the line read last.
func (s *Source) Fail(cause error) error {
	if s.Lines.Unterminated() {
		cause = CutOff(cause)
	}
	return s.FailAt(s.Lines.Number(), cause)
}

func CutOff(cause error) error {
	return fmt.Errorf("%w (the file ends within this line: is it cut off?)", cause)
}

// Skip counts the line read last as left out, with a warning.
func (s *Source) Skip(reason string) {
	s.Notes.Skip(reason, s.Here)
}

// WarnIfUnterminated is for formats in which a record that is cut short still looks whole.
func (s *Source) WarnIfUnterminated() {
	if s.Lines.Unterminated() {
		s.Notes.Warn("%s: the last line has no line end; if the file was cut off, its last value may be short of digits", s.Here())
	}
}

// EachLine visits the content of every line that has any. If isRecord is not nil, it first
// passes over a title.
func (s *Source) EachLine(isRecord func([]byte) bool, visit func([]byte) error) error {
	for titles := 0; ; {
		line, ok := s.Lines.Next()
		if !ok {
			return s.ReadError()
		}
		if line = Content(line); len(line) == 0 {
			continue
		}
		if isRecord != nil && titles < titleLines && isTitle(line, isRecord) {
			s.Skip(ReasonTitle)
			titles++
			continue
		}
		isRecord = nil
		if err := visit(line); err != nil {
			return s.Fail(err)
		}
	}
}

// ReasonTitle is why a title is skipped.
const ReasonTitle = "text above the first record"

func (s *Source) ReadError() error {
	if err := s.Lines.Err(); err != nil {
		return s.Fail(err)
	}
	return nil
}

// AppendFields splits text at white space. It stops at more fields than any record has, so that a
// huge line costs no memory.
func AppendFields(fields [][]byte, text []byte) [][]byte {
	for field := range bytes.FieldsSeq(text) {
		if len(fields) == 16 {
			break
		}
		fields = append(fields, field)
	}
	return fields
}

func CountFields(line []byte) (n int) {
	for range bytes.FieldsSeq(line) {
		n++
	}
	return n
}

// CountNumbers returns 0 unless every field is a number.
func CountNumbers(line []byte) (n int) {
	for field := range bytes.FieldsSeq(line) {
		if n++; !value.IsNumber(field) {
			return 0
		}
	}
	return n
}

// ParsePosition reads x, y and, if there is a third field, z.
func ParsePosition(fields [][]byte) (f Fix, err error) {
	if f.X, err = value.Coordinate("x", fields[0]); err != nil {
		return f, err
	}
	if f.Y, err = value.Coordinate("y", fields[1]); err != nil || len(fields) == 2 {
		return f, err
	}
	f.Z, err = value.Coordinate("z", fields[2])
	return f, err
}

// PathError words a failure like every other: the file, then the cause.
func PathError(path string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}
