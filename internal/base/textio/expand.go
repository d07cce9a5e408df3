package textio

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// Limits on expanded size. Real traces shrink 3 to 50 times, so the ratio stops a small file
// that would fill the memory long before the absolute limit could.
const (
	maxTextBytes   = 64 << 30
	maxExpansion   = 200
	freeExpansion  = 64 << 20 // the ratio applies only past this many bytes
	maxWindowBytes = 128 << 20
)

// expand undoes any compression of r. Call release when done.
func expand(r io.Reader) (expanded *bufio.Reader, release func(), err error) {
	stored := &counter{source: r}
	buffered := bufio.NewReader(stored)
	text := &expansion{source: buffered, stored: stored}
	release = func() {}

	magic := string(peek(buffered, 10))
	switch {
	case strings.HasPrefix(magic, "\x1f\x8b"):
		text.method = "gzip"
		if text.source, err = gzip.NewReader(buffered); err != nil {
			return nil, nil, text.explain(err)
		}
	case strings.HasPrefix(magic, "\x28\xb5\x2f\xfd"), strings.HasPrefix(magic, "\x50\x2a\x4d\x18"):
		text.method = "zstd"
		decoder, err := zstd.NewReader(buffered, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindowBytes))
		if err != nil {
			return nil, nil, text.explain(err)
		}
		text.source, release = decoder, decoder.Close
	case strings.HasPrefix(magic, "BZh") && strings.HasSuffix(magic, "1AY&SY"):
		text.method, text.source = "bzip2", bzip2.NewReader(buffered)
	case strings.HasPrefix(magic, "PK\x03\x04"), strings.HasPrefix(magic, "\xd0\xcf\x11\xe0"):
		return nil, nil, errors.New("this is a zip archive or a workbook: unpack it, or save the sheet as CSV")
	case strings.HasPrefix(magic, "\xfd7zXZ"), strings.HasPrefix(magic, "7z\xbc\xaf"):
		return nil, nil, errors.New("xz and 7z files are not read: unpack it, or use gzip or zstd")
	case strings.HasPrefix(magic, "PAR1\x15"):
		return nil, nil, errors.New("this is a Parquet file: export it as CSV")
	}
	return bufio.NewReader(text), release, nil
}

// peek returns up to n bytes. The readers of this file repeat their errors, so one that is
// dropped here reaches the next Read.
func peek(r *bufio.Reader, n int) []byte {
	start, _ := r.Peek(n)
	return start
}

type counter struct {
	source io.Reader
	bytes  int64
	err    error
}

func (c *counter) Read(p []byte) (n int, err error) {
	if c.err == nil {
		n, c.err = c.source.Read(p)
		c.bytes += int64(n)
	}
	return n, c.err
}

// An expansion holds the output of a decompressor to the limits.
type expansion struct {
	source io.Reader
	method string
	stored *counter
	bytes  int64
	err    error
}

func (e *expansion) Read(p []byte) (int, error) {
	if e.err != nil {
		return 0, e.err
	}
	n, err := e.source.Read(p)
	e.bytes += int64(n)
	switch {
	case e.bytes > maxTextBytes:
		e.err = fmt.Errorf("the text exceeds the limit of %d GiB on expanded size", maxTextBytes>>30)
	case e.bytes > freeExpansion && e.bytes > maxExpansion*e.stored.bytes:
		e.err = fmt.Errorf("the text exceeds the limit on expanded size, %d times the compressed size: if the file is genuine, unpack it first", maxExpansion)
	case err != nil:
		e.err = e.explain(err)
	}
	return n, e.err
}

// explain passes on the end of the text and errors of the file itself, and words the decompressor's.
func (e *expansion) explain(err error) error {
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, e.stored.err):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("the %s data is cut off", e.method)
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return fmt.Errorf("the zstd window exceeds the limit of %d MiB: unpack the file first", maxWindowBytes>>20)
	}
	return fmt.Errorf("the %s data is damaged: %w", e.method, err)
}
