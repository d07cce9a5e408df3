// Package json reads records from JSON: arrays of them, JSON Lines, and the points of GeoJSON.
//
// A record is an object with a position, or a row of values, in any array or at the top. Objects
// within it give columns such as "position.lat". The members of the objects around it give columns
// such as "../vehicle", and the name of its array gives "../key".
package json

import (
	"bytes"
	"strings"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/table"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// Formats describes GeoJSON, JSON Lines and JSON, which differ only in name.
func Formats() []intake.Format {
	format := func(name string, test func(*intake.Sample) bool) intake.Format {
		claims := func(s *intake.Sample) bool { return s.Options.Format == name || test(s) }
		return intake.Format{
			Name: name, Family: "json", Life: intake.FirstToLast, Columns: true,
			Recognise: func(s *intake.Sample) bool { return len(s.Lines) > 0 && opensValue(s.Lines[0]) && claims(s) },
			Resembles: func(s *intake.Sample) bool { return hasTitle(s) && claims(s) },
			NewReader: func(c *intake.Collector) intake.Reader { return reader{table.NewReader(c)} },
		}
	}
	return []intake.Format{
		format("geojson", func(s *intake.Sample) bool {
			return bytes.Contains(s.Text, []byte(`"Feature"`)) || bytes.Contains(s.Text, []byte(`"FeatureCollection"`))
		}),
		format("jsonl", func(s *intake.Sample) bool {
			body := s.Body(opensValue)
			return len(body) > 1 && bytes.HasSuffix(body[0], []byte{'}'}) && body[0][0] != '['
		}),
		format("json", func(*intake.Sample) bool { return true }),
	}
}

// opensValue is not misled by a header such as "[id],[time]".
func opensValue(line []byte) bool {
	line = bytes.TrimPrefix(line, []byte{recordSeparator})
	if len(line) == 0 || line[0] != '{' && line[0] != '[' {
		return false
	}
	rest := bytes.TrimSpace(line[1:])
	return len(rest) == 0 || strings.IndexByte(`"'{}[]`, rest[0]) >= 0 || line[0] == '[' && value.IsDigit(rest[0]) && line[len(line)-1] == ']'
}

func hasTitle(s *intake.Sample) bool {
	body := s.Body(opensValue)
	return len(body) > 0 && opensValue(body[0])
}

type reader struct{ *table.Reader }

func (r reader) Read(src *intake.Source) error {
	for range src.Sample.TitleEnd(opensValue) {
		if line, _ := src.Lines.Next(); len(intake.Content(line)) > 0 {
			src.Skip(intake.ReasonTitle)
		}
	}
	w := &walker{lexer: newLexer(src.Lines, src.Lines.Number()+1), src: src, options: r.Options}
	w.out.table = r.Begin(src, table.Header{})
	if err := w.walk(); err != nil {
		return src.FailAt(w.line, err)
	}
	return w.out.table.End()
}
