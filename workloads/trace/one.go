package trace

import (
	"fmt"
	"time"
)

// The ONE's external movement format: a header "minTime maxTime minX maxX minY maxY [minZ maxZ]",
// then lines of "time id x y".
func init() {
	register(&format{
		name: "one", motion: Linear, rank: 50, recognise: recogniseONE,
		newReader: func(c *collector) reader {
			c.life = func(fixes []Fix, _ int64) []Span { return []Span{{fixes[0].At, forever}} }
			return &oneReader{c}
		},
	})
}

func isONEHeader(line []byte) bool {
	n := countNumbers(line)
	return n == 6 || n == 8
}

func recogniseONE(s *sample) bool {
	body := s.body(isONEHeader)
	if len(body) < 2 || !isONEHeader(body[0]) {
		return false
	}
	// A BonnMotion file may start with lines of 8 and 4 numbers too, but does not go on so.
	records := 0
	for _, line := range body[1:] {
		if n := countFields(line); n == 4 || n == 5 && countFields(body[0]) == 8 {
			records++
		}
	}
	return 2*records >= len(body)-1 && !hasBonnMotionMarks(s)
}

type oneReader struct{ *collector }

func (r *oneReader) read(src *source) error {
	var fields [][]byte
	inBody, width := false, 0
	return src.eachLine(isONEHeader, func(line []byte) error {
		if !inBody {
			if !isONEHeader(line) {
				return fmt.Errorf("expected the header \"minTime maxTime minX maxX minY maxY\", found %s", quote(line))
			}
			inBody = true
			return nil
		}
		fields = appendFields(fields[:0], line)
		if width == 0 && (len(fields) == 4 || len(fields) == 5) {
			width = len(fields)
		}
		if len(fields) != width {
			return fmt.Errorf("expected \"time id x y\", with z on all lines or none, found %s", quote(line))
		}
		f, err := parsePosition(fields[2:])
		if err != nil {
			return err
		}
		if f.At, err = parseTime(fields[0], time.Second); err != nil {
			return err
		}
		src.warnIfUnterminated()
		return r.addNamed(fields[1], f)
	})
}

func (*oneReader) finish() error { return nil }
