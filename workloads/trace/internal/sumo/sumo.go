// Package sumo reads SUMO's floating car data: <timestep time> elements that hold <vehicle>,
// <person> and <container>, each with id, x and y.
package sumo

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
	"github.com/sddm/sddm/workloads/trace/internal/xmlwalk"
)

// Format describes SUMO's FCD.
func Format() intake.Format {
	return intake.Format{
		Name: "sumo-fcd", Life: intake.WhileListed,
		// Other XML is claimed too, so that the message can name its root element.
		Recognise: func(s *intake.Sample) bool { return xmlwalk.Opens(s, "<?xml", "<fcd-export", "<timestep") },
		NewReader: func(c *intake.Collector) intake.Reader { return &reader{Collector: c} },
	}
}

type reader struct {
	*intake.Collector
	saysGeo  bool
	offGlobe int // records
	records  int
	id       []byte
}

func (r *reader) Read(src *intake.Source) error {
	w := xmlwalk.New(src)
	return w.Each(func(token xml.Token) error {
		switch token := token.(type) {
		case xml.StartElement:
			return r.start(token, w)
		case xml.Comment:
			r.saysGeo = r.saysGeo || len(w.Open) == 0 && setsGeo(token)
		}
		return nil
	})
}

func (r *reader) start(e xml.StartElement, w *xmlwalk.Walker) error {
	switch name, inStep := e.Name.Local, slices.Contains(w.Open, "timestep"); {
	case name == "timestep" && inStep:
		return errors.New("a <timestep> starts within another")
	case name == "timestep":
		return r.startStep(e)
	case len(w.Open) == 0 && name != "fcd-export":
		return fmt.Errorf("this XML holds <%s>, but only <gpx> and SUMO's <fcd-export> (from --fcd-output) are read", name)
	case name == "vehicle" || name == "person" || name == "container":
		if !inStep {
			return fmt.Errorf("a <%s> is outside any <timestep>", name)
		}
		return r.addEntity(e)
	case len(w.Open) > 0:
		r.Notes.Skip("an element that is not a vehicle, person or container", w.Here)
	}
	return nil
}

// setsGeo looks in the configuration that SUMO copies into its leading comment.
func setsGeo(comment []byte) bool {
	_, setting, _ := bytes.Cut(comment, []byte("<fcd-output.geo"))
	setting, _, _ = bytes.Cut(setting, []byte{'>'})
	_, value, _ := strings.Cut(strings.ToLower(string(setting)), "=")
	return slices.Contains([]string{"true", "1", "yes", "on", "x", "t"}, strings.Trim(value, "\"' /\t\n"))
}

func (r *reader) startStep(e xml.StartElement) (err error) {
	var at int64
	if text := []byte(xmlwalk.Attribute(e, "time")); bytes.IndexByte(text, ':') >= 0 {
		at, err = value.Clock(text)
	} else {
		at, err = r.ParseTime(text)
	}
	if err != nil {
		return err
	}
	r.Steps = append(r.Steps, at)
	return r.Budget.Admit(1, 0)
}

func (r *reader) addEntity(e xml.StartElement) (err error) {
	kind, id, x, y := e.Name.Local, xmlwalk.Attribute(e, "id"), xmlwalk.Attribute(e, "x"), xmlwalk.Attribute(e, "y")
	if id == "" || x == "" || y == "" {
		return fmt.Errorf("a <%s> needs the attributes id, x and y", kind)
	}
	f := intake.Fix{At: r.Steps[len(r.Steps)-1]}
	if f.X, err = value.Coordinate("x", []byte(x)); err != nil {
		return err
	}
	if f.Y, err = value.Coordinate("y", []byte(y)); err != nil {
		return err
	}
	if z := xmlwalk.Attribute(e, "z"); z != "" {
		if f.Z, err = value.Coordinate("z", []byte(z)); err != nil {
			return err
		}
	}
	r.records++
	if !value.OnGlobe(f.X, f.Y) {
		r.offGlobe++
	}
	if r.id = r.id[:0]; kind != "vehicle" {
		r.id = append(append(r.id, kind...), ':')
	}
	r.id = append(r.id, id...)
	return r.AddNamed(r.id, f)
}

func (r *reader) Finish() error {
	// SUMO writes metres despite the setting if its network has no projection.
	r.Geographic = r.saysGeo && r.offGlobe == 0
	if r.saysGeo && r.offGlobe > 0 && r.Options.Geo == nil {
		remedy := ""
		if 2*r.offGlobe < r.records {
			remedy = "; --geo skips those and reads the rest as degrees"
		}
		r.Notes.Warn("fcd-output.geo is set, but %d of %d positions do not fit the globe: all were read as metres%s", r.offGlobe, r.records, remedy)
	}
	slices.Sort(r.Steps)
	r.Steps = slices.Compact(r.Steps)
	return nil
}
