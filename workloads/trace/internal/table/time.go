package table

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// A timeColumn reads the times of a trace, across all its files. The first value decides what
// kind they are, and the rest must agree.
type timeColumn struct {
	options     *intake.Options
	numbers     numberColumn
	unit        value.Unit // as the options or the header state it
	zone        value.Zone // of the row being read
	counted     value.Unit // of the last number
	countedKind timeKind   // its name
	kind        timeKind
	compact     *compactForm // if numbers such as 20240131120000 are dates

	// While dates fit several orders, each record's readings wait here.
	ruledOut [len(dateOrders)]bool
	readings [len(dateOrders)]int64 // of the last value, if it is in doubt
	inDoubt  bool
	waiting  []doubt
	example  string // the first value in doubt, and where it is
	reading  value.Order
}

var dateOrders = [...]value.Order{value.DayFirst, value.MonthFirst, value.YearFirst}

type doubt struct {
	at       *int64
	readings [len(dateOrders)]int64
}

// A timeKind is one of these, or the name of a unit.
type timeKind string

const (
	dates      timeKind = "dates"
	timesOfDay timeKind = "times of day"
	withUnits  timeKind = "numbers with units"
)

// parse returns microseconds. If it leaves inDoubt set, the caller must call await.
func (c *timeColumn) parse(text []byte) (int64, error) {
	c.inDoubt = false
	at, kind, err := c.parseAny(text)
	if err != nil || at == 0 && kind != dates && kind != timesOfDay && c.kind != dates { // zero is the same in every unit
		return 0, err
	}
	if c.kind = cmp.Or(c.kind, kind); kind == c.kind {
		return at, nil
	}
	remedy := ""
	if !value.LooksLikeDate(text) && c.kind != dates && c.kind != timesOfDay && c.kind != withUnits {
		remedy = " (if all are in one unit, give --time-unit)"
	}
	return 0, fmt.Errorf("the time %s is unlike those before it, which are %s%s", value.Quote(text), c.kind, remedy)
}

func (c *timeColumn) parseAny(text []byte) (int64, timeKind, error) {
	if c.compact != nil {
		return c.parseStamp(c.compact.complete(text))
	}
	if c.kind != dates {
		if at, carries, err := value.WithUnit(text); carries {
			return at, withUnits, err
		}
	}
	if value.LooksLikeDate(text) {
		return c.parseStamp(text)
	}
	return c.parseCount(text)
}

func (c *timeColumn) parseCount(text []byte) (int64, timeKind, error) {
	text, err := c.numbers.plain(text)
	if err != nil {
		return 0, "", err
	}
	size, _ := value.Number(text)
	unit := c.unit
	for larger := time.Second; unit.Span == 0; larger /= 1000 {
		// A count that in this unit would pass the year 5000 is in a finer one.
		if math.Abs(size)*larger.Seconds() < 1e11 || larger == time.Nanosecond {
			unit.Span = larger
		}
	}
	if unit != c.counted && (size != 0 || c.counted.Span == 0) {
		c.counted, c.countedKind = unit, timeKind(unit.String())
	}
	at, err := unit.Count(text)
	return at, c.countedKind, err
}

func (c *timeColumn) parseSinceMidnight(date, count []byte) (at int64, err error) {
	since, _, err := c.parseCount(count)
	if err != nil {
		return 0, err
	}
	c.inDoubt = false
	at, c.kind, err = c.parseStamp(date)
	for i := range c.readings {
		c.readings[i] += since
	}
	return at + since, err
}

func (c *timeColumn) instant(s value.Stamp, order value.Order) (int64, bool) {
	at, exists := s.In(order)
	if !s.HasOffset {
		at = c.zone.ToUTC(at)
	}
	return at, exists
}

func (c *timeColumn) parseStamp(text []byte) (int64, timeKind, error) {
	s, ok := value.ParseStamp(text)
	if !ok || !s.HasDate() {
		at, err := c.parseTimeOfDay(text, s, ok)
		return at, timesOfDay, err
	}
	if s.Ordered() || c.options.DateOrder != "" {
		at, exists := c.instant(s, c.options.DateOrder)
		if !exists {
			return 0, dates, fmt.Errorf("the date %s does not exist%s", value.Quote(text), c.orderRemark(s))
		}
		return at, dates, nil
	}

	var at int64
	fits := 0
	for i, order := range dateOrders {
		if c.ruledOut[i] {
			continue
		}
		reading, exists := c.instant(s, order)
		if c.readings[i], c.ruledOut[i] = reading, !exists; exists {
			c.inDoubt = c.inDoubt || fits > 0 && reading != at
			at, c.reading, fits = reading, order, fits+1
		}
	}
	if fits == 0 {
		return 0, dates, fmt.Errorf("the date %s does not exist, or has day and month in another order than those before it", value.Quote(text))
	}
	if fits == 1 {
		c.settle()
	}
	return at, dates, nil
}

func (c *timeColumn) orderRemark(s value.Stamp) string {
	if s.Ordered() {
		return ""
	}
	return " with --date-order " + string(c.options.DateOrder)
}

// parseTimeOfDay takes what value.ParseStamp made of text, which found no date in it.
func (c *timeColumn) parseTimeOfDay(text []byte, s value.Stamp, ok bool) (int64, error) {
	if bytes.Count(text, []byte{':'}) == 1 && value.IsDigits(bytes.Map(dropPunctuation, text)) {
		switch c.unit.Span {
		case time.Second:
			return value.Clock(append([]byte("0:"), text...))
		case time.Minute:
			return value.Clock(append(bytes.Clone(text), ":0"...))
		}
		return 0, fmt.Errorf("the time %s could be hh:mm or mm:ss: settle it with --time-unit m or --time-unit s", value.Quote(text))
	}
	if ok && s.HasOffset {
		return s.Clock - s.Offset, nil
	} else if ok {
		return c.zone.ToUTC(s.Clock), nil
	}
	span := text
	for _, word := range [...]string{" days ", " days, ", " day, "} { // as pandas and Python write one
		span = bytes.Replace(span, []byte(word), []byte(":"), 1)
	}
	if at, err := value.Clock(span); err == nil {
		return at, nil
	}
	return 0, fmt.Errorf("the time is %s, which is neither a number nor a date such as 2024-01-31 12:00:00+02:00", value.Quote(text))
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
		c.example = value.Quote(text) + " at " + where()
	}
	c.waiting = append(c.waiting, doubt{at, c.readings})
}

func (c *timeColumn) ordersLeft() (n int) {
	for _, out := range c.ruledOut {
		if !out {
			n++
		}
	}
	return n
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
	return string(cmp.Or(c.kind, c.countedKind, withUnits))
}

func (c *timeColumn) notation() value.Notation {
	n := value.Notation{Unit: cmp.Or(c.counted, c.unit, value.Second()), Order: cmp.Or(c.options.DateOrder, c.reading), Zone: c.zone}
	switch c.kind {
	case dates:
		n.Style = value.Dates
	case timesOfDay:
		n.Style = value.Clocks
	}
	return n
}
