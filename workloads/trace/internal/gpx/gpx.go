// Package gpx reads GPX. Each <trk> is an entity, and its <trkpt> elements are its records.
package gpx

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/table"
	"github.com/sddm/sddm/workloads/trace/internal/xmlwalk"
)

// Format describes GPX.
func Format() intake.Format {
	return intake.Format{
		Name: "gpx", Life: intake.FirstToLast, Columns: true,
		Recognise: func(s *intake.Sample) bool { return xmlwalk.Opens(s, "<gpx", ":gpx ") },
		NewReader: func(c *intake.Collector) intake.Reader {
			return &reader{Reader: table.NewReader(c), taken: map[string]int{}}
		},
	}
}

// The columns of a point, in the order of a table that is Fixed.
const (
	trackColumn = iota
	timeColumn
	longitudeColumn
	latitudeColumn
	heightColumn
	columns
)

const maxTextBytes = 64 << 10

type reader struct {
	*table.Reader
	taken map[string]int // how many tracks wanted each id

	// These belong to the file being read.
	src    *intake.Source
	walker *xmlwalk.Walker
	table  *table.Table
	name   []byte // of the track
	point  [columns][]byte
	line   int     // of the point
	text   *[]byte // where the text of the open element goes, if anywhere
	fields [columns][]byte
}

func (r *reader) Read(src *intake.Source) error {
	r.src, r.walker = src, xmlwalk.New(src)
	r.table = r.Begin(src, table.Header{Names: []string{"trk", "time", "lon", "lat", "ele"}, Fixed: true})
	err := r.walker.Each(func(token xml.Token) error {
		switch token := token.(type) {
		case xml.StartElement:
			return r.start(token)
		case xml.EndElement:
			return r.end(token.Name.Local)
		case xml.CharData:
			return r.addText(token)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return r.table.End()
}

func (r *reader) parent() string {
	if open := r.walker.Open; len(open) > 0 {
		return open[len(open)-1]
	}
	return ""
}

func (r *reader) start(e xml.StartElement) error {
	r.text = nil
	switch name, parent := e.Name.Local, r.parent(); {
	case parent == "" && name != "gpx":
		return fmt.Errorf("this XML holds <%s>, not <gpx>", name)
	case name == "trk":
		r.name, r.point[trackColumn] = r.name[:0], nil
	case name == "name" && parent == "trk":
		r.text = &r.name
	case name == "trkpt":
		return r.startPoint(e)
	case name == "time" && parent == "trkpt":
		r.text = &r.point[timeColumn]
	case name == "ele" && parent == "trkpt":
		r.text = &r.point[heightColumn]
	case name == "wpt" || name == "rtept":
		r.Notes.Pass("a waypoint or a point of a route, which is in no track", r.walker.Here)
	}
	return nil
}

func (r *reader) startPoint(e xml.StartElement) error {
	if !slices.Contains(r.walker.Open, "trk") || slices.Contains(r.walker.Open, "trkpt") {
		return errors.New("a <trkpt> is outside any <trk>, or within another point")
	}
	if r.point[trackColumn] == nil {
		r.point[trackColumn] = []byte(r.newID())
	}
	r.line = r.walker.Line
	r.point[timeColumn], r.point[heightColumn] = r.point[timeColumn][:0], r.point[heightColumn][:0]
	r.point[longitudeColumn] = append(r.point[longitudeColumn][:0], xmlwalk.Attribute(e, "lon")...)
	r.point[latitudeColumn] = append(r.point[latitudeColumn][:0], xmlwalk.Attribute(e, "lat")...)
	return nil
}

// newID is the track's name, or else the file's. Devices give every track the same name, so
// those after the first get a number.
func (r *reader) newID() string {
	wanted := cmp.Or(strings.Join(strings.Fields(norm.NFC.String(string(r.name))), " "), r.src.Name, "track")
	id := wanted
	for r.taken[id] > 0 {
		r.taken[wanted]++
		id = fmt.Sprintf("%s (%d)", wanted, r.taken[wanted])
	}
	r.taken[id] = 1
	return id
}

func (r *reader) addText(text []byte) error {
	if r.text == nil {
		return nil
	}
	if *r.text = append(*r.text, text...); len(*r.text) > maxTextBytes {
		return fmt.Errorf("the text of <%s> exceeds the limit of %d KiB", r.parent(), maxTextBytes>>10)
	}
	return nil
}

func (r *reader) end(name string) error {
	if r.text = nil; name != "trkpt" {
		return nil
	}
	for i, text := range r.point {
		r.fields[i] = bytes.TrimSpace(text)
	}
	return r.table.Add(table.Record{Fields: r.fields[:], Line: r.line})
}
