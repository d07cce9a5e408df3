// Package trace reads mobility traces: nodes/mobility, ns-2, BonnMotion, The ONE, SUMO FCD, CSV,
// JSON, GeoJSON and GPX. Whatever the format, Load gives the same thing: one track for each entity, in
// metres and in microseconds from the start of the run. docs/traces.md has the rules.
package trace

import (
	"fmt"
	"math"
	"sort"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
)

// A Fix is where an entity is at one time.
type Fix struct {
	At      int64   // microseconds from the start of the run
	X, Y, Z float64 // metres
}

// A Span is the times from From up to but not including Until. An Until of math.MaxInt64 means
// for good.
type Span struct{ From, Until int64 }

const forever = math.MaxInt64

// A Track is the history of one entity.
type Track struct {
	ID    string
	Fixes []Fix  // at least one; times strictly increase
	Life  []Span // when the entity exists, in order and with gaps between; nil means always
	Label string // its value in Options.LabelColumn
}

// A Trace is a set of moving entities.
type Trace struct {
	Tracks   []Track // by id: as numbers if every id is a whole number, else bytewise
	Format   string
	Motion   Motion // the format's default
	Duration int64  // microseconds from the start of the run to the end of the trace
	Warnings []string

	Start   int64     // the file's own time at the start of the run, in microseconds
	Dated   bool      // whether Start counts from the Unix epoch
	Centre  *Location // what became (0, 0); nil unless positions were longitude and latitude
	Columns []Column  // those that were read, in a format that has them
	Skipped []Skip

	Reasons []string // why each of Columns was chosen, or ""
	Advice  []string // flags that would settle the doubts among Warnings, as they would be typed
}

// A Location is a place on the globe, in degrees.
type Location struct{ Longitude, Latitude float64 }

// A Column tells which column served for what.
type Column struct {
	Role    string // "id", "time", "longitude" and so on
	Name    string // as in the header
	Reading string // how its values were understood, where there was a choice
}

// A Skip counts the lines or records that were left out for one reason.
type Skip struct {
	Reason string
	Count  int
	First  string // where the first one is
}

func (s Skip) String() string {
	if s.Count == 1 {
		return fmt.Sprintf("1 record: %s (%s)", s.Reason, s.First)
	}
	return fmt.Sprintf("%d records: %s (the first at %s)", s.Count, s.Reason, s.First)
}

// Motion is how an entity gets from one fix to the next.
type Motion int

const (
	// Jump holds each position until the next fix.
	Jump Motion = iota
	// Linear moves straight between fixes, at a steady speed.
	Linear
)

func (m Motion) String() string {
	if m == Linear {
		return "linear"
	}
	return "jump"
}

// ParseMotion is the inverse of Motion.String.
func ParseMotion(name string) (Motion, error) {
	for _, m := range []Motion{Jump, Linear} {
		if name == m.String() {
			return m, nil
		}
	}
	return 0, fmt.Errorf("unknown motion %q: use jump or linear", name)
}

// Position returns where the entity is at a time, which the result carries as its At. Before
// the first fix and after the last, the entity holds still.
func (t *Track) Position(at int64, m Motion) Fix {
	next := sort.Search(len(t.Fixes), func(i int) bool { return t.Fixes[i].At > at })
	from := t.Fixes[max(next-1, 0)]
	if m == Linear && next > 0 && next < len(t.Fixes) {
		share := float64(at-from.At) / float64(t.Fixes[next].At-from.At)
		from = Fix(intake.Between(intake.Fix(from), intake.Fix(t.Fixes[next]), share))
	}
	from.At = at
	return from
}

// Exists reports whether the entity takes part at a time.
func (t *Track) Exists(at int64) bool {
	if t.Life == nil {
		return true
	}
	next := sort.Search(len(t.Life), func(i int) bool { return t.Life[i].From > at })
	return next > 0 && (at < t.Life[next-1].Until || t.Life[next-1].Until == forever)
}

// Bounds returns the least and the greatest time and coordinates of all fixes.
func (t *Trace) Bounds() (lo, hi Fix) {
	if len(t.Tracks) == 0 {
		return lo, hi
	}
	lo, hi = t.Tracks[0].Fixes[0], t.Tracks[0].Fixes[0]
	for i := range t.Tracks {
		fixes := t.Tracks[i].Fixes
		lo.At, hi.At = min(lo.At, fixes[0].At), max(hi.At, fixes[len(fixes)-1].At)
		for j := range fixes {
			widen(&lo.X, &hi.X, fixes[j].X)
			widen(&lo.Y, &hi.Y, fixes[j].Y)
			widen(&lo.Z, &hi.Z, fixes[j].Z)
		}
	}
	return lo, hi
}

// widen uses branches, which are almost never taken, because min and max pay for handling NaN.
func widen(lo, hi *float64, v float64) {
	if v < *lo {
		*lo = v
	} else if v > *hi {
		*hi = v
	}
}
