package scenario

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"sync"

	"github.com/sddm/sddm/internal/base/textio"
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
	return reader.Rest()
}

// A Reader reads a script call by call. It never waits for input beyond the line that it returns.
type Reader struct {
	Federation Federation
	lines      *lines
	known      map[string]bool // the federates that are declared, or have had a join
}

// NewReader reads the declaration at the head of a script.
func NewReader(r io.Reader) (*Reader, error) {
	lines, err := newLines(r)
	if err != nil {
		return nil, err
	}
	f, err := parseNext(lines, parseFederation)
	if errors.Is(err, io.EOF) {
		err = &SyntaxError{Line: 1, Err: errors.New("the script is empty")}
	}
	if err != nil {
		return nil, err
	}
	return &Reader{Federation: f, lines: lines, known: f.names()}, nil
}

// Next returns the next call, [io.EOF] after the last, or a [*SyntaxError].
// Do not call it again after an error.
func (r *Reader) Next() (Call, error) {
	return parseNext(r.lines, func(line []byte) (Call, error) {
		c, err := parseCall(line)
		c.Line = r.lines.number
		switch {
		case err != nil, r.known[c.Fed]:
		case c.Op == Join:
			r.known[c.Fed] = true
		case r.Federation.Open:
			err = fmt.Errorf("federate %q is not declared, so its first call must be a join", c.Fed)
		default:
			err = fmt.Errorf("federate %q is not declared", c.Fed)
		}
		return c, err
	})
}

// Rest returns the script with the calls that have yet to be read.
func (r *Reader) Rest() (*Script, error) {
	s := &Script{Federation: r.Federation}
	for {
		c, err := r.Next()
		if errors.Is(err, io.EOF) {
			return s, nil
		}
		if err != nil {
			return nil, err
		}
		s.Calls = append(s.Calls, c)
	}
}

// Guessed reports whether some of the text so far was not Unicode, and was read as Windows-1252.
func (r *Reader) Guessed() bool { return r.lines.text.Guessed() }

// lines yields the lines of a text. It does not use
// textio.Lines, which reads ahead and so would hold back a line from a pipe.
type lines struct {
	text    *textio.Reader
	scanner *bufio.Scanner
	number  int // of the line last read
}

func newLines(r io.Reader) (*lines, error) {
	text, err := textio.Decode(r, textio.Options{})
	if err != nil {
		return nil, &SyntaxError{Line: 1, Err: err}
	}
	scanner := bufio.NewScanner(text)
	scanner.Buffer(nil, textio.MaxLineBytes)
	return &lines{text: text, scanner: scanner}, nil
}

// next returns the next line that is not blank, or [io.EOF].
func (l *lines) next() ([]byte, error) {
	for {
		more := l.scanner.Scan()
		l.number++
		line := bytes.TrimSpace(l.scanner.Bytes())
		switch err := l.scanner.Err(); {
		case errors.Is(err, bufio.ErrTooLong):
			return nil, textio.ErrLongLine
		case err != nil:
			return nil, err
		case !more:
			return nil, io.EOF
		case len(line) > 0:
			return line, nil
		}
	}
}

// parseNext parses the next line, or returns [io.EOF]. Any error ends the reading.
func parseNext[T any](l *lines, parse parser[T]) (v T, err error) {
	line, err := l.next()
	if err == nil {
		err = checkJSON(line)
	}
	if err == nil {
		v, err = parse(line)
	}
	if err == nil {
		return v, nil
	}
	l.text.Close()
	if errors.Is(err, io.EOF) {
		return v, io.EOF
	}
	return v, &SyntaxError{Line: l.number, Err: err}
}

// escapes matches a surrogate pair, half of one, or the start of any other escape.
var escapes = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)\\ud[89ab]..\\ud[c-f]..|\\ud[89a-f]..|\\.`)
})

func checkJSON(line []byte) error {
	if err := json.Unmarshal(line, new(json.RawMessage)); err != nil {
		return fmt.Errorf("each line must hold one JSON object: %w", err)
	}
	if !bytes.Contains(line, []byte(`\u`)) {
		return nil
	}
	for _, escape := range escapes().FindAll(line, -1) {
		if len(escape) == len(`\ud800`) { // encoding/json would put U+FFFD in its place
			return fmt.Errorf("%s is only half of a character", escape)
		}
	}
	return nil
}
