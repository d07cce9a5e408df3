package trace

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
)

// A format is one kind of trace file. Each lives in a file of its own, which registers it.
type format struct {
	name   string
	motion Motion
	// rank orders recognition: formats with unmistakable syntax have low ranks, and go first.
	rank      int
	recognise func(*sample) bool
	// resembles, if set, claims a file that no format recognises, so that the reader can say
	// what is wrong with it.
	resembles func(*sample) bool
	// newReader starts one trace, which may span several files.
	newReader func(*collector) reader
	// columns tells whether the options that name columns apply.
	columns bool
}

// A reader passes the records of its files to the collector.
type reader interface {
	read(*source) error
	// finish follows the last file.
	finish() error
}

var formats []*format

func register(f *format) {
	formats = append(formats, f)
	slices.SortStableFunc(formats, func(a, b *format) int { return a.rank - b.rank })
}

// Formats lists the values that Options.Format may take.
func Formats() []string {
	names := make([]string, len(formats))
	for i, f := range formats {
		names[i] = f.name
	}
	return names
}

// A sample is the start of a file: what its format is recognised by.
type sample struct {
	path    string
	options *Options
	text    []byte   // whole lines, but for a last one that is very long
	lines   [][]byte // the first few of them, trimmed, without comments and blank lines
}

const (
	sampleBytes    = 64 << 10
	maxSampleBytes = 16 << 20
	sampleLines    = 64
	titleLines     = 20 // at most this many may precede the records of a format without a header
)

func newSample(path string, o *Options, text []byte, wholeFile bool) *sample {
	if end := bytes.LastIndexByte(text, '\n') + 1; !wholeFile && len(text)-end < sampleBytes/2 {
		text = text[:end]
	} else if !wholeFile {
		text = text[:max(end, bytes.LastIndexAny(text, " \t"))]
	}
	s := &sample{path: path, options: o, text: text}
	for line := range bytes.Lines(text) {
		if line = content(line); len(line) > 0 {
			if s.lines = append(s.lines, line); len(s.lines) == sampleLines {
				break
			}
		}
	}
	return s
}

// body returns the sample's lines from the first that is not part of a title.
func (s *sample) body(isRecord func([]byte) bool) [][]byte {
	for i, line := range s.lines {
		if i == titleLines || !isTitle(line, isRecord) {
			return s.lines[i:]
		}
	}
	return nil
}

// isTitle reports whether a line above the first record is prose, rather than a damaged record.
func isTitle(line []byte, isRecord func([]byte) bool) bool {
	return !isDigit(line[0]) && strings.IndexByte("+-.$", line[0]) < 0 && !isRecord(line)
}

// content strips a line of its comment and the space around it.
func content(line []byte) []byte {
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

// detect samples src and returns its format, or nil if it has no content. It looks further only
// if it must, for a file may open with a very long comment.
func detect(src *source, o *Options) (*format, error) {
	for size := sampleBytes; ; size *= 16 {
		text := src.lines.Peek(size)
		last := len(text) < size || size >= maxSampleBytes
		src.sample = newSample(src.path, o, text, len(text) < size)
		for _, f := range formats {
			if (o.Format == "" || o.Format == f.name) && f.recognise(src.sample) {
				return f, nil
			}
		}
		if last || len(src.sample.lines) == sampleLines {
			return unrecognised(src, o.Format)
		}
	}
}

func unrecognised(src *source, named string) (*format, error) {
	if len(src.sample.lines) == 0 {
		return nil, src.eachLine(nil, func([]byte) error {
			return fmt.Errorf("no record is recognisable within the limit of %d MiB from the start", maxSampleBytes>>20)
		})
	}
	for _, f := range formats {
		if named == f.name || named == "" && f.resembles != nil && f.resembles(src.sample) {
			return f, nil
		}
	}
	refusal := fmt.Errorf("cannot tell the format from %s: name it with --format (%s); "+
		"for a table without a header, give --id-column, --time-column, --x-column and --y-column by number from 1",
		quote(src.sample.lines[0]), strings.Join(Formats(), ", "))
	// A read error close to the start is the likelier cause.
	first := 0
	for src.lines.Number() < sampleLines {
		line, ok := src.lines.Next()
		if !ok {
			break
		}
		if first == 0 && len(content(line)) > 0 {
			first = src.lines.Number()
		}
	}
	if err := src.lines.Err(); err != nil {
		return nil, src.fail(err)
	}
	return nil, src.failAt(first, refusal)
}
