package trace

import (
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// A stamp is a date and time as written, before the order of day and month is known. Date
// libraries settle that order value by value, and time.Parse takes any unknown zone for UTC;
// either would be a silent misread here.
type stamp struct {
	numbers, widths [3]int // of the date, in the order written
	count           int
	month           time.Month // if written as a word
	clock           int64      // microseconds since midnight
	offset          int64      // microseconds east of UTC
	hasClock        bool
	hasOffset       bool // a number or a word gives its zone
}

// parseStamp reads the usual spellings: 2024-01-31T12:00:00.5+02, 31.01.2024 12:00, 1/31/24 1:00 PM,
// 31 Jan 2024, Wed Jan 31 12:00:00 UTC 2024, 20240131T120000Z. There may be no date, or no clock.
func parseStamp(text []byte) (s stamp, ok bool) {
	for i := 0; i < len(text); {
		switch c := text[i]; {
		case isDigit(c):
			i = s.scanNumber(text, i)
		case s.hasClock && (c == '+' || c == '-'):
			i = s.scanOffset(text, i)
		case isLetter(c):
			start := i
			for i < len(text) && isLetter(text[i]) {
				i++
			}
			if !s.takeWord(text[start:i]) {
				return s, false
			}
		case strings.IndexByte(" -/.,_", c) >= 0, c == ':' && s.count > 0 && !s.hasClock:
			i++
		case c == '(' && s.hasOffset && text[len(text)-1] == ')': // the zone's name, as JavaScript adds it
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
	return s, s.count == 3 || s.count == 0 && s.hasClock
}

func isLetter(c byte) bool { return (c|0x20)-'a' < 26 }

// scanNumber, like the other scans, returns where it ended, or -1.
func (s *stamp) scanNumber(text []byte, i int) int {
	v, end := scanDigits(text, i, 0)
	n, width := int(v%1e9), end-i
	switch {
	case width <= 2 && (s.count == 3 || follows(text, end, ":") && (s.widths[0] != 4 || text[i-1] != ':')): // not 2024:01:31
		return s.scanClock(text, i)
	case s.count == 0 && (width == 8 || width == 12 || width == 14 || width == 17):
		v, end = scanDigits(text[:i+8], i, 0)
		s.numbers, s.widths, s.count = [3]int{int(v / 1e4), int(v / 100 % 100), int(v % 100)}, [3]int{4, 2, 2}, 3
	case s.count == 3 && !s.hasClock && (width == 4 || width == 6):
		if width == 4 {
			n *= 100
		}
		return s.setClock(n/1e4, n/100%100, n%100, text, end)
	case s.count == 3 && !s.hasClock && width == 9: // hhmmss and milliseconds
		end = s.setClock(n/1e7, n/1e5%100, n/1e3%100, text, end)
		s.clock += int64(n%1e3) * 1e3
	case s.count < 3 && (width <= 2 || width == 4):
		s.numbers[s.count], s.widths[s.count] = n, width
		s.count++
	default:
		return -1
	}
	return end
}

// scanClock reads h:mm or h:mm:ss, or h.mm.ss as in Finland.
func (s *stamp) scanClock(text []byte, i int) int {
	var parts [3]int
	var separator byte
	count := 0
	for {
		v, end := scanDigits(text, i, 0)
		if end == i || end-i > 2 {
			return -1
		}
		parts[count], i = int(v), end
		if count++; count == 1 && i < len(text) && (text[i] == ':' || text[i] == '.') {
			separator = text[i]
		}
		if count == 3 || i == len(text) || text[i] != separator {
			break
		}
		i++
	}
	if s.hasClock || count == 1 || count == 2 && startsFraction(text, i) {
		return -1
	}
	return s.setClock(parts[0], parts[1], parts[2], text, i)
}

func startsFraction(text []byte, i int) bool {
	return i+1 < len(text) && (text[i] == '.' || text[i] == ',') && isDigit(text[i+1])
}

// setClock also reads the fraction of a second, if there is one at text[i:].
func (s *stamp) setClock(hour, minute, second int, text []byte, i int) int {
	if hour > 24 || minute > 59 || second > 60 || hour == 24 && minute+second > 0 {
		return -1
	}
	s.clock, s.hasClock = int64(hour*3600+minute*60+second)*1e6, true
	if startsFraction(text, i) {
		_, end := scanDigits(text, i+1, 0)
		fraction, _ := parseTime(text[i:end], time.Second) // a mark and digits are always a number
		s.clock, i = s.clock+fraction, end
	}
	return i
}

// scanOffset reads +02, +0200 or +02:00.
func (s *stamp) scanOffset(text []byte, i int) int {
	hours, end := scanDigits(text, i+1, 0)
	var minutes uint64
	switch width := end - i - 1; {
	case width == 4:
		hours, minutes = hours/100, hours%100
	case width != 1 && width != 2:
		return -1
	case follows(text, end, ":"):
		colon := end
		if minutes, end = scanDigits(text, colon+1, 0); end != colon+3 {
			return -1
		}
	}
	if hours > 18 || minutes > 59 {
		return -1
	}
	if s.offset, s.hasOffset = int64(hours*60+minutes)*60e6, true; text[i] == '-' {
		s.offset = -s.offset
	}
	return end
}

func (s *stamp) takeWord(word []byte) bool {
	if len(word) == 1 {
		s.hasOffset = s.hasOffset || word[0]|0x20 == 'z'
		return word[0]|0x20 == 't' || word[0]|0x20 == 'z'
	}
	const hour, noon = 3600e6, 12 * 3600e6
	name := strings.ToUpper(string(word))
	if hours, ok := zoneHours(name); ok {
		if s.hasOffset = true; hours != 0 {
			s.offset = hours * hour
		}
		return true
	}
	if name == "AM" || name == "PM" {
		if s.clock >= noon+hour {
			return name == "PM"
		}
		if s.clock %= noon; name == "PM" {
			s.clock += noon
		}
		return s.hasClock
	}
	abbreviates := func(full string) bool {
		return len(name) >= 3 && len(name) <= len(full) && strings.EqualFold(name, full[:len(name)])
	}
	for month := time.January; month <= time.December; month++ {
		if s.month == 0 && abbreviates(month.String()) {
			s.month = month
			return true
		}
	}
	for day := time.Sunday; day <= time.Saturday; day++ {
		if abbreviates(day.String()) {
			return true
		}
	}
	return position("ST ND RD TH AT", name) >= 0
}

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

// ordered reports whether the spelling itself shows which number is what.
func (s *stamp) ordered() bool { return s.month != 0 || s.widths[0] == 4 }

// in returns microseconds since the Unix epoch, or false if the date does not exist in that order.
func (s *stamp) in(order DateOrder) (int64, bool) {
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
	return date.UnixMicro() + s.clock - s.offset, exists
}
