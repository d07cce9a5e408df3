package json

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/sddm/sddm/internal/base/textio"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

const recordSeparator = 0x1e // of JSON text sequences

func tooLong() error {
	return fmt.Errorf("a value exceeds the limit of %d MiB on line length", textio.MaxLineBytes>>20)
}

// A lexer stands in for encoding/json's tokens, which allocate for each value, have no bound on
// its size and no line numbers, and refuse the NaN that Python writes.
type lexer struct {
	source io.Reader
	buffer []byte
	unread []byte
	line   int
	err    error  // of the source
	text   []byte // the last string or word
}

func newLexer(source io.Reader, line int) lexer {
	return lexer{source: source, buffer: make([]byte, 32<<10), line: line}
}

func (l *lexer) more() bool {
	for len(l.unread) == 0 && l.err == nil {
		var n int
		n, l.err = l.source.Read(l.buffer)
		l.unread = l.buffer[:n]
	}
	return len(l.unread) > 0
}

// ended explains why there is no more, where there should be.
func (l *lexer) ended() error {
	if errors.Is(l.err, io.EOF) {
		return errors.New("the file ends within a value: is it cut off?")
	}
	return l.err
}

// peek passes over space and comments, and returns the next byte, or 0 at the end.
func (l *lexer) peek() byte {
	for comment := false; l.more(); l.unread = l.unread[1:] {
		switch c := l.unread[0]; {
		case c == '\n':
			l.line, comment = l.line+1, false
		case c == '#' || c == '`' || c == '/' && value.Follows(l.unread, 0, "//"):
			comment = true
		case !comment && c != ' ' && c != '\t' && c != recordSeparator:
			return c
		}
	}
	return 0
}

// take consumes the next byte if it is c.
func (l *lexer) take(c byte) bool {
	if l.peek() != c {
		return false
	}
	l.unread = l.unread[1:]
	return true
}

func (l *lexer) expected(what string) error {
	if l.peek() == 0 {
		return l.ended()
	}
	found, _, _ := bytes.Cut(l.unread, []byte{'\n'})
	return fmt.Errorf("malformed JSON: expected %s, found %s", what, value.Quote(found))
}

// scalar reads a string, a number or a word. Null is empty. The result is valid until the next call.
func (l *lexer) scalar() ([]byte, error) {
	if l.take('"') {
		return l.quoted()
	}
	l.text = l.text[:0]
	for l.more() && len(l.text) <= textio.MaxLineBytes {
		n := 0
		for n < len(l.unread) && inWord(l.unread[n]) {
			n++
		}
		l.text, l.unread = append(l.text, l.unread[:n]...), l.unread[n:]
		if len(l.unread) > 0 {
			return l.word()
		}
	}
	if len(l.text) > textio.MaxLineBytes {
		return nil, tooLong()
	}
	return nil, l.ended()
}

func inWord(c byte) bool {
	return value.IsDigit(c) || c == '.' || value.IsLetter(c) || c == '-' || c == '+'
}

func (l *lexer) word() ([]byte, error) {
	switch {
	case len(l.text) == 0:
		return nil, l.expected("a value")
	case value.IsDigit(l.text[len(l.text)-1]) && !value.IsLetter(l.text[0]), value.Among("true false", l.text):
		return l.text, nil
	case value.Among("null nan infinity -infinity", l.text):
		return nil, nil
	}
	return nil, fmt.Errorf("malformed JSON: %s is no value without quotes", value.Quote(l.text))
}

// quoted reads what follows an opening quote.
func (l *lexer) quoted() ([]byte, error) {
	l.text = l.text[:0]
	for escaped := false; l.more(); {
		n := 0
		for ; n < len(l.unread) && (escaped || l.unread[n] != '"') && l.unread[n] != '\n'; n++ {
			escaped = !escaped && l.unread[n] == '\\'
		}
		l.text, l.unread = append(l.text, l.unread[:n]...), l.unread[n:]
		switch {
		case len(l.text) > textio.MaxLineBytes:
			return nil, tooLong()
		case len(l.unread) == 0:
		case l.unread[0] == '\n':
			return nil, errors.New("malformed JSON: a quote is not closed on its line")
		default:
			l.unread = l.unread[1:]
			return unescape(l.text)
		}
	}
	return nil, l.ended()
}

func unescape(text []byte) ([]byte, error) {
	if bytes.IndexByte(text, '\\') < 0 {
		return text, nil
	}
	var plain string
	if err := json.Unmarshal(slices.Concat([]byte{'"'}, text, []byte{'"'}), &plain); err != nil {
		return nil, fmt.Errorf("malformed JSON in %s: %w", value.Quote(text), err)
	}
	return []byte(plain), nil
}
