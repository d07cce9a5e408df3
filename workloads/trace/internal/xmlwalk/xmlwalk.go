// Package xmlwalk reads XML as a stream, within limits on size and nesting.
package xmlwalk

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sddm/sddm/internal/base/textio"
	"github.com/sddm/sddm/workloads/trace/internal/intake"
)

const maxDepth = 64

// Opens reports whether a line of the sample starts with a tag, and holds one of these.
func Opens(s *intake.Sample, tags ...string) bool {
	return slices.ContainsFunc(s.Lines, func(line []byte) bool {
		return line[0] == '<' && slices.ContainsFunc(tags, func(tag string) bool { return bytes.Contains(line, []byte(tag)) })
	})
}

// A Walker goes through one file.
type Walker struct {
	// Open has the names of the elements around the token being visited. The element that a tag
	// starts or ends is not around it.
	Open []string
	Line int // on which that token starts
	src  *intake.Source
}

// New walks src from where it is.
func New(src *intake.Source) *Walker { return &Walker{src: src} }

// Here names the place of the token being visited.
func (w *Walker) Here() string { return w.src.Place(w.Line) }

// Each visits every token. An error gets the token's place, unless it has one.
func (w *Walker) Each(visit func(xml.Token) error) error {
	input := &tokenLimit{source: w.src.Lines}
	decoder := xml.NewDecoder(bufio.NewReader(input))
	// The text is UTF-8 by now, whatever it declares.
	decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	decoder.Entity = xml.HTMLEntity
	for {
		input.left = textio.MaxLineBytes
		w.Line, _ = decoder.InputPos()
		token, err := decoder.RawToken()
		if errors.Is(err, io.EOF) && len(w.Open) == 0 {
			return nil
		}
		if err == nil {
			err = w.step(token, visit)
		}
		if err != nil {
			return w.src.FailAt(w.Line, w.explain(err))
		}
	}
}

func (w *Walker) step(token xml.Token, visit func(xml.Token) error) error {
	switch tag := token.(type) {
	case xml.StartElement:
		if len(w.Open) == maxDepth {
			return fmt.Errorf("elements are nested beyond the limit of %d", maxDepth)
		}
		err := visit(token)
		w.Open = append(w.Open, tag.Name.Local)
		return err
	case xml.EndElement:
		if len(w.Open) == 0 || w.Open[len(w.Open)-1] != tag.Name.Local {
			return fmt.Errorf("malformed XML: </%s> closes nothing that is open here", tag.Name.Local)
		}
		w.Open = w.Open[:len(w.Open)-1]
	}
	return visit(token)
}

func (w *Walker) explain(err error) error {
	syntax, isSyntax := errors.AsType[*xml.SyntaxError](err)
	switch {
	case errors.Is(err, io.EOF):
		return fmt.Errorf("the file ends within <%s>: is it cut off?", w.Open[len(w.Open)-1])
	case isSyntax && strings.Contains(syntax.Msg, "EOF"):
		return errors.New("the file ends within a tag: is it cut off?")
	case isSyntax:
		return errors.New("malformed XML: " + syntax.Msg)
	}
	return err
}

// Attribute returns "" if the element has none of that name.
func Attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

// A tokenLimit bounds the memory of the XML decoder, which holds a whole tag or comment at once.
// Line length is no bound for XML: a file may well be one line.
type tokenLimit struct {
	source io.Reader
	left   int
}

func (t *tokenLimit) Read(p []byte) (int, error) {
	if t.left <= 0 {
		return 0, fmt.Errorf("a tag or comment exceeds the limit of %d MiB on line length", textio.MaxLineBytes>>20)
	}
	n, err := t.source.Read(p)
	t.left -= n
	return n, err
}
