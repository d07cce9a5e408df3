package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// timeFields are the columns over which a time is spread.
type timeFields struct {
	date           []int // none, one, or the year, month and day
	clock          []int // the whole time, a time of day, or the hour, minute and second
	meridiem, zone int
}

func noTimeFields() timeFields { return timeFields{meridiem: absent, zone: absent} }

func (f timeFields) columns() []int { return slices.Concat(f.date, f.clock, []int{f.meridiem, f.zone}) }

// A timeShape is what the values of a column look like.
type timeShape int

const (
	noTimes timeShape = iota
	numbers
	epochs // numbers as large as the present is from the Unix epoch
	days
	clocks
	moments // a date with a time of day
)

func (s *sample) timeShape(column int) timeShape {
	var votes [moments + 1]int
	values := s.values(column, 32)
	for _, text := range values {
		votes[shapeOf(text)]++
	}
	if votes[moments] > 0 { // some fall on midnight
		votes[moments], votes[days] = votes[moments]+votes[days], 0
	}
	return timeShape(slices.Index(votes[:], slices.Max(votes[:])))
}

func shapeOf(text []byte) timeShape {
	if v, ok := value.Number(text); ok {
		for v >= 1e11 {
			v /= 1000
		}
		if v >= 6e8 && v < 4e9 {
			return epochs
		}
		return numbers
	}
	if _, carries, _ := value.WithUnit(text); carries || hasDigits(text) && !value.LooksLikeDate(text) {
		return numbers
	}
	s, ok := value.ParseStamp(withoutDayZero(text))
	switch _, err := value.Clock(text); {
	case ok && s.HasDate() && s.Clock == 0:
		return days
	case ok && s.HasDate():
		return moments
	case ok || err == nil:
		return clocks
	}
	return noTimes
}

// A timeCandidate could be the time.
type timeCandidate struct {
	timeFields
	shape timeShape
	rank  int

	// These are worked out when first asked for.
	at    []int64 // of each row of the sample
	order []int
}

// Ranks of what has no name for a time, among those of roles.
const (
	partsRank       = 1900
	momentsRank     = guessRank + 100
	hintedCountRank = guessRank + 200 // "travel_time" is as likely a duration
	framesRank      = guessRank + 300
	valuesRank      = guessRank + 400
	otherMomentCost = 50
)

// timeCandidates returns at least one, best first.
func (t *Table) timeCandidates() ([]*timeCandidate, error) {
	if t.Options.TimeColumn != "" {
		fields, err := t.givenTime()
		return []*timeCandidate{{timeFields: fields}}, err
	}
	var all []*timeCandidate
	parts := t.dateParts()
	if len(parts.clock) > 0 {
		all = append(all, &timeCandidate{timeFields: parts, shape: moments, rank: partsRank})
	}
	for _, column := range t.spare(func(column int) bool { return len(parts.clock) == 0 || !slices.Contains(parts.columns(), column) }) {
		c := &timeCandidate{timeFields: noTimeFields(), shape: t.sample.timeShape(column)}
		if c.clock, c.rank = []int{column}, rankTime(t.headings[column], c.shape); c.rank != noRank {
			t.findCompanions(c, parts.date)
			all = append(all, c)
		}
	}
	// A date is no rival to the time of day that it completes.
	completed := slices.Clone(all)
	all = slices.DeleteFunc(all, func(c *timeCandidate) bool {
		i := slices.IndexFunc(completed, func(other *timeCandidate) bool { return slices.Equal(other.date, c.clock) })
		if i >= 0 {
			completed[i].rank = min(completed[i].rank, c.rank)
		}
		return i >= 0
	})
	if len(all) == 0 {
		return nil, t.lacks(&timeRole)
	}
	slices.SortStableFunc(all, func(a, b *timeCandidate) int { return a.rank - b.rank })
	return all[:min(len(all), mostCandidates)], nil
}

func rankTime(h heading, shape timeShape) int {
	rank := timeRole.rank(h)
	switch {
	case rank != noRank && rank < guessRank:
	case rank != noRank && shape == noTimes:
		rank = valuesRank + 100
	case rank != noRank && shape == numbers:
		rank = hintedCountRank
	case rank != noRank:
	case shape == moments:
		rank = momentsRank
	case shape == numbers && h.endsIn(frameNames):
		rank = framesRank
	case shape == clocks && !h.has(otherQuantities), shape == days, shape == epochs && idRole.rank(h) == noRank:
		rank = valuesRank
	default:
		return noRank
	}
	if h.has(otherMoments) {
		rank += otherMomentCost
	}
	return rank
}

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
	c.meridiem = first(t.spare(func(other int) bool { return every(t.sample.values(other, 8), among("am pm")) }))
	if s, _ := value.ParseStamp(values[0]); !s.HasOffset && h.unit == "" && !h.has("utc gmt") {
		c.zone = first(t.spare(t.holdsZones))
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
	best, bestScore := absent, 0
	for column, h := range t.headings {
		rank := dateRole.rank(h)
		if rank == noRank && !h.has("day") {
			continue
		}
		shape := t.sample.timeShape(column)
		isDate := rank != noRank && (shape == days || shape == numbers) || h.has("day") && shape == days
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
		f.meridiem = first(t.spare(func(other int) bool { return every(t.sample.values(other, 8), among("am pm")) }))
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

// chooseTime takes the best name, unless that gives entities several places at once and another does not.
func (t *Table) chooseTime(candidates []*timeCandidate) {
	best := candidates[0]
	t.when, t.timeReason = best.timeFields, byName
	switch {
	case t.Options.TimeColumn != "":
		t.timeReason = byFlag
		return
	case t.header.Fixed:
		t.timeReason = byFormat
		return
	}
	name := func(c *timeCandidate) string { return t.joined(slices.Concat(c.date, c.clock)) }
	for _, rival := range candidates[1:] {
		if why := t.whyFiner(rival, best); why != "" {
			t.when, t.timeReason = rival.timeFields, fmt.Sprintf("%q %s", name(best), why)
			best = rival
		}
	}
	switch tied := len(candidates) > 1 && candidates[1].rank == best.rank; {
	case best != candidates[0]:
	case tied:
		t.timeReason = fmt.Sprintf("it comes before %q, which fits as well", name(candidates[1]))
	case best.rank == framesRank: // which has a warning of its own
		return
	case best.rank >= momentsRank && best.shape != numbers:
		t.timeReason = "its values look like times"
	case best.rank >= guessRank:
		t.timeReason = "no name fits better"
	default:
		return
	}
	t.Notes.Warn("column %q was taken as the time, as %s; --time-column chooses another", name(best), t.timeReason)
}

// whyFiner says what is wrong with best that is not with rival, or returns "".
func (t *Table) whyFiner(rival, best *timeCandidate) string {
	if rival.shape == noTimes || rival.shape == numbers && rival.rank == hintedCountRank && best.shape != days {
		return ""
	}
	if best.shape == noTimes {
		return "holds no times"
	}
	id := t.bodies[0].id
	old, other := t.follow(id, best), t.follow(id, rival)
	switch finer := 5*other.clashes < old.clashes; {
	case best.shape == days && best.date == nil && (finer || old.legs == 0 && rival.shape != numbers && rival.shape != days):
		return "holds only the day"
	case finer && 5*old.clashes > old.legs:
		return "stays the same while entities move"
	}
	return ""
}
