// Package one reads The ONE's external movement format: a header
// "minTime maxTime minX maxX minY maxY [minZ maxZ]", then lines of "time id x y".
package one

import (
	"fmt"

	"github.com/sddm/sddm/workloads/trace/internal/bonnmotion"
	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// Format describes The ONE's format.
func Format() intake.Format {
	return intake.Format{
		Name: "one", Linear: true, Life: intake.FromFirstRecord, Recognise: recognise,
		NewReader: func(c *intake.Collector) intake.Reader { return &reader{c} },
	}
}

func isHeader(line []byte) bool {
	n := intake.CountNumbers(line)
	return n == 6 || n == 8
}

func recognise(s *intake.Sample) bool {
	body := s.Body(isHeader)
	if len(body) < 2 || !isHeader(body[0]) {
		return false
	}
	// A BonnMotion file may start with lines of 8 and 4 numbers too, but does not go on so.
	records := 0
	for _, line := range body[1:] {
		if n := intake.CountFields(line); n == 4 || n == 5 && intake.CountFields(body[0]) == 8 {
			records++
		}
	}
	return 2*records >= len(body)-1 && !bonnmotion.HasMarks(s)
}

type reader struct{ *intake.Collector }

func (r *reader) Read(src *intake.Source) error {
	var fields [][]byte
	inBody, width := false, 0
	return src.EachLine(isHeader, func(line []byte) error {
		if !inBody {
			if !isHeader(line) {
				return fmt.Errorf("expected the header \"minTime value.MaxTime minX maxX minY maxY\", found %s", value.Quote(line))
			}
			inBody = true
			return nil
		}
		fields = intake.AppendFields(fields[:0], line)
		if width == 0 && (len(fields) == 4 || len(fields) == 5) {
			width = len(fields)
		}
		if len(fields) != width {
			return fmt.Errorf("expected \"time id x y\", with z on all lines or none, found %s", value.Quote(line))
		}
		f, err := intake.ParsePosition(fields[2:])
		if err != nil {
			return err
		}
		if f.At, err = r.ParseTime(fields[0]); err != nil {
			return err
		}
		src.WarnIfUnterminated()
		return r.AddNamed(fields[1], f)
	})
}

func (*reader) Finish() error { return nil }
