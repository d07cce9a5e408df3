package value

import (
	"bytes"
	"fmt"
	"math"
	"time"
)

// zoneHours knows only abbreviations with one meaning: CST, IST and BST have several.
func zoneHours(name string) (int64, bool) {
	switch name {
	case "UTC", "GMT", "UT", "WET":
		return 0, true
	case "CET", "WEST":
		return 1, true
	case "CEST", "EET":
		return 2, true
	case "EEST":
		return 3, true
	case "JST", "KST":
		return 9, true
	case "EDT":
		return -4, true
	case "EST":
		return -5, true
	case "MDT":
		return -6, true
	case "MST", "PDT":
		return -7, true
	case "PST":
		return -8, true
	}
	return 0, false
}

// A Zone is a fixed offset, or the rules of a place. The zero value is UTC.
type Zone struct {
	offset int64 // microseconds east of UTC
	place  *time.Location
}

// ParseZone reads +02:00, -0500, UTC+2, CEST, Europe/Berlin, or a bare number: hours up to 14,
// minutes up to 840, else seconds.
func ParseZone(text []byte) (Zone, bool) {
	digits := bytes.TrimLeft(text, "+-")
	// Four digits are hhmm, unless they are whole hours in seconds.
	isClock := len(digits) == 4 && (digits[0] == '0' || digits[0] == '1' && digits[1] <= '4')
	if v, ok := Number(text); ok && !isClock {
		switch size := math.Abs(v); {
		case size <= 14:
			v *= 3600
		case size <= 14*60:
			v *= 60
		}
		return Zone{offset: int64(v) * 1e6}, math.Abs(v) <= 14*3600 && math.Mod(v, 900) == 0
	}
	if bytes.IndexByte(text, '/') > 0 {
		place, err := time.LoadLocation(string(text))
		return Zone{place: place}, err == nil
	}
	sign := ""
	if len(text) > 0 && IsDigit(text[0]) {
		sign = "+"
	}
	s, ok := ParseStamp(fmt.Appendf(nil, "00:00:00 %s%s", sign, text))
	return Zone{offset: s.Offset}, ok && s.HasOffset && !s.HasDate()
}

// ToUTC takes a local time that was read as if it were UTC.
func (z Zone) ToUTC(local int64) int64 {
	if z.place == nil {
		return local - z.offset
	}
	t := time.UnixMicro(local).UTC()
	return time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), z.place).UnixMicro()
}
