package value

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"
)

// DurationOf returns 0 if unit is not one of time.
func DurationOf(unit string) time.Duration {
	switch unit {
	case "ns", "nanos", "nanoseconds":
		return time.Nanosecond
	case "us", "µs", "μs", "usec", "micros", "microseconds":
		return time.Microsecond
	case "ms", "msec", "millis", "milliseconds":
		return time.Millisecond
	case "s", "sec", "secs", "seconds":
		return time.Second
	case "min", "mins", "minutes":
		return time.Minute
	case "h", "hr", "hours":
		return time.Hour
	case "days":
		return 24 * time.Hour
	}
	return 0
}

// NamedUnit is DurationOf in either case, and for a name that can only mean a time: "m" is minutes.
func NamedUnit(name string) time.Duration {
	switch name = strings.ToLower(name); name {
	case "m":
		return time.Minute
	case "d":
		return 24 * time.Hour
	}
	return DurationOf(name)
}

// A Unit is the time that a bare number counts. The zero value says that none was stated.
type Unit struct {
	Span  time.Duration
	parts float64 // if not 0, the unit is Span divided by this
}

// Second is the unit of most formats.
func Second() Unit { return Unit{Span: time.Second} }

// ParseUnit reads "ms", "40ms", "0.04", "1/30", "1/30s" or "30fps".
func ParseUnit(text string) (Unit, bool) {
	if span := NamedUnit(text); span != 0 {
		return Unit{Span: span}, true
	}
	number, name := CutUnit([]byte(text))
	if Among("fps hz", name) {
		number, name = append([]byte("1/"), number...), nil
	}
	above, below, divided := bytes.Cut(number, []byte{'/'})
	size, ok := Number(above)
	nanos := size * float64(NamedUnit(cmp.Or(string(name), "s")))
	u := Unit{Span: time.Duration(math.Round(nanos))}
	if divided {
		u.parts, _ = Number(below)
	}
	return u, ok && nanos >= 1 && nanos <= 1e17 && (!divided || u.parts >= 1e-3 && u.parts <= nanos)
}

// Seconds is the length of the unit.
func (u Unit) Seconds() float64 { return u.Span.Seconds() / cmp.Or(u.parts, 1) }

// Count reads a number of units as microseconds.
func (u Unit) Count(text []byte) (int64, error) {
	if v, ok := Number(text); ok && u.parts != 0 && math.Abs(v)*u.Seconds()*1e6 <= MaxTime {
		return int64(math.Round(v * float64(u.Span) / u.parts / 1e3)), nil
	} else if ok && u.parts != 0 {
		return 0, beyondLimit(text)
	}
	return count(text, u.Span)
}

// String is a plural, such as "seconds" or "steps of 40ms".
func (u Unit) String() string {
	if u.parts != 0 {
		return fmt.Sprintf("steps of %v/%g", u.Span, u.parts)
	}
	for name := range strings.FieldsSeq("seconds milliseconds microseconds nanoseconds minutes hours days") {
		if DurationOf(name) == u.Span {
			return name
		}
	}
	return "steps of " + u.Span.String()
}

// MetresIn returns 0 if unit is not one of length.
func MetresIn(unit string) float64 {
	switch unit {
	case "m", "metres", "meters":
		return 1
	case "km", "kilometres", "kilometers":
		return 1e3
	case "cm":
		return 1e-2
	case "mm":
		return 1e-3
	case "ft", "feet":
		return 0.3048
	case "yd", "yards":
		return 0.9144
	case "mi", "miles":
		return 1609.344
	case "nmi":
		return 1852
	}
	return 0
}

// DegreesIn returns 0 if unit is not one of angle.
func DegreesIn(unit string) float64 {
	switch unit {
	case "deg", "degrees", "dd":
		return 1
	case "rad", "radians":
		return 180 / math.Pi
	case "e5":
		return 1e-5
	case "e6", "microdegrees":
		return 1e-6
	case "e7":
		return 1e-7
	case "mas":
		return 1 / 3.6e6
	case "semicircles":
		return 180.0 / (1 << 31)
	}
	return 0
}
