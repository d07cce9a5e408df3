package value

import (
	"bytes"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"
)

// OnGlobe reports whether two numbers could be a longitude and a latitude.
func OnGlobe(longitude, latitude float64) bool {
	return math.Abs(longitude) <= 180 && math.Abs(latitude) <= 90
}

// NearGlobe is OnGlobe for longitudes that may run on to 360.
func NearGlobe(longitude, latitude float64) bool { return OnGlobe(longitude/2, latitude) }

// An Angle is a longitude or a latitude that was written as more than a number.
type Angle struct {
	Degrees float64 // negative to the west and south
	Side    byte    // 'N', 'S', 'E' or 'W', or 0 if it names none
}

// ParseAngle reads 15.2N, W 61.5, 15°12'00"N, -61 30 00, 15:12.5, 15d12m00s, and with a side also
// the packed 1512.50N and 0613000W.
func ParseAngle(text []byte) (a Angle, ok bool) {
	text, a.Side = cutSide(text)
	unsigned := bytes.TrimLeft(text, "+-−")
	signed := len(unsigned) < len(text) && text[0] != '+'
	parts, whole := 0, 0
	for part := range bytes.FieldsFuncSeq(unsigned, func(c rune) bool { return strings.ContainsRune(" \u00a0°º˚'\"′″’”:-dms", c) }) {
		v, isNumber := Number(part)
		// Only the last part may have a fraction.
		if !isNumber || !IsDigit(part[0]) || parts == 3 || parts > 0 && (v > 60 || whole < 0) {
			return a, false
		}
		a.Degrees += v / [...]float64{1, 60, 3600}[parts]
		if _, whole = ScanDigits(part, 0, 0); whole < len(part) {
			whole = -whole
		}
		parts++
	}
	// One part ends in a digit or a degree sign: "9.1-" and "12m" are something else.
	last, _ := utf8.DecodeLastRune(unsigned)
	ends := unicode.IsDigit(last) || strings.ContainsRune("°º˚", last) || parts > 1 && last != '-' && last != ':'
	ok = parts > 0 && ends && IsDigit(unsigned[0]) && (!signed || a.Side != 'N' && a.Side != 'E')
	if ok && parts == 1 && a.Side != 0 {
		a.Degrees, ok = Unpack(a.Degrees, max(whole, -whole))
	}
	if signed || a.Side == 'S' || a.Side == 'W' {
		a.Degrees = 0 - a.Degrees
	}
	return a, ok
}

func cutSide(text []byte) (rest []byte, side byte) {
	if len(text) < 2 {
		return text, 0
	}
	isSide := func(c byte) bool { return IsLetter(c) && strings.IndexByte("NSEW", c&^0x20) >= 0 }
	first, last := text[0], len(text)-1
	switch endsSeconds := text[last] == 's' && IsDigit(text[last-1]) && bytes.IndexByte(text, 'm') >= 0; {
	case isSide(first):
		return bytes.TrimSpace(text[1:]), first &^ 0x20
	case isSide(text[last]) && !endsSeconds:
		return bytes.TrimSpace(text[:last]), text[last] &^ 0x20
	}
	return text, 0
}

// Unpack reads a number with so many whole digits as degrees, as ddmm.mm, or as ddmmss.s.
func Unpack(v float64, digits int) (degrees float64, ok bool) {
	switch {
	case digits <= 3:
		return v, true
	case digits <= 5:
		return FromMinutes(v)
	}
	minutes, seconds := math.Trunc(v/100), math.Mod(v, 100)
	degrees, ok = FromMinutes(minutes)
	return degrees + seconds/3600, ok && math.Abs(seconds) < 60 && digits <= 7
}

// FromMinutes reads NMEA's ddmm.mm.
func FromMinutes(v float64) (degrees float64, ok bool) {
	minutes := math.Mod(v, 100)
	return math.Trunc(v/100) + minutes/60, math.Abs(minutes) < 60
}

// MinutesUnit is the unit of angle that FromMinutes reads. DegreesIn knows the others.
const MinutesUnit = "ddmm"

// ToDegrees converts from a unit of angle. What is no angle in that unit comes out off the globe.
func ToDegrees(v float64, unit string) float64 {
	if unit != MinutesUnit {
		return v * DegreesIn(unit)
	}
	if degrees, ok := FromMinutes(v); ok {
		return degrees
	}
	return MaxCoordinate
}
