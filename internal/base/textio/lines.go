package textio

import (
	"bytes"
	"errors"
	"io"
)

// MaxLineBytes limits the length of a line.
const MaxLineBytes = 64 << 20

// ErrLongLine is the refusal of a line past MaxLineBytes.
var ErrLongLine = errors.New("the line exceeds the limit of 64 MiB on line length")

const bufferSize = 64 << 10

// Lines splits decoded text into numbered lines. Unlike bufio.Scanner it can look ahead, hand out
// many lines at once, and never passes off the text before a read error as a last line.
type Lines struct {
	source       io.Reader
	buffer       []byte
	unread       []byte // the tail of buffer's content
	number       int
	unterminated bool
	sourceErr    error
	err          error
}

// NewLines reads from r, which is usually the result of Decode.
func NewLines(r io.Reader) *Lines {
	l := &Lines{source: r}
	if small, ok := r.(*bytes.Reader); ok && small.Len() < bufferSize {
		l.buffer = make([]byte, small.Len()+1)
	}
	return l
}

// Next returns the next line without its end. The bytes are valid until the next call of any
// method that reads. After false, see Err.
func (l *Lines) Next() ([]byte, bool) {
	n := l.await(bytes.IndexByte)
	if n == 0 {
		return nil, false
	}
	l.number++
	return bytes.TrimSuffix(l.take(n), []byte{'\n'}), true
}

// NextBlock is like Next, but returns all the whole lines at hand, each with its end if it has
// one, and the number of the first.
func (l *Lines) NextBlock() (block []byte, first int, ok bool) {
	n := l.await(bytes.LastIndexByte)
	if n == 0 {
		return nil, 0, false
	}
	block, first = l.take(n), l.number+1
	l.number += bytes.Count(block[:n-1], []byte{'\n'}) + 1
	return block, first, true
}

// Peek returns the next n bytes, or all that are left, without consuming them. It sees no
// further than MaxLineBytes.
func (l *Lines) Peek(n int) []byte {
	n = min(n, MaxLineBytes)
	for len(l.unread) < n && l.sourceErr == nil {
		l.fill()
	}
	return l.unread[:min(n, len(l.unread))]
}

// Read yields the unread text whatever its lines, which it does not count.
func (l *Lines) Read(p []byte) (int, error) {
	if len(l.unread) == 0 && l.sourceErr == nil {
		l.fill()
	}
	if len(l.unread) == 0 {
		return 0, l.sourceErr
	}
	n := copy(p, l.unread)
	l.unread = l.unread[n:]
	return n, nil
}

// Number is that of the line returned last, from 1; or, after an error, of the line at fault.
func (l *Lines) Number() int { return l.number }

// Unterminated reports whether the line returned last met the end of the text, not a line end.
func (l *Lines) Unterminated() bool { return l.unterminated }

// Err returns what stopped Next or NextBlock, or nil if it was the end of the text.
func (l *Lines) Err() error { return l.err }

// await reads until find sees a line end, and returns the length up to and including it.
func (l *Lines) await(find func([]byte, byte) int) int {
	for searched := 0; l.err == nil; l.fill() {
		if i := find(l.unread[searched:], '\n'); i >= 0 {
			return searched + i + 1
		}
		switch searched = len(l.unread); {
		case searched > MaxLineBytes:
			l.number, l.err = l.number+1, ErrLongLine
			return 0
		case errors.Is(l.sourceErr, io.EOF):
			return searched
		case l.sourceErr != nil:
			l.number, l.err = l.number+1, l.sourceErr
			return 0
		}
	}
	return 0
}

func (l *Lines) take(n int) []byte {
	text := l.unread[:n]
	l.unread, l.unterminated = l.unread[n:], text[n-1] != '\n'
	return text
}

// fill moves the unread text to the front of the buffer and fills the rest.
func (l *Lines) fill() {
	if kept := len(l.unread); kept == len(l.buffer) {
		size := max(4*kept, bufferSize)
		if size >= MaxLineBytes {
			size = MaxLineBytes + 1 // room for the longest line and its end
		}
		l.buffer = make([]byte, size)
	}
	end := copy(l.buffer, l.unread)
	for n := 0; end < len(l.buffer) && l.sourceErr == nil; end += n {
		n, l.sourceErr = l.source.Read(l.buffer[end:])
	}
	l.unread = l.buffer[:end]
}
