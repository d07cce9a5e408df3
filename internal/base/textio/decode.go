// Package textio reads text files as people and their tools really save them: compressed or
// not, in the common encodings, with any line ends. Every parser in the project sits on top of
// it, and so sees only UTF-8 with "\n" line ends.
package textio

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	readSize      = 4 << 10
	byteOrderMark = "\uFEFF"
	tarMagicAt    = 257
)

var (
	errBinary = errors.New("this is not a text file: it holds a zero byte")
	errTar    = errors.New("this is a tar archive: unpack it")
)

// Options overrides what Decode would otherwise work out from the content.
type Options struct {
	// Encoding is a name such as "shift_jis" or "windows-1251". A byte-order mark overrules it.
	Encoding string
}

// A Reader yields valid UTF-8 with "\n" line ends and no byte-order marks.
type Reader struct {
	source  io.Reader
	release func()
	raw     []byte // for callers whose own buffers are small
	split   []byte // the first bytes of a character that the last read cut in two
	ready   []byte
	afterCR bool
	guessed bool
	err     error
}

// Decode returns the text in r, which may be compressed with gzip, zstd or bzip2. It recognises
// UTF-8, UTF-16 and UTF-32, and reads bytes that are none of them as Windows-1252.
func Decode(r io.Reader, o Options) (*Reader, error) {
	var named encoding.Encoding
	if o.Encoding != "" {
		var err error
		if named, err = htmlindex.Get(o.Encoding); err != nil {
			return nil, fmt.Errorf("unknown encoding %q: use a name such as utf-8, utf-16le, windows-1251 or shift_jis", o.Encoding)
		}
	}
	expanded, release, err := expand(r)
	if err != nil {
		return nil, err
	}
	text := &Reader{source: expanded, release: release}
	if e := encodingOf(expanded, named); e != nil {
		text.source = e.NewDecoder().Reader(expanded)
	}
	return text, nil
}

// encodingOf returns nil for UTF-8, which needs no decoder.
func encodingOf(r *bufio.Reader, named encoding.Encoding) encoding.Encoding {
	start := peek(r, 4)
	switch {
	case bytes.HasPrefix(start, []byte(byteOrderMark)):
		return nil
	case string(start) == "\xff\xfe\x00\x00", string(start) == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(start, []byte("\xff\xfe")), bytes.HasPrefix(start, []byte("\xfe\xff")):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case named != nil || len(start) < 4:
		return named
	// Without a mark, UTF-16 shows in the zero halves of its ASCII characters.
	case start[0] != 0 && start[1] == 0 && start[2] != 0 && start[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case start[0] == 0 && start[1] != 0 && start[2] == 0 && start[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// Guessed reports whether any byte so far was read as Windows-1252 for want of a better idea.
// Nothing in a file tells one code page from another, so the user deserves a warning.
func (r *Reader) Guessed() bool { return r.guessed }

// Close frees the decompressor. It does not close the underlying reader.
func (r *Reader) Close() error {
	r.release()
	return nil
}

func (r *Reader) Read(p []byte) (int, error) {
	for len(r.ready) == 0 {
		if r.err != nil {
			return 0, r.err
		}
		r.fill(r.bufferFor(p))
	}
	n := copy(p, r.ready)
	r.ready = r.ready[n:]
	return n, nil
}

// bufferFor saves a copy where it can. Text that is changed in place never grows, so all that
// lies in p is returned by the same call.
func (r *Reader) bufferFor(p []byte) []byte {
	if len(p) >= readSize {
		return p
	}
	if r.raw == nil {
		r.raw = make([]byte, readSize)
	}
	return r.raw
}

func (r *Reader) fill(buffer []byte) {
	kept := copy(buffer, r.split)
	n, err := r.source.Read(buffer[kept:])
	text := buffer[:kept+n]
	r.split, r.err = r.split[:0], err
	if zero := bytes.IndexByte(text, 0); zero >= 0 {
		if r.err = errBinary; bytes.HasPrefix(text[min(tarMagicAt, len(text)):], []byte("ustar")) {
			r.err = errTar
		}
		text = text[:zero]
	}
	if r.err == nil {
		whole := wholeCharacters(text)
		text, r.split = text[:whole], append(r.split, text[whole:]...)
	}
	if !utf8.Valid(text) {
		text, r.guessed = fromWindows1252(text), true
	}
	// Files joined end to end have marks in the middle too.
	if bytes.Contains(text, []byte(byteOrderMark)) {
		text = bytes.ReplaceAll(text, []byte(byteOrderMark), nil)
	}
	r.ready = r.unifyLineEnds(text)
}

// wholeCharacters returns the length of text without a final, incomplete character.
func wholeCharacters(text []byte) int {
	for i := len(text) - 1; i >= 0 && i > len(text)-utf8.UTFMax; i-- {
		if utf8.RuneStart(text[i]) && !utf8.FullRune(text[i:]) {
			return i
		}
	}
	return len(text)
}

// fromWindows1252 converts the bytes of text that are not UTF-8, and keeps the rest.
func fromWindows1252(text []byte) []byte {
	out := make([]byte, 0, len(text)+len(text)/8)
	for len(text) > 0 {
		c, size := utf8.DecodeRune(text)
		if c == utf8.RuneError && size == 1 {
			// The five bytes that Windows-1252 leaves out must stay distinct, as ids may differ in them.
			if c = charmap.Windows1252.DecodeByte(text[0]); c == utf8.RuneError {
				c = rune(text[0])
			}
		}
		out, text = utf8.AppendRune(out, c), text[size:]
	}
	return out
}

// unifyLineEnds rewrites "\r\n" and "\r" as "\n", in place.
func (r *Reader) unifyLineEnds(text []byte) []byte {
	if len(text) == 0 {
		return text
	}
	continues := r.afterCR && text[0] == '\n'
	r.afterCR = text[len(text)-1] == '\r'
	if continues {
		text = text[1:]
	}
	if bytes.IndexByte(text, '\r') < 0 {
		return text
	}
	out := text[:0]
	for {
		line, rest, found := bytes.Cut(text, []byte{'\r'})
		if out = append(out, line...); !found {
			return out
		}
		out, text = append(out, '\n'), bytes.TrimPrefix(rest, []byte{'\n'})
	}
}
