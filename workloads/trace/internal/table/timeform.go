package table

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// study decides what bare numbers without a unit are: counts, or dates in digits alone.
func (c *timeColumn) study(h heading, values [][]byte) error {
	first, ofDates := value.Quote(values[0]), dateRole.rank(h) != noRank
	for i := range compactForms {
		form := &compactForms[i]
		if !every(values, form.fits) {
			continue
		}
		if c.compact = form; form.rival != "" && c.options.DateOrder != value.YearFirst && h.name != "date" {
			return fmt.Errorf("the time %s could be a date or a count: settle it with --date-order ymd or --time-unit %s", first, form.rival)
		}
		return nil
	}
	if every(values, isSerialDay) && (ofDates || !every(values, isWholeMilliseconds)) {
		return fmt.Errorf("the time %s could be a spreadsheet's count of days, or seconds: settle it with --time-unit d or --time-unit s", first)
	}
	return nil
}

// A compactForm is a way to write a date in digits alone.
type compactForm struct {
	digits        int
	before, after string // what it leaves out
	rival         string // the unit in which it would be a likely count too
}

var compactForms = [...]compactForm{
	{digits: 8, rival: "s"}, {digits: 10, after: "00", rival: "s"}, {digits: 12}, {digits: 12, before: "20", rival: "ms"}, {digits: 14}, {digits: 17},
}

func (f *compactForm) complete(text []byte) []byte {
	if f.before == "" && f.after == "" {
		return text
	}
	return slices.Concat([]byte(f.before), text, []byte(f.after))
}

func (f *compactForm) fits(text []byte) bool {
	s, ok := value.ParseStamp(f.complete(text))
	_, exists := s.In(value.YearFirst)
	_, digits := value.ScanDigits(text, 0, 0)
	return ok && exists && digits == f.digits && s.Year() >= 1950 && s.Year() < 2100
}

// isSerialDay reports a number that as a spreadsheet's days would lie between 1982 and 2064.
func isSerialDay(text []byte) bool {
	v, _ := value.Number(text)
	return v >= 30_000 && v <= 60_000
}

// isShare reports a number below 1 that is not padded like a clock's 0000.
func isShare(text []byte) bool {
	v, _ := value.Number(text)
	return v < 1 && !bytes.HasPrefix(text, []byte("00"))
}

func isWholeMilliseconds(text []byte) bool {
	v, _ := value.Number(text)
	return math.Abs(math.Remainder(v, 1e-3)) <= 1e-8
}

func spellsClock(h heading) bool { return strings.Contains(strings.ToLower(h.text), "hhmmss") }

// clockWidth returns 6 if the numbers could all be hhmmss, 4 if they are short and could be hhmm, or 0.
func clockWidth(values [][]byte) int {
	width := len("hhmm")
	for _, text := range values {
		if _, digits := value.ScanDigits(text, 0, 0); digits > width || digits < len(text) {
			width = len("hhmmss")
		}
	}
	for ; width <= len("hhmmss"); width += 2 {
		if every(values, func(text []byte) bool { return isClock(text, width) }) {
			return width
		}
	}
	return 0
}

func isClock(text []byte, width int) bool {
	var buffer [32]byte
	s, ok := value.ParseStamp(value.PadClock(buffer[:0], text, width))
	return ok && !s.HasDate() && !bytes.HasSuffix(text, []byte("60"))
}

// ticksLikeClock reports numbers that count to 59 and then go on at 100: their steps are more even
// as hhmmss, or there are too many for chance to have spared the rest.
func ticksLikeClock(values [][]byte) bool {
	var counts []float64
	for _, text := range values {
		v, _ := value.Number(text)
		if !isClock(text, len("hhmmss")) {
			return false
		}
		counts = append(counts, v)
	}
	slices.Sort(counts)
	counts = slices.Compact(counts)
	asCounts, asClock, seconds := map[float64]bool{}, map[float64]bool{}, map[int]bool{}
	inSeconds := func(v float64) float64 { return v - 40*math.Trunc(v/100) - 2400*math.Trunc(v/10000) }
	for i := 1; i < len(counts); i++ {
		asCounts[math.Round(1e3*(counts[i]-counts[i-1]))] = true
		asClock[math.Round(1e3*(inSeconds(counts[i])-inSeconds(counts[i-1])))] = true
		seconds[int(counts[i])%100] = true
	}
	last := counts[len(counts)-1]
	passesMidnight := last >= 235000 && last < 240000 && counts[0] < 1000
	return last >= 10000 && (len(asClock) < len(asCounts) && len(asClock) <= 2 || len(seconds) >= 30 && last-counts[0] >= 300 || passesMidnight)
}
