package table

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// voiceDoubts warns where a file is read by the rules, but may well mean something else.
func (t *Table) voiceDoubts() {
	for a := 0; a < 2 && !t.degrees; a++ {
		t.doubtLengths(&t.places[0].axes[a])
	}
	if t.degrees {
		t.doubtAngles()
	}
	column := t.when.clock[0]
	switch values := t.sample.glance(column); {
	case len(values) == 0:
	case every(values, value.LooksLikeDate):
		t.doubtZone(values[0])
		if s, ok := value.ParseStamp(values[0]); ok && !s.HasDate() && t.when.date == nil {
			t.doubtDays(t.headings[column])
		}
	case t.clock.clockWidth != 0:
		t.doubtClock(t.headings[column])
	case t.when.date == nil && t.times.compact == nil:
		t.doubtCounts(values)
	}
}

func (t *Table) doubtLengths(a *axis) {
	if t.headings[a.column].vague && t.Options.Metres == 0 {
		t.Notes.Warn("%s was read as metres, as its unit is not known: see --length-unit", a.name)
	}
	t.doubtThousands(&a.numberColumn, a.column)
}

func (t *Table) doubtThousands(a *numberColumn, column int) {
	values := t.sample.glance(column)
	pointed := slices.IndexFunc(values, func(v []byte) bool { return bytes.IndexByte(v, '.') >= 0 })
	if t.header.Separator == ';' && a.mark == 0 && a.guess == 0 && pointed >= 0 && slices.ContainsFunc(values, value.IsDigits) {
		t.Notes.Advise("--decimal comma", "%s in %s was read with a decimal point; if that marks thousands, give", value.Quote(values[pointed]), a.name)
	}
}

// doubtAngles notices flags that give the latitude as x, where the values do not demand it.
func (t *Table) doubtAngles() {
	x, y := t.bodies[0].axes[0], t.bodies[0].axes[1]
	if x.part == 0 && latitudeRole.rank(t.headings[x.column]) != noRank && longitudeRole.rank(t.headings[y.column]) != noRank && t.fitsGlobe(y, x) {
		t.Notes.Warn("column %q was read as the longitude and %q as the latitude, as --x-column and --y-column say", t.nameOf(x), t.nameOf(y))
	}
}

func (t *Table) doubtZone(example []byte) {
	clock := t.headings[t.when.clock[0]]
	if s, _ := value.ParseStamp(example); s.HasOffset || clock.unit != "" || clock.has("utc gmt") || t.when.zone != absent {
		return
	}
	zone := first(t.spare(func(column int) bool { return t.headings[column].endsIn(zoneNames) }))
	switch {
	case zone == absent:
	case t.holdsZones(zone):
		t.watch(zone, "the times were read as UTC; if it holds their zones, give "+intake.Flag(timeRole.flag, t.joined(append(t.when.columns(), zone))))
	default:
		t.watch(zone, "the times were read as UTC, as it holds no zones such as +02:00, CEST or Europe/Berlin")
	}
}

func (t *Table) doubtCounts(values [][]byte) {
	clock, bare := t.headings[t.when.clock[0]], t.times.unit.Span == 0
	t.doubtThousands(&t.times.numbers, t.when.clock[0])
	if every(values, value.LostDigits) {
		t.NoteRoundedTime(values[0])
	}
	switch {
	case !bare || !most(values, value.IsNumber):
	case clock.has("frame frames") || clock.endsIn(frameNames):
		t.Notes.Advise("--time-unit 40ms", "column %q looks like frame numbers, and was read as seconds; give the length of a frame, as in", clock.text)
	case clock.vague:
		t.Notes.Warn("column %q has no unit that is known, so it was read by the size of its numbers: see --time-unit", clock.text)
	case every(values, isSerialDay) && !every(values, value.IsDigits):
		t.Notes.Advise("--time-unit d", "column %q was read as seconds; if it is a spreadsheet's count of days, give", clock.text)
	}
	if every(values, func(text []byte) bool { v, _ := value.Number(text); return v < 1e6 }) {
		t.doubtDays(clock)
	}
}

// doubtClock follows a time of day in digits alone.
func (t *Table) doubtClock(clock heading) {
	flags := "--time-unit s"
	if t.when.date == nil {
		t.doubtDays(clock)
	} else if t.Options.TimeColumn == "" {
		flags = intake.Flag(timeRole.flag, t.joined(t.when.columns())) + " " + flags
	}
	given := t.Options.TimeColumn != "" && t.when.date != nil
	if !given && !spellsClock(clock) || t.clock.clockWidth != len("hhmmss") {
		t.Notes.Advise(flags, "column %q was read as %s; if it counts seconds, give", clock.text, "hhmmss"[:t.clock.clockWidth])
	}
}

// doubtDays notices a date or a day that is left out beside a time that may start again each day.
func (t *Table) doubtDays(clock heading) {
	if t.Options.TimeColumn != "" {
		return
	}
	switch date := first(t.spare(func(column int) bool { return dateRole.rank(t.headings[column]) != noRank })); {
	case date == absent:
	case date == t.dateFor(t.when.clock[0]):
		t.Notes.Warn("column %q was ignored; if %q is the time of that day, give %s, with --time-unit if it counts from midnight",
			t.headings[date].text, clock.text, intake.Flag(timeRole.flag, t.headings[date].text+"+"+clock.text))
	default:
		t.watch(date, fmt.Sprintf("it holds no plain dates such as 2024-01-31, so the times are those of column %q alone", clock.text))
	}
	if day := first(t.spare(func(column int) bool { return value.Index("day doy yday dayofyear", t.headings[column].name) >= 0 })); day != absent {
		t.watch(day, fmt.Sprintf("the times are those of column %q alone, which must not start again each day", clock.text))
	}
}

// A watch is on a column that is left out, which does no harm for as long as its value stays the same.
type watch struct {
	column  int
	first   string
	warning string
}

func (t *Table) watch(column int, consequence string) {
	warning := fmt.Sprintf("column %q varies, but was ignored: %s", t.headings[column].text, consequence)
	t.watches = append(t.watches, watch{column: column, warning: warning})
}

func (t *Table) checkWatches(row [][]byte) {
	for i := range t.watches {
		w := &t.watches[i]
		if text := cell(row, w.column); w.first == "" {
			w.first = string(text)
		} else if len(text) > 0 && w.first != string(text) {
			t.Notes.Warn("%s", w.warning)
			t.watches = slices.Delete(t.watches, i, i+1)
			return
		}
	}
}
