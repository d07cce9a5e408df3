package trace

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"
)

// A timeColumn reads the times of a CSV trace, across all its files. The first value decides what
// kind they are, and the rest must agree.
type timeColumn struct {
	options *Options
	numbers numberColumn
	unit    time.Duration // as the options or the header state it; else 0
	kind    timeKind
	compact *compactForm // if numbers such as 20240131120000 are dates

	// While dates fit several orders, each record's readings wait here.
	ruledOut [len(dateOrders)]bool
	readings [len(dateOrders)]int64 // of the last value, if it is in doubt
	inDoubt  bool
	waiting  []doubt
	example  string // the first value in doubt, and where it is
	reading  DateOrder
}

var dateOrders = [...]DateOrder{DayFirst, MonthFirst, YearFirst}

type doubt struct {
	at       *int64
	readings [len(dateOrders)]int64
}

// A timeKind is one of these, or the name of a unit.
type timeKind string

const (
	dates      timeKind = "dates"
	timesOfDay timeKind = "times of day"
)

// parse returns microseconds. If it leaves inDoubt set, the caller must call await.
func (c *timeColumn) parse(text []byte) (int64, error) {
	c.inDoubt = false
	at, kind, err := c.parseAny(text)
	if err != nil {
		return 0, err
	}
	if c.kind = cmp.Or(c.kind, kind); kind != c.kind {
		return 0, fmt.Errorf("the time %s is unlike those before it, which are %s (if all are numbers in one unit, give --time-unit)", quote(text), c.kind)
	}
	return at, nil
}

func (c *timeColumn) parseAny(text []byte) (int64, timeKind, error) {
	if c.compact != nil {
		return c.parseStamp(c.compact.complete(text))
	}
	if looksLikeDate(text) {
		return c.parseStamp(text)
	}
	return c.parseCount(text)
}

func (c *timeColumn) parseCount(text []byte) (int64, timeKind, error) {
	text, err := c.numbers.plain(text)
	if err != nil {
		return 0, "", err
	}
	size, _ := parseNumber(text)
	unit := c.unit
	for larger := time.Second; unit == 0; larger /= 1000 {
		// A count that in this unit would pass the year 5000 is in a finer one.
		if math.Abs(size)*larger.Seconds() < 1e11 || larger == time.Nanosecond {
			unit = larger
		}
	}
	at, err := parseTime(text, unit)
	return at, unitName(unit), err
}

// looksLikeDate tells dates and clocks from numbers, however those are grouped.
func looksLikeDate(text []byte) bool {
	points := 0
	for i, c := range text {
		switch {
		case c == ':' || c == '/' || isLetter(c) && c|0x20 != 'e' || c == '-' && i > 0 && isDigit(text[i-1]):
			return true
		case c == '.':
			if points++; points == 2 && !groupsThousands(text, i, 1) {
				return true
			}
		}
	}
	return false
}

func unitName(unit time.Duration) timeKind {
	switch unit {
	case time.Nanosecond:
		return "nanoseconds"
	case time.Microsecond:
		return "microseconds"
	case time.Millisecond:
		return "milliseconds"
	case time.Second:
		return "seconds"
	case time.Minute:
		return "minutes"
	case time.Hour:
		return "hours"
	}
	return "days"
}

func (c *timeColumn) parseStamp(text []byte) (int64, timeKind, error) {
	s, ok := parseStamp(text)
	if !ok || s.count == 0 {
		at, err := c.parseTimeOfDay(text, s, ok)
		return at, timesOfDay, err
	}
	if s.ordered() || c.options.DateOrder != "" {
		at, exists := s.in(c.options.DateOrder)
		if !exists {
			return 0, dates, fmt.Errorf("the date %s does not exist%s", quote(text), c.orderRemark(s))
		}
		return at, dates, nil
	}

	var at int64
	fits := 0
	for i, order := range dateOrders {
		if c.ruledOut[i] {
			continue
		}
		reading, exists := s.in(order)
		if c.readings[i], c.ruledOut[i] = reading, !exists; exists {
			c.inDoubt = c.inDoubt || fits > 0 && reading != at
			at, c.reading, fits = reading, order, fits+1
		}
	}
	if fits == 0 {
		return 0, dates, fmt.Errorf("the date %s does not exist, or has day and month in another order than those before it", quote(text))
	}
	if fits == 1 {
		c.settle()
	}
	return at, dates, nil
}

func (c *timeColumn) orderRemark(s stamp) string {
	if s.ordered() {
		return ""
	}
	return " with --date-order " + string(c.options.DateOrder)
}

// parseTimeOfDay takes what parseStamp made of text, which found no date in it.
func (c *timeColumn) parseTimeOfDay(text []byte, s stamp, ok bool) (int64, error) {
	if bytes.Count(text, []byte{':'}) == 1 && isDigits(bytes.Map(dropPunctuation, text)) {
		switch c.unit {
		case time.Second:
			return parseClock(append([]byte("0:"), text...))
		case time.Minute:
			return parseClock(append(bytes.Clone(text), ":0"...))
		}
		return 0, fmt.Errorf("the time %s could be hh:mm or mm:ss: settle it with --time-unit m or --time-unit s", quote(text))
	}
	if ok {
		return s.clock - s.offset, nil
	}
	if at, err := parseClock(bytes.Replace(text, []byte(" days "), []byte(":"), 1)); err == nil { // as pandas writes a span
		return at, nil
	}
	return 0, fmt.Errorf("the time is %s, which is neither a number nor a date such as 2024-01-31 12:00:00+02:00", quote(text))
}

func dropPunctuation(c rune) rune {
	if c == ':' || c == '.' || c == ',' {
		return -1
	}
	return c
}

// await keeps the readings of the last value until the order is known, and then writes one to at.
func (c *timeColumn) await(at *int64, text []byte, where func() string) {
	if len(c.waiting) == 0 {
		c.example = quote(text) + " at " + where()
	}
	c.waiting = append(c.waiting, doubt{at, c.readings})
}

// settle follows the date that leaves only one order.
func (c *timeColumn) settle() {
	order := slices.Index(c.ruledOut[:], false)
	for _, d := range c.waiting {
		*d.at = d.readings[order]
	}
	c.waiting = nil
}

// finish refuses dates whose order nothing has settled.
func (c *timeColumn) finish() error {
	if len(c.waiting) == 0 {
		return nil
	}
	flags := ""
	for i, order := range dateOrders {
		if !c.ruledOut[i] {
			flags += " or --date-order " + string(order)
		}
	}
	return fmt.Errorf("in dates such as %s the day and month could be either way round: settle it with%s", c.example, flags[len(" or"):])
}

// describe says how the column was read.
func (c *timeColumn) describe() string {
	if order := cmp.Or(c.options.DateOrder, c.reading); c.kind == dates && order != "" {
		return string(c.kind) + ", " + string(order)
	}
	return string(c.kind)
}
