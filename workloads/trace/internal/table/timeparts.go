package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// Some files spread a time over several columns: a date, a time of day, AM or PM, a zone.

// dateParts finds columns for the year, month and day, and with them those for the hour, minute and second.
func (t *Table) dateParts() timeFields {
	var columns []int
	for _, names := range []string{"year yyyy yr", "month mo", "day", "hour hr hh", "minute min", "second sec seconds"} {
		column := first(t.spare(func(column int) bool {
			return value.Index(names, t.headings[column].name) >= 0 && most(t.sample.glance(column), value.IsNumber)
		}))
		if column == absent {
			break
		}
		columns = append(columns, column)
	}
	fields := noTimeFields()
	if len(columns) >= 3 {
		fields.date, fields.clock = columns[:3], columns[3:]
	}
	return fields
}

// findCompanions completes a time with the columns of its date, its AM or PM, and its zone.
func (t *Table) findCompanions(c *timeCandidate, dateParts []int) {
	column := c.clock[0]
	h, values := t.headings[column], t.sample.glance(column)
	named, _ := t.bestNamed(&dateRole, c.clock)
	switch date := t.dateFor(column); {
	case c.shape == clocks && date == absent:
		c.date = dateParts
	case date == absent:
	// A date that cannot be read is worth a refusal only if it surely belongs to the clock.
	case c.shape == clocks && (len(named) == 1 || t.isLegible(date)), c.shape == numbers && t.isLegible(date) && t.isClockInDigits(column, date):
		c.date = []int{date}
	}
	if c.shape != clocks && c.shape != moments && c.date == nil {
		return
	}
	c.meridiem = t.findMeridiem()
	if s, _ := value.ParseStamp(values[0]); !s.HasOffset && h.unit == "" && !h.has("utc gmt") {
		isFull := func(zone int) bool {
			return len(t.sample.values(zone, sampleRecords)) == len(t.sample.values(column, sampleRecords))
		}
		c.zone = first(t.spare(func(zone int) bool { return t.holdsZones(zone) && isFull(zone) }))
	}
}

// isLegible reports a column of dates in which the order of day and month is known.
func (t *Table) isLegible(date int) bool {
	return slices.ContainsFunc(t.sample.values(date, sampleRecords), func(text []byte) bool {
		s, ok := value.ParseStamp(text)
		_, dayFirst := s.In(value.DayFirst)
		_, monthFirst := s.In(value.MonthFirst)
		return ok && s.HasDate() && (dayFirst || monthFirst) && (s.Ordered() || t.Options.DateOrder != "" || dayFirst != monthFirst && s.HasFullYear())
	})
}

// isClockInDigits asks more of hhmm than of hhmmss, as small counts of seconds look like it.
func (t *Table) isClockInDigits(column, date int) bool {
	values := t.sample.values(column, sampleRecords)
	isPadded := func(text []byte) bool { return len(text) == len("hhmm") && text[0] == '0' }
	hasHours := func(text []byte) bool { return len(text) > len("mm") }
	switch width := clockWidth(values); {
	case t.unitOf(t.headings[column]).Span != 0 || width == 0:
		return false
	case width == len("hhmm"):
		return slices.ContainsFunc(values, isPadded) || slices.ContainsFunc(values, hasHours) && t.sample.distinct(date) > 1
	}
	return slices.ContainsFunc(values, func(text []byte) bool { _, digits := value.ScanDigits(text, 0, 0); return digits > len("hhmm") })
}

// dateFor returns the column of dates whose name is most like that of a clock: UTC_Date for UTC_Time.
func (t *Table) dateFor(clock int) int {
	isPacked := func(text []byte) bool {
		return value.IsDigits(text) && (len(text) == len("ddmmyy") || len(text) == len("yyyymmdd"))
	}
	best, bestScore := absent, 0
	for column, h := range t.headings {
		rank := dateRole.rank(h)
		if rank == noRank && !h.has("day") {
			continue
		}
		shape := t.sample.timeShape(column)
		isDate := rank != noRank && (shape == days || most(t.sample.glance(column), isPacked)) || h.has("day") && shape == days
		if column == clock || !isDate {
			continue
		}
		score := 2
		if h.has(strings.Join(t.headings[clock].words, " ")) || h.unit != "" && h.unit == t.headings[clock].unit {
			score += 4
		}
		if rank != noRank && rank < guessRank {
			score += 2
		}
		if h.has(otherMoments) {
			score--
		}
		if score > bestScore {
			best, bestScore = column, score
		}
	}
	return best
}

const zoneNames = "tz timezone tzoffset utcoffset gmtoffset timeoffset timezoneoffset"

// holdsZones trusts a bare number only under a name that can mean nothing else.
func (t *Table) holdsZones(column int) bool {
	h := t.headings[column]
	named := h.endsIn(zoneNames)
	known := map[string]bool{}
	return (named || h.endsIn("zone offset")) && every(t.sample.values(column, sampleRecords), func(text []byte) bool {
		if !known[string(text)] {
			_, ok := value.ParseZone(text)
			known[string(text)] = ok && (named || !value.IsNumber(text) && len(text) > 1)
		}
		return known[string(text)]
	})
}

func (t *Table) findMeridiem() int {
	return first(t.spare(func(column int) bool { return every(t.sample.values(column, 8), among("am pm")) }))
}

// givenTime sorts out the columns that the flag joins. Their values tell which is what.
func (t *Table) givenTime() (f timeFields, err error) {
	f = noTimeFields()
	names := strings.Split(t.Options.TimeColumn, "+")
	if slices.ContainsFunc(t.headings, func(h heading) bool { return h.text == t.Options.TimeColumn }) {
		names = []string{t.Options.TimeColumn}
	}
	columns := make([]int, len(names))
	for i, name := range names {
		if columns[i], err = t.given(name, timeRole.flag); err != nil {
			return f, err
		}
	}
	f.date, f.clock, columns = t.splitGivenTime(columns)
	for _, column := range columns {
		switch {
		case f.meridiem == absent && every(t.sample.glance(column), among("am pm")):
			f.meridiem = column
		case f.zone == absent:
			f.zone = column
		default:
			return f, fmt.Errorf("%s has no use for column %q: it joins a date, a time of day, AM or PM, and a zone", timeRole.flag, t.headings[column].text)
		}
	}
	if shape := t.sample.timeShape(f.clock[0]); f.meridiem == absent && shape >= clocks {
		f.meridiem = t.findMeridiem()
	}
	return f, nil
}

func (t *Table) splitGivenTime(columns []int) (date, clock, rest []int) {
	if len(columns) == 1 {
		return nil, columns, nil
	}
	isYear := func(text []byte) bool { return len(text) == 4 && value.IsDigits(text) }
	isDay := func(column int) bool {
		return t.sample.timeShape(column) == days || most(t.sample.glance(column), compactForms[0].fits)
	}
	switch lead, next := t.sample.timeShape(columns[0]), t.sample.timeShape(columns[1]); {
	case len(columns) >= 4 && every(t.sample.glance(columns[0]), isYear):
		end := 4
		for end < min(len(columns), 6) && t.sample.timeShape(columns[end]) == numbers {
			end++
		}
		return columns[:3], columns[3:end], columns[end:]
	case isDay(columns[1]) && !isDay(columns[0]):
		return columns[1:2], columns[:1], columns[2:]
	case lead >= clocks, lead == days && next == noTimes && len(t.sample.glance(columns[1])) > 0:
		return nil, columns[:1], columns[1:]
	}
	return columns[:1], columns[1:2], columns[2:]
}
