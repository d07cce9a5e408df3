package table

import (
	"slices"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
)

const (
	hour = 3600e6
	day  = 24 * hour
)

// passMidnight adds days to times whose clock starts again, and whose date is lacking or stands still.
// Records may come in any order, so a clock that falls is midnight only among records that are in order.
func (r *Reader) passMidnight() {
	hasDates := r.times.kind == dates
	if r.times.kind != timesOfDay && (!hasDates || r.census.last.when.date == nil) {
		return
	}
	w := clockWatch{Collector: r.Collector, wrap: 12 * hour}
	if hasDates {
		w.wrap = 20 * hour
	}
	w.survey()
	switch {
	case w.wraps > 0 && w.falls == 0 && w.rises > w.wraps:
		w.countDays()
	case !hasDates && w.latest < day && w.clustersAtMidnight():
		w.EachTime(func(_ intake.Key, at *int64) {
			if *at < 12*hour {
				*at += day
			}
		})
	case hasDates:
		return
	default:
		r.Notes.Warn("the times have no dates, so they are taken to be of one day, and not to pass midnight")
		return
	}
	if hasDates {
		r.Notes.Warn("the clock passes midnight while the date stays the same: the times after that were put on the next day")
	} else {
		r.Notes.Warn("the times have no dates, and pass midnight: those after it were put on the next day")
	}
}

// A clockWatch looks at the steps between each entity's successive records, in the order of the file.
type clockWatch struct {
	*intake.Collector
	wrap int64 // a fall of more than this, and less than a day, is midnight

	rises, falls, wraps int
	leaps               int // rises of more than wrap
	fileBreaks          int // falls and leaps from one record to the next, whatever their entities
	latest              int64
	hours               [24]bool // that have records
}

// jitter is how far out of order the records of a live feed may be.
const jitter = 5 * 60e6

func (w *clockWatch) isWrap(step int64) bool { return step < -w.wrap && step > -day }

func (w *clockWatch) survey() {
	last, previous := map[intake.Key]int64{}, int64(0)
	w.EachTime(func(k intake.Key, at *int64) {
		before, seen := last[k]
		switch step := *at - before; {
		case !seen:
		case w.isWrap(step):
			w.wraps++
		case step < -jitter:
			w.falls++
		case step > w.wrap:
			w.leaps++
		case step > 0:
			w.rises++
		}
		if step := *at - previous; len(last) > 0 && (step < -jitter && !w.isWrap(step) || step > w.wrap) {
			w.fileBreaks++
		}
		last[k], previous, w.latest = *at, *at, max(w.latest, *at)
		w.hours[(*at%day+day)%day/hour] = true
	})
}

// clustersAtMidnight reports records on both sides of midnight, none within many hours of noon,
// and no sign that the file goes from the morning to the evening in order.
func (w *clockWatch) clustersAtMidnight() bool {
	return slices.Contains(w.hours[:3], true) && slices.Contains(w.hours[21:], true) && !slices.Contains(w.hours[3:21], true) &&
		(w.leaps == 0 || w.falls+w.wraps > 0 || w.rises == 0 && w.hours[0] && w.hours[23])
}

// countDays puts each record on the day that brings it nearest to the one before it: that in the
// file if the whole file is in order, and else its entity's.
func (w *clockWatch) countDays() {
	last, quiet := map[intake.Key]int64{}, w.quietHour()
	w.EachTime(func(k intake.Key, at *int64) {
		if w.fileBreaks == 0 {
			k = 0
		}
		before, seen := last[k]
		switch {
		case seen:
			*at += max(before-*at+day-w.wrap-1, 0) / day * day
			if *at-before > day-jitter && *at-before < day { // a late record from before midnight
				*at -= day
			}
		case *at >= 0 && *at < quiet*hour:
			*at += day
		}
		last[k] = *at
	})
}

// quietHour returns the start of the longest stretch without records. An entity that starts
// earlier in the day starts after midnight.
func (w *clockWatch) quietHour() int64 {
	start, longest := 0, 0
	if !w.hours[0] { // nothing shows how long the night is
		return 0
	}
	for from := range w.hours {
		length := 0
		for from+length < len(w.hours) && !w.hours[from+length] {
			length++
		}
		if length > longest {
			start, longest = from, length
		}
	}
	return int64(start)
}
