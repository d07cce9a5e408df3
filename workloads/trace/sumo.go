package trace

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/sddm/sddm/internal/base/textio"
)

// SUMO's floating car data: <timestep time> elements that hold <vehicle>, <person> and
// <container>, each with id, x and y.
func init() {
	register(&format{
		name: "sumo-fcd", motion: Jump, rank: 10,
		recognise: func(s *sample) bool {
			// Other XML is claimed too, so that the message can name its root element.
			return slices.ContainsFunc(s.lines, func(line []byte) bool {
				return bytes.HasPrefix(line, []byte("<?xml")) ||
					line[0] == '<' && (bytes.Contains(line, []byte("<fcd-export")) || bytes.Contains(line, []byte("<timestep")))
			})
		},
		newReader: func(c *collector) reader { return &sumoReader{collector: c, fitsGlobe: true} },
	})
}

const maxXMLDepth = 64

type sumoReader struct {
	*collector
	steps     []int64
	saysGeo   bool
	fitsGlobe bool

	open []string // the names of the enclosing elements
	id   []byte
}

func (r *sumoReader) read(src *source) error {
	input := &tokenLimit{source: src.lines}
	decoder := xml.NewDecoder(bufio.NewReader(input))
	// The text is UTF-8 by now, whatever it declares.
	decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	for {
		input.left = textio.MaxLineBytes
		line, _ := decoder.InputPos()
		token, err := decoder.RawToken()
		switch token := token.(type) {
		case xml.StartElement:
			err = r.start(token, func() string { return src.place(line) })
		case xml.EndElement:
			err = r.end(token.Name.Local)
		case xml.Comment:
			r.saysGeo = r.saysGeo || len(r.open) == 0 && setsGeo(token)
		}
		if errors.Is(err, io.EOF) && len(r.open) == 0 {
			return nil
		}
		if err != nil {
			return src.failAt(line, r.explain(err))
		}
	}
}

func (r *sumoReader) explain(err error) error {
	syntax, isSyntax := errors.AsType[*xml.SyntaxError](err)
	switch {
	case errors.Is(err, io.EOF):
		return fmt.Errorf("the file ends within <%s>: is it cut off?", r.open[len(r.open)-1])
	case isSyntax && strings.Contains(syntax.Msg, "EOF"):
		return errors.New("the file ends within a tag: is it cut off?")
	case isSyntax:
		return errors.New("malformed XML: " + syntax.Msg)
	}
	return err
}

// setsGeo looks in the configuration that SUMO copies into its leading comment.
func setsGeo(comment []byte) bool {
	_, setting, _ := bytes.Cut(comment, []byte("<fcd-output.geo"))
	setting, _, _ = bytes.Cut(setting, []byte{'>'})
	_, value, _ := strings.Cut(strings.ToLower(string(setting)), "=")
	return slices.Contains([]string{"true", "1", "yes", "on", "x", "t"}, strings.Trim(value, "\"' /\t\n"))
}

func (r *sumoReader) start(e xml.StartElement, where func() string) error {
	name := e.Name.Local
	inStep := slices.Contains(r.open, "timestep")
	switch r.open = append(r.open, name); {
	case len(r.open) > maxXMLDepth:
		return fmt.Errorf("elements are nested beyond the limit of %d", maxXMLDepth)
	case name == "timestep" && inStep:
		return errors.New("a <timestep> starts within another")
	case name == "timestep":
		return r.startStep(e)
	case len(r.open) == 1 && name != "fcd-export":
		return fmt.Errorf("this XML holds <%s>, but only SUMO's <fcd-export> (from --fcd-output) is read", name)
	case name == "vehicle" || name == "person" || name == "container":
		if !inStep {
			return fmt.Errorf("a <%s> is outside any <timestep>", name)
		}
		return r.addEntity(e)
	case len(r.open) > 1:
		r.notes.skip("an element that is not a vehicle, person or container", true, where)
	}
	return nil
}

func (r *sumoReader) end(name string) error {
	if len(r.open) == 0 || r.open[len(r.open)-1] != name {
		return fmt.Errorf("malformed XML: </%s> closes nothing that is open here", name)
	}
	r.open = r.open[:len(r.open)-1]
	return nil
}

func (r *sumoReader) startStep(e xml.StartElement) (err error) {
	var at int64
	if text := []byte(attribute(e, "time")); bytes.IndexByte(text, ':') >= 0 {
		at, err = parseClock(text)
	} else {
		at, err = parseTime(text, time.Second)
	}
	if err != nil {
		return err
	}
	r.steps = append(r.steps, at)
	return r.budget.admit(1, 0)
}

func (r *sumoReader) addEntity(e xml.StartElement) (err error) {
	kind, id, x, y := e.Name.Local, attribute(e, "id"), attribute(e, "x"), attribute(e, "y")
	if id == "" || x == "" || y == "" {
		return fmt.Errorf("a <%s> needs the attributes id, x and y", kind)
	}
	f := Fix{At: r.steps[len(r.steps)-1]}
	if f.X, err = parseCoordinate("x", []byte(x)); err != nil {
		return err
	}
	if f.Y, err = parseCoordinate("y", []byte(y)); err != nil {
		return err
	}
	if z := attribute(e, "z"); z != "" {
		if f.Z, err = parseCoordinate("z", []byte(z)); err != nil {
			return err
		}
	}
	r.fitsGlobe = r.fitsGlobe && onGlobe(f.X, f.Y)
	if r.id = r.id[:0]; kind != "vehicle" {
		r.id = append(append(r.id, kind...), ':')
	}
	r.id = append(r.id, id...)
	return r.addNamed(r.id, f)
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

func (r *sumoReader) finish() error {
	// SUMO writes metres despite the setting if its network has no projection.
	r.geographic, r.maybeDegrees = r.saysGeo && r.fitsGlobe, true
	if r.saysGeo && !r.fitsGlobe && r.options.Geo == nil {
		r.notes.warn("fcd-output.geo is set, but the values do not fit the globe: they were read as metres")
	}
	slices.Sort(r.steps)
	if r.steps = slices.Compact(r.steps); len(r.steps) > 0 {
		r.lastsUntil = r.steps[len(r.steps)-1]
	}
	r.life = r.listedSpans
	return nil
}

// listedSpans gives an entity life from each timestep that lists it until one that does not.
func (r *sumoReader) listedSpans(fixes []Fix, start int64) []Span {
	var life []Span
	step := 0 // the one after the previous fix
	for _, f := range fixes {
		if len(life) == 0 || r.steps[step] != f.At+start {
			life = append(life, Span{From: f.At})
			step, _ = slices.BinarySearch(r.steps, f.At+start)
		}
		life[len(life)-1].Until = forever
		if step++; step < len(r.steps) {
			life[len(life)-1].Until = r.steps[step] - start
		}
	}
	return life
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
