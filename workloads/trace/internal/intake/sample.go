package intake

import (
	"bytes"
	"strings"

	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// A Sample is the start of a file: what its format is recognised by.
type Sample struct {
	Path    string
	Options *Options
	Text    []byte   // whole lines, but for a last one that is very long
	Lines   [][]byte // the first few of them, trimmed, without comments and blank lines
}

// How much of a file is sampled at first.
const (
	SampleBytes = 64 << 10
	SampleLines = 64
	titleLines  = 20 // at most this many may precede the records of a format without a header
)

// NewSample takes the first size bytes of a file, or all of a shorter one.
func NewSample(path string, o *Options, text []byte, size int) *Sample {
	wholeFile := len(text) < size
	if end := bytes.LastIndexByte(text, '\n') + 1; !wholeFile && len(text)-end < SampleBytes/2 {
		text = text[:end]
	} else if space := bytes.LastIndexAny(text, " \t"); !wholeFile && len(text)-space < SampleBytes/2 {
		text = text[:space]
	}
	s := &Sample{Path: path, Options: o, Text: text}
	for line := range bytes.Lines(text) {
		if line = Content(line); len(line) > 0 {
			if s.Lines = append(s.Lines, line); len(s.Lines) == SampleLines {
				break
			}
		}
	}
	return s
}

// Body returns the sample's lines from the first that is not part of a title.
func (s *Sample) Body(isRecord func([]byte) bool) [][]byte {
	for i, line := range s.Lines {
		if i == titleLines || !isTitle(line, isRecord) {
			return s.Lines[i:]
		}
	}
	return nil
}

// TitleEnd returns the number of the last line of the title, or 0.
func (s *Sample) TitleEnd(isRecord func([]byte) bool) int {
	titles, number := len(s.Lines)-len(s.Body(isRecord)), 0
	if titles == len(s.Lines) {
		return 0
	}
	for line := range bytes.Lines(s.Text) {
		if titles == 0 {
			break
		}
		if number++; len(Content(line)) > 0 {
			titles--
		}
	}
	return number
}

// isTitle reports whether a line above the first record is prose, rather than a damaged record.
func isTitle(line []byte, isRecord func([]byte) bool) bool {
	return !value.IsDigit(line[0]) && strings.IndexByte("+-.$", line[0]) < 0 && !isRecord(line)
}

// Content strips a line of its comment and the space around it.
func Content(line []byte) []byte {
	for from := 0; ; from++ {
		i := bytes.IndexByte(line[from:], '#')
		if i < 0 {
			return bytes.TrimSpace(line)
		}
		// Within a word, as in the id "bus#2", it starts no comment.
		if from += i; from == 0 || line[from-1] <= ' ' {
			return bytes.TrimSpace(line[:from])
		}
	}
}
