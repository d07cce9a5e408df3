package scenario

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"
)

// A SyntaxError says why a file cannot be read as a script.
type SyntaxError struct {
	Line int // from 1, counting blank lines
	Err  error
}

func (e *SyntaxError) Error() string { return fmt.Sprintf("line %d: %v", e.Line, e.Err) }
func (e *SyntaxError) Unwrap() error { return e.Err }

// Parse reads a whole script. Its errors are of type [*SyntaxError].
func Parse(r io.Reader) (*Script, error) {
	reader, err := NewReader(r)
	if err != nil {
		return nil, err
	}
	s := &Script{Federation: reader.Federation}
	for {
		c, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return s, nil
		}
		if err != nil {
			return nil, err
		}
		s.Calls = append(s.Calls, c)
	}
}

// A Reader reads a script call by call. It never waits for input beyond the line that it returns.
type Reader struct {
	Federation Federation
	lines      *lines
}

// NewReader reads the declaration at the head of a script.
func NewReader(r io.Reader) (*Reader, error) {
	lines := newLines(r)
	f, err := parseNext(lines, parseFederation)
	if errors.Is(err, io.EOF) {
		err = &SyntaxError{Line: 1, Err: errors.New("the script is empty")}
	}
	if err != nil {
		return nil, err
	}
	return &Reader{Federation: f, lines: lines}, nil
}

// Next returns the next call, [io.EOF] after the last, or a [*SyntaxError].
func (r *Reader) Next() (Call, error) {
	return parseNext(r.lines, func(line []byte) (Call, error) {
		c, err := parseCall(line)
		c.Line = r.lines.number
		if err == nil && !slices.ContainsFunc(r.Federation.Federates, func(f Federate) bool { return f.Name == c.Fed }) {
			err = fmt.Errorf("federate %q is not declared", c.Fed)
		}
		return c, err
	})
}

// maxLineBytes bounds the memory that input with no line ends can take.
const maxLineBytes = 64 << 20

type lines struct {
	scanner *bufio.Scanner
	number  int // of the line last read
}

func newLines(r io.Reader) *lines {
	scanner := bufio.NewScanner(r)
	scanner.Buffer(nil, maxLineBytes)
	return &lines{scanner: scanner}
}

// parseNext parses the next line that is not blank, or returns [io.EOF].
func parseNext[T any](l *lines, parse parser[T]) (v T, err error) {
	for l.scanner.Scan() {
		l.number++
		line := bytes.TrimSpace(l.scanner.Bytes())
		if len(line) == 0 {
			continue
		}
		if err = checkJSON(line); err == nil {
			v, err = parse(line)
		}
		if err != nil {
			err = &SyntaxError{Line: l.number, Err: err}
		}
		return v, err
	}
	if err := l.scanner.Err(); err != nil {
		return v, &SyntaxError{Line: l.number + 1, Err: err}
	}
	return v, io.EOF
}

func checkJSON(line []byte) error {
	if !utf8.Valid(line) {
		return errors.New("the text is neither UTF-8 nor UTF-16")
	}
	if err := json.Unmarshal(line, new(json.RawMessage)); err != nil {
		return fmt.Errorf("each line must hold one JSON object: %w", err)
	}
	return nil
}
