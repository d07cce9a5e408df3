package value

import (
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// A Stamp is a date and time as written, before the order of day and month is known. Date
// libraries settle that order value by value, and time.Parse takes any unknown zone for UTC;
// either would be a silent misread here.
type Stamp struct {
	numbers, widths [3]int // of the date, in the order written
	count           int
	month           time.Month // if written as a word
	Clock           int64      // microseconds since midnight
	Offset          int64      // microseconds east of UTC
	HasClock        bool
	HasOffset       bool // a number or a word gives its zone
	inDate          bool // the last thing read was a part of the date
}

// ParseStamp reads the usual spellings: 2024-01-31T12:00:00.5+02, 31.01.2024 12:00, 1/31/24 1:00 PM,
// 31 Jan 2024, Wed Jan 31 12:00:00 UTC 2024, 20240131T120000Z. There may be no date, or no clock,
// and the clock may come first.
func ParseStamp(text []byte) (s Stamp, ok bool) {
	for i := 0; i < len(text); {
		switch c := text[i]; {
		case IsDigit(c):
			i = s.scanNumber(text, i)
		case s.HasClock && (c == '+' || c == '-' && !s.expectsDate()):
			i = s.scanOffset(text, i)
		case IsLetter(c):
			start := i
			for i < len(text) && IsLetter(text[i]) {
				i++
			}
			if !s.takeWord(text[start:i]) {
				return s, false
			}
		case strings.IndexByte(" -/.,_", c) >= 0, c == ':' && s.count > 0 && !s.HasClock:
			i++
		case c == '(' && s.HasOffset && text[len(text)-1] == ')': // the zone's name, as JavaScript adds it
			i = len(text)
		default:
			space, size := utf8.DecodeRune(text[i:])
			if i += size; !unicode.IsSpace(space) {
				return s, false
			}
		}
		if i < 0 {
			return s, false
		}
	}
	if s.month != 0 {
		return s, s.count == 2
	}
	return s, s.count == 3 || s.count == 0 && s.HasClock
}

// scanNumber, like the other scans, returns where it ended, or -1.
func (s *Stamp) scanNumber(text []byte, i int) int {
	v, end := ScanDigits(text, i, 0)
	n, width := int(v%1e9), end-i
	switch {
	case width <= 2 && (s.count == 3 || Follows(text, end, ":") && (s.widths[0] != 4 || text[i-1] != ':')): // not 2024:01:31
		return s.scanClock(text, i)
	case s.count == 0 && (width == 8 || width == 12 || width == 14 || width == 17):
		v, end = ScanDigits(text[:i+8], i, 0)
		s.numbers, s.widths, s.count = [3]int{int(v / 1e4), int(v / 100 % 100), int(v % 100)}, [3]int{4, 2, 2}, 3
	case s.count == 3 && !s.HasClock && (width == 4 || width == 6):
		if width == 4 {
			n *= 100
		}
		return s.setClock(n/1e4, n/100%100, n%100, text, end)
	case s.count == 3 && !s.HasClock && width == 9: // hhmmss and milliseconds
		end = s.setClock(n/1e7, n/1e5%100, n/1e3%100, text, end)
		s.Clock += int64(n%1e3) * 1e3
	case s.count < 3 && (width <= 2 || width == 4):
		s.numbers[s.count], s.widths[s.count] = n, width
		s.count, s.inDate = s.count+1, true
	default:
		return -1
	}
	return end
}

// scanClock reads h:mm or h:mm:ss, or h.mm.ss as in Finland.
func (s *Stamp) scanClock(text []byte, i int) int {
	var parts [3]int
	var separator byte
	found := 0
	for {
		v, end := ScanDigits(text, i, 0)
		if end == i || end-i > 2 {
			return -1
		}
		parts[found], i = int(v), end
		if found++; found == 1 && i < len(text) && (text[i] == ':' || text[i] == '.') {
			separator = text[i]
		}
		if found == 3 || i == len(text) || text[i] != separator {
			break
		}
		i++
	}
	if s.HasClock || found == 1 || found == 2 && startsFraction(text, i) {
		return -1
	}
	return s.setClock(parts[0], parts[1], parts[2], text, i)
}

func startsFraction(text []byte, i int) bool {
	return i+1 < len(text) && (text[i] == '.' || text[i] == ',') && IsDigit(text[i+1])
}

// Timetables count on past midnight, so that a trip keeps the date on which it began.
const lastHour = 47

// setClock also reads the fraction of a second, if there is one at text[i:].
func (s *Stamp) setClock(hour, minute, second int, text []byte, i int) int {
	if hour > lastHour || minute > 59 || second > 60 {
		return -1
	}
	s.Clock, s.HasClock, s.inDate = int64(hour*3600+minute*60+second)*1e6, true, false
	if Follows(text, i, ":") { // 13:00:00:500
		digits, end := ScanDigits(text, i+1, 0)
		if width := end - i - 1; width == 3 || width == 6 || width == 9 {
			s.Clock += (int64(digits)*int64(PowerOfTen(9-width)) + 500) / 1e3
			return end
		}
		return -1
	}
	if startsFraction(text, i) {
		_, end := ScanDigits(text, i+1, 0)
		fraction, _ := count(text[i:end], time.Second) // a mark and digits are always a number
		s.Clock, i = s.Clock+fraction, end
	}
	return i
}

// scanOffset reads +02, +0200 or +02:00.
func (s *Stamp) scanOffset(text []byte, i int) int {
	hours, end := ScanDigits(text, i+1, 0)
	var minutes uint64
	switch width := end - i - 1; {
	case width == 4:
		hours, minutes = hours/100, hours%100
	case width != 1 && width != 2:
		return -1
	case Follows(text, end, ":"):
		colon := end
		if minutes, end = ScanDigits(text, colon+1, 0); end != colon+3 {
			return -1
		}
	}
	if hours > 18 || minutes > 59 {
		return -1
	}
	if s.Offset, s.HasOffset = int64(hours*60+minutes)*60e6, true; text[i] == '-' {
		s.Offset = -s.Offset
	}
	return end
}

func (s *Stamp) takeWord(word []byte) bool {
	if len(word) == 1 {
		s.HasOffset = s.HasOffset || word[0]|0x20 == 'z'
		return word[0]|0x20 == 't' || word[0]|0x20 == 'z'
	}
	const hour, noon = 3600e6, 12 * 3600e6
	name := strings.ToUpper(string(word))
	if hours, ok := zoneHours(name); ok {
		if s.HasOffset = true; hours != 0 {
			s.Offset = hours * hour
		}
		return true
	}
	if name == "AM" || name == "PM" {
		if s.Clock >= noon+hour {
			return name == "PM"
		}
		if s.Clock %= noon; name == "PM" {
			s.Clock += noon
		}
		return s.HasClock
	}
	abbreviates := func(full string) bool {
		return len(name) >= 3 && len(name) <= len(full) && strings.EqualFold(name, full[:len(name)])
	}
	for month := time.January; month <= time.December; month++ {
		if s.month == 0 && abbreviates(month.String()) {
			s.month, s.inDate = month, true
			return true
		}
	}
	for day := time.Sunday; day <= time.Saturday; day++ {
		if abbreviates(day.String()) {
			return true
		}
	}
	return Index("ST ND RD TH AT", name) >= 0
}

// expectsDate tells the hyphen in "08:00 2024-05-14" from that of an offset.
func (s *Stamp) expectsDate() bool { return s.inDate && (s.count < 2 || s.count == 2 && s.month == 0) }

// HasDate is false of a time of day.
func (s *Stamp) HasDate() bool { return s.count > 0 }

// HasFullYear reports a year of four digits.
func (s *Stamp) HasFullYear() bool { return slices.Contains(s.widths[:], 4) }

// Year is 0 unless the date starts with all four digits of it.
func (s *Stamp) Year() int {
	if s.widths[0] != 4 {
		return 0
	}
	return s.numbers[0]
}

// Order is that of the day, month and year in a date.
type Order string

// The orders, as --date-order spells them.
const (
	DayFirst   Order = "dmy"
	MonthFirst Order = "mdy"
	YearFirst  Order = "ymd"
)

// Ordered reports whether the spelling itself shows which number is what.
func (s *Stamp) Ordered() bool { return s.month != 0 || s.widths[0] == 4 }

// In returns microseconds since the Unix epoch, or false if the date does not exist in that order.
func (s *Stamp) In(order Order) (int64, bool) {
	var year, month, day int // first as indexes
	switch {
	case s.month != 0 && (s.widths[0] == 4 || order == YearFirst && s.widths[1] != 4):
		year, month, day = 0, 2, 1
	case s.month != 0:
		year, month, day = 1, 2, 0
	case s.widths[0] == 4 || order == YearFirst:
		year, month, day = 0, 1, 2
	case order == DayFirst:
		year, month, day = 2, 1, 0
	default:
		year, month, day = 2, 0, 1
	}
	yearWidth := s.widths[year]
	year, month, day = s.numbers[year], max(s.numbers[month], int(s.month)), s.numbers[day]
	if yearWidth == 2 {
		year = 1969 + (year+31)%100 // 69 to 99, then 00 to 68, as in POSIX
	}
	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	exists := yearWidth > 1 && month >= 1 && month <= 12 && day >= 1 && (day <= 28 || date.Day() == day)
	return date.UnixMicro() + s.Clock - s.Offset, exists
}

// LooksLikeDate tells dates and clocks from numbers, however those are grouped.
func LooksLikeDate(text []byte) bool {
	points := 0
	for i, c := range text {
		switch {
		case c == ':' || c == '/' || IsLetter(c) && c|0x20 != 'e' || c == '-' && i > 0 && IsDigit(text[i-1]):
			return true
		case c == '.':
			if points++; points == 2 && !GroupsThousands(text, i, 1) {
				return true
			}
		}
	}
	return false
}
