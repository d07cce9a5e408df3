package trace

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Some files spread one value over several columns: a date, a time and AM or PM; a latitude and N or S.

// spare returns the first column without a role that passes a test, or absent.
func (t *table) spare(test func(column int) bool) int {
	for column := range t.headings {
		if !slices.Contains(t.chosen(), column) && test(column) {
			return column
		}
	}
	return absent
}

// findDate joins a column of dates to a time that has none, or only a spreadsheet's day zero.
func (t *table) findDate() {
	candidates, _ := t.candidates(&dateRole)
	clocks := t.values(t.time)
	if len(candidates) == 1 && candidates[0] != t.time && len(clocks) > 0 {
		if s, ok := parseStamp(withoutDayZero(clocks[0])); ok && s.count == 0 {
			t.date = candidates[0]
		}
	}
}

func (t *table) findMeridiem() {
	if t.suffix == absent && every(t.values(t.time), looksLikeDate) {
		t.suffix = t.spare(func(column int) bool { return every(t.values(column), isAmong("am pm")) })
	}
}

func isAmong(list string) func([]byte) bool {
	return func(text []byte) bool { return position(list, strings.ToLower(string(text))) >= 0 }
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

// parseWhen returns a row's time, and the text that it was read from.
func (r *csvReader) parseWhen(row [][]byte) (at int64, text []byte, err error) {
	t := r.table
	if text = cell(row, t.time); t.date == absent && t.suffix == absent {
		at, err = r.times.parse(text)
		return at, text, err
	}
	date := cell(row, t.date)
	if day, clock := splitAtClock(date); clock != nil && len(bytes.Trim(clock, "0:.")) == 0 && !startsOffset(text) {
		date = day // at midnight only for want of a time
	}
	if _, clock := splitAtClock(date); t.date != absent && clock == nil && r.times.unit != 0 && !looksLikeDate(text) {
		return r.times.parseSinceMidnight(date, text)
	}
	r.joined = fmt.Appendf(r.joined[:0], "%s %s %s", date, withoutDayZero(text), cell(row, t.suffix))
	text = bytes.TrimSpace(r.joined)
	at, err = r.times.parse(text)
	return at, text, err
}

// startsOffset reports a zone in the place of the time, as in --time-column datetime+zone.
func startsOffset(text []byte) bool { return !isDigit(text[0]) }

func (c *timeColumn) parseSinceMidnight(date, count []byte) (at int64, text []byte, err error) {
	since, _, err := c.parseCount(count)
	if err != nil {
		return 0, count, err
	}
	c.inDoubt = false
	at, c.kind, err = c.parseStamp(date)
	for i := range c.readings {
		c.readings[i] += since
	}
	return at + since, date, err
}

// For x and for y: the words for either side of zero, and the names of a column that holds them.
var hemispheres = [2]struct{ positive, negative, names string }{
	{"e east", "w west", "ew we eastwest ewindicator lon lng long longitude"},
	{"n north", "s south", "ns sn northsouth nsindicator lat latitude"},
}

// findHemispheres goes by a column's name, or by its place if both coordinates have one behind them.
// Values alone would not do: a bus may be bound for N or S.
func (t *table) findHemispheres() {
	var behind [2]int
	for a, coordinate := range [...]int{t.x, t.y} {
		h := &hemispheres[a]
		holds := func(column int) bool { return every(t.values(column), isAmong(h.positive+" "+h.negative)) }
		behind[a] = t.spare(func(column int) bool { return column == coordinate+1 && holds(column) })
		t.hemispheres[a] = t.spare(func(column int) bool {
			heading := t.headings[column]
			named := slices.ContainsFunc(append([]string{strings.Join(wordsOf(heading.text), "")}, heading.words...), func(word string) bool {
				return position(h.names+" hemisphere", word) >= 0
			})
			return named && holds(column)
		})
	}
	if !slices.Contains(behind[:], absent) {
		t.hemispheres = behind
	}
}

func (t *table) applyHemispheres(row [][]byte, f *Fix) error {
	for a, degrees := range [...]*float64{&f.X, &f.Y} {
		switch side, h := cell(row, t.hemispheres[a]), &hemispheres[a]; {
		case t.hemispheres[a] == absent:
		case isAmong(h.negative)(side):
			*degrees = -math.Abs(*degrees)
		case *degrees == 0:
		case *degrees < 0 || !isAmong(h.positive)(side):
			return fmt.Errorf("column %q is %s, which is no hemisphere for %v degrees", t.headings[t.hemispheres[a]].text, quote(side), *degrees)
		}
	}
	return nil
}
