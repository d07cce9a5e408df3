package trace

import (
	"bytes"
	"fmt"
	"slices"
)

// voiceDoubts warns where a file is read by the rules, but may well mean something else.
func (r *csvReader) voiceDoubts() {
	t := r.table
	for _, c := range t.describe(r.degrees) {
		if slices.ContainsFunc(t.guessed, func(i int) bool { return t.headings[i].text == c.Name }) {
			r.notes.warn("column %q was taken as the %s, as no name fits better; flags such as --id-column choose another", c.Name, c.Role)
		}
	}
	if r.options.IDColumn == "" {
		r.doubtEntities()
	}
	for a := 0; a < 2 && !r.degrees; a++ {
		r.doubtLengths(&r.axes[a])
	}
	if r.watches = nil; every(t.values(t.time), looksLikeDate) {
		r.doubtZone()
	} else if t.date == absent && r.times.compact == nil {
		r.doubtCounts()
	}
}

// doubtEntities notices a column such as "vehicle" that holds kinds, beside an id that is no row number.
func (r *csvReader) doubtEntities() {
	t := r.table
	rival := t.spare(func(column int) bool { return t.headings[column].name == "id" })
	distinct := func(column int) int {
		values := t.values(column)
		slices.SortFunc(values, bytes.Compare)
		return len(slices.CompactFunc(values, bytes.Equal))
	}
	if n := distinct(rival); n > distinct(t.id) && n < len(t.values(rival)) {
		r.notes.warn("column %q was taken as the id, though %q tells more entities apart: choose with --id-column", t.headings[t.id].text, t.headings[rival].text)
	}
}

func (r *csvReader) doubtLengths(a *axis) {
	t := r.table
	if t.headings[a.column].vague {
		r.notes.warn("%s was read as metres, as its unit is not known; m, km, ft, yd, mi and nmi are", a.name)
	}
	values := t.values(a.column)
	pointed := slices.IndexFunc(values, func(v []byte) bool { return bytes.IndexByte(v, '.') >= 0 })
	if t.separator == ';' && a.mark == 0 && a.guess == 0 && pointed >= 0 && slices.ContainsFunc(values, isDigits) {
		r.notes.warn("%s in %s was read with a decimal point; if that marks thousands, give --decimal comma", quote(values[pointed]), a.name)
	}
}

func (r *csvReader) doubtZone() {
	t := r.table
	clock := t.headings[t.time]
	if s, _ := parseStamp(t.values(t.time)[0]); s.hasOffset || clock.unit != "" || t.suffix != absent && r.options.TimeColumn != "" {
		return
	}
	zone := t.spare(func(column int) bool {
		return position("tz timezone tzoffset utcoffset gmtoffset offset timeoffset timezoneoffset", t.headings[column].name) >= 0
	})
	if zone != absent {
		parts := clock.text + "+" + t.headings[zone].text
		if t.date != absent {
			parts = t.headings[t.date].text + "+" + parts
		}
		r.watch(zone, fmt.Sprintf("the times were read as UTC; if it holds their offsets, use --time-column %q", parts))
	}
}

func (r *csvReader) doubtCounts() {
	t := r.table
	values, clock := t.values(t.time), t.headings[t.time]
	if r.times.unit == 0 && clock.vague {
		r.notes.warn("column %q has no unit that is known, so it was read by the size of its numbers: see --time-unit", clock.text)
	}
	if r.times.unit == 0 && every(values, isSerialDay) && !every(values, isDigits) {
		r.notes.warn("column %q was read as seconds; if it is a spreadsheet's count of days, give --time-unit d", clock.text)
	}
	if r.options.TimeColumn != "" || !every(values, func(text []byte) bool { v, _ := parseNumber(text); return v < 1e6 }) {
		return
	}
	if date := t.spare(func(column int) bool { return dateRole.rank(t.headings[column]) >= 0 }); date != absent {
		r.notes.warn("column %q was read as a count and %q ignored; if it is hhmmss, use --time-column %q, and add --time-unit if it counts from midnight",
			clock.text, t.headings[date].text, t.headings[date].text+"+"+clock.text)
	}
	if day := t.spare(func(column int) bool { return position("day doy yday dayofyear", t.headings[column].name) >= 0 }); day != absent {
		r.watch(day, fmt.Sprintf("the times are those of column %q alone, which must not start again each day", clock.text))
	}
}

// A watch is on a column that is left out, which does no harm for as long as its value stays the same.
type watch struct {
	column  int
	first   string
	warning string
}

func (r *csvReader) watch(column int, consequence string) {
	warning := fmt.Sprintf("column %q varies, but was ignored: %s", r.table.headings[column].text, consequence)
	r.watches = append(r.watches, watch{column: column, warning: warning})
}

func (r *csvReader) checkWatches(row [][]byte) {
	for i := range r.watches {
		w := &r.watches[i]
		if value := cell(row, w.column); w.first == "" {
			w.first = string(value)
		} else if len(value) > 0 && w.first != string(value) {
			r.notes.warn("%s", w.warning)
			r.watches = slices.Delete(r.watches, i, i+1)
			return
		}
	}
}
