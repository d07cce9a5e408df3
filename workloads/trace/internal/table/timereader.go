package table

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// A timeReader puts together the time of a row.
type timeReader struct {
	timeFields
	column     *timeColumn
	clockWidth int  // of a time of day in digits alone, with its leading zeros; else 0
	dated      bool // the times are dates or count from the epoch, so zero stands for none
	zones      map[string]value.Zone
	zoneName   string
	joined     []byte
	text       []byte // what the last time was read from
}

// unitOf is the zero Unit if neither the flag nor the heading states one.
func (t *Table) unitOf(h heading) value.Unit {
	return cmp.Or(t.Options.TimeUnit, value.Unit{Span: value.DurationOf(h.unit)})
}

// newTimeReader learns from the sample how the times are written. Its result works despite an error.
func (t *Table) newTimeReader(f timeFields, c *timeColumn) (timeReader, error) {
	column := f.clock[0]
	h, values := t.headings[column], t.sample.values(column, sampleRecords)
	r := timeReader{timeFields: f, column: c, zoneName: t.joined([]int{f.zone})}
	c.unit, c.compact, c.zone = t.unitOf(h), nil, value.Zone{}
	c.numbers = t.newNumberColumn(field{column: column})
	if t.sample.timeShape(column) >= days {
		c.numbers.mark = t.statedMark()
	}
	c.numbers.guess = t.places[0].shownMark()
	if len(f.date) == 3 && t.sample.timeShape(column) == numbers {
		return r, nil
	}
	if f.date == nil {
		known := slices.DeleteFunc(slices.Clone(values), isZeroTime)
		r.dated = most(known[:min(len(known), glanceValues)], func(text []byte) bool { return isDateLike(text, c.unit) })
		if r.dated {
			values = known
		}
	}
	values = slices.DeleteFunc(values, func(v []byte) bool { return !value.IsNumber(v) })
	switch {
	case c.unit.Span != 0 || len(values) == 0:
		return r, nil
	case f.date != nil && every(values, isShare):
		return r, fmt.Errorf("the time %s could be a share of a day, or seconds: settle it with --time-unit d or --time-unit s", value.Quote(values[0]))
	case f.date != nil:
		if r.clockWidth = clockWidth(values); spellsClock(h) {
			r.clockWidth = len("hhmmss")
		}
		if r.clockWidth == 0 {
			return r, fmt.Errorf("column %q holds numbers that are no hhmmss: if they count from midnight, give --time-unit", h.text)
		}
		return r, nil
	case spellsClock(h) || ticksLikeClock(values):
		r.clockWidth = len("hhmmss")
		return r, nil
	}
	return r, c.study(h, values)
}

func isDateLike(text []byte, unit value.Unit) bool {
	shape := shapeOf(text)
	return shape == days || shape == moments || shape == epochs || unit.Span == 0 && slices.ContainsFunc(compactForms[:], func(f compactForm) bool { return f.fits(text) })
}

// isZeroTime knows the ways in which programs write a time that was never set.
func isZeroTime(text []byte) bool {
	if text[0] != '0' {
		return false
	}
	return len(bytes.Trim(text, "0.,")) == 0 || bytes.HasPrefix(text, []byte("0000-00-00")) || bytes.HasPrefix(text, []byte("0001-01-01"))
}

func (r *timeReader) isZero(row [][]byte) bool {
	if len(r.date) == 1 {
		return isZeroTime(cell(row, r.date[0]))
	}
	return r.dated && isZeroTime(cell(row, r.clock[0]))
}

func (r *timeReader) isMissing(row [][]byte) bool {
	lacks := func(column int) bool { return isMissing(cell(row, column)) }
	return slices.ContainsFunc(r.clock, lacks) || slices.ContainsFunc(r.date, lacks)
}

// read returns microseconds. If it leaves the column in doubt, the caller must call await.
func (r *timeReader) read(row [][]byte) (int64, error) {
	if err := r.setZone(cell(row, r.zone)); err != nil {
		return 0, err
	}
	clock := cell(row, r.clock[0])
	if r.text = clock; r.date == nil && r.meridiem == absent && r.clockWidth == 0 {
		return r.column.parse(clock)
	}
	r.joined = r.appendDate(r.joined[:0], row)
	isCount := !value.LooksLikeDate(clock)
	switch {
	case isCount && len(r.date) == 3:
		r.joined = fmt.Appendf(r.joined, " %s:%s:%s", clock, r.part(row, 1), r.part(row, 2))
	case isCount && r.date != nil && r.column.unit.Span != 0:
		r.text = r.joined
		return r.column.parseSinceMidnight(r.joined, clock)
	case isCount && r.clockWidth != 0:
		r.joined = value.PadClock(append(r.joined, ' '), clock, r.clockWidth)
	case r.date != nil:
		r.joined = append(append(r.joined, ' '), withoutDayZero(clock)...)
	default:
		r.joined = append(r.joined, clock...)
	}
	r.joined = append(append(r.joined, ' '), cell(row, r.meridiem)...)
	r.text = bytes.TrimSpace(r.joined)
	return r.column.parse(r.text)
}

func (r *timeReader) part(row [][]byte, i int) []byte {
	if i >= len(r.clock) {
		return []byte{'0'}
	}
	return cell(row, r.clock[i])
}

func (r *timeReader) appendDate(out []byte, row [][]byte) []byte {
	if len(r.date) == 3 {
		return fmt.Appendf(out, "%s-%s-%s", cell(row, r.date[0]), cell(row, r.date[1]), cell(row, r.date[2]))
	}
	date := cell(row, first(r.date))
	if day, clock := splitAtClock(date); clock != nil && len(bytes.Trim(clock, "0:.Z")) == 0 {
		date = day // at midnight only for want of a time
	}
	if len(date) == len("ddmmyy") && value.IsDigits(date) { // as NMEA has it
		return fmt.Appendf(out, "%s.%s.%s", date[:2], date[2:4], date[4:])
	}
	return append(out, date...)
}

// setZone leaves a row that names no zone in that of the row before.
func (r *timeReader) setZone(text []byte) error {
	const mostZones = 1000
	if isMissing(text) {
		return nil
	}
	zone, known := r.zones[string(text)]
	if !known {
		if zone, known = value.ParseZone(text); !known {
			return fmt.Errorf("column %q is %s, which is no zone such as +02:00, CEST or Europe/Berlin: "+
				"to do without it, give --time-column with the time's own columns", r.zoneName, value.Quote(text))
		}
		if r.zones == nil || len(r.zones) == mostZones {
			r.zones = map[string]value.Zone{}
		}
		r.zones[string(text)] = zone
	}
	r.column.zone = zone
	return nil
}

// splitAtClock returns what stands before a stamp's hour, and the rest.
func splitAtClock(text []byte) (date, clock []byte) {
	colon := bytes.IndexByte(text, ':')
	if colon < 0 {
		return text, nil
	}
	date = bytes.TrimRight(text[:colon], "0123456789")
	return bytes.TrimRight(date, " T"), text[len(date):]
}

// withoutDayZero drops the date that spreadsheets and databases give to a time of day.
func withoutDayZero(text []byte) []byte {
	date, clock := splitAtClock(text)
	for _, year := range [...]string{"1899", "1900", "1904", "1970", "0001"} {
		if clock != nil && bytes.Contains(date, []byte(year)) {
			return clock
		}
	}
	return text
}
