package value

import (
	"fmt"
	"math"
	"strconv"
	"time"
)

// A Notation is the way in which a trace writes its times.
type Notation struct {
	Style Style
	Unit  Unit  // of bare numbers
	Order Order // of dates that do not show it
	Zone  Zone  // of dates that name none
}

// Style is what the times of a trace look like.
type Style int

// The styles.
const (
	Counts Style = iota
	Dates
	Clocks
)

// Parse reads one more time of a trace. Besides the trace's own style it takes any that cannot
// be mistaken, such as a date where the trace counts from the epoch.
func (n Notation) Parse(text []byte) (int64, error) {
	if at, carries, err := WithUnit(text); carries {
		return at, err
	}
	if n.Style == Counts && IsNumber(text) {
		return n.Unit.Count(text)
	}
	if n.Style == Clocks && IsNumber(text) {
		text = PadClock(nil, text, len("hhmmss"))
	}
	s, ok := ParseStamp(text)
	switch {
	case ok && s.HasDate() && n.Style != Clocks && (s.Ordered() || n.Order != ""):
		if at, exists := s.In(n.Order); exists && s.HasOffset {
			return at, nil
		} else if exists {
			return n.Zone.ToUTC(at), nil
		}
	case ok && !s.HasDate() && n.Style != Dates:
		return s.Clock - s.Offset, nil
	case n.Style != Dates && !s.HasDate():
		if at, err := Clock(text); err == nil {
			return at, nil
		}
	}
	return 0, fmt.Errorf("%s is not a time like those of the trace", Quote(text))
}

// Spell writes a time so that Parse reads it back.
func (n Notation) Spell(at int64) string {
	seconds := strconv.FormatFloat(float64(at)/1e6, 'f', -1, 64)
	switch {
	case n.Style == Dates:
		return time.UnixMicro(at).UTC().Format(time.RFC3339Nano)
	case n.Style == Clocks && at >= 0:
		return fmt.Sprintf("%02d:%s", at/3600e6, time.UnixMicro(at).UTC().Format("04:05.999999"))
	case n.Style == Counts && n.Unit == Second():
		return seconds
	case n.Style == Counts && n.Unit.Span != 0:
		whole := strconv.FormatFloat(math.Round(float64(at)/1e6/n.Unit.Seconds()), 'f', 0, 64)
		if back, _ := n.Unit.Count([]byte(whole)); back == at {
			return whole
		}
	}
	return seconds + "s"
}

// PadClock appends hhmmss or hhmm, which may have lost its leading zeros, with colons.
func PadClock(out, text []byte, width int) []byte {
	_, digits := ScanDigits(text, 0, 0)
	if digits == 0 || digits > width {
		return append(out, text...)
	}
	for i := range width {
		if i == 2 || i == 4 {
			out = append(out, ':')
		}
		if from := i - (width - digits); from >= 0 {
			out = append(out, text[from])
		} else {
			out = append(out, '0')
		}
	}
	if width == len("hhmm") {
		out = append(out, ":00"...)
	}
	return append(out, text[digits:]...)
}
