package trace

import (
	"bytes"
	"fmt"
	"math"
	"slices"
)

// study prepares for one file, by its heading and its first values. Those are times of day if they
// have a column of dates beside them.
func (c *timeColumn) study(h heading, values [][]byte, ofDay bool) error {
	c.unit = durationOf(h.unit)
	if unit, given := timeUnit(c.options.TimeUnit); given {
		c.unit = unit
	}
	values = slices.DeleteFunc(values, func(v []byte) bool { return !isNumber(v) })
	if c.compact = nil; c.unit != 0 || len(values) == 0 {
		return nil
	}
	first, ofDates := quote(values[0]), dateRole.rank(h) >= 0
	if ofDay {
		if every(values, isShare) {
			return fmt.Errorf("the time %s could be a share of a day, or seconds: settle it with --time-unit d or --time-unit s", first)
		}
		return nil
	}
	for i := range compactForms {
		form := &compactForms[i]
		if !every(values, form.fits) {
			continue
		}
		if c.compact = form; form.rival != "" && c.options.DateOrder != YearFirst && h.name != "date" {
			return fmt.Errorf("the time %s could be a date or a count: settle it with --date-order ymd or --time-unit %s", first, form.rival)
		}
		return nil
	}
	if every(values, isSerialDay) && (ofDates || !every(values, isWholeMilliseconds)) {
		return fmt.Errorf("the time %s could be a spreadsheet's count of days, or seconds: settle it with --time-unit d or --time-unit s", first)
	}
	return nil
}

func every(values [][]byte, test func([]byte) bool) bool {
	return len(values) > 0 && !slices.ContainsFunc(values, func(v []byte) bool { return !test(v) })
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
	s, ok := parseStamp(f.complete(text))
	_, exists := s.in(YearFirst)
	_, digits := scanDigits(text, 0, 0)
	return ok && exists && digits == f.digits && s.widths[0] == 4 && s.numbers[0] >= 1950 && s.numbers[0] < 2100
}

// isSerialDay reports a number that as a spreadsheet's days would lie between 1982 and 2064.
func isSerialDay(text []byte) bool {
	v, _ := parseNumber(text)
	return v >= 30_000 && v <= 60_000
}

// isShare reports a number below 1 that is not padded like a clock's 0000.
func isShare(text []byte) bool {
	v, _ := parseNumber(text)
	return v < 1 && !bytes.HasPrefix(text, []byte("00"))
}

func isWholeMilliseconds(text []byte) bool {
	v, _ := parseNumber(text)
	return math.Abs(math.Remainder(v, 1e-3)) <= 1e-8
}
