package trace

import (
	"slices"
	"strings"
	"time"
	"unicode"
)

// A heading is a column's name, taken apart: "Pos_X (km)" has the words pos and x, and the unit km.
type heading struct {
	text  string
	words []string
	name  string // the words joined
	unit  string
	vague bool // a remark in brackets may be a unit, but is none that is known
}

func newHeading(text string) heading {
	h := heading{text: text}
	name, remark := text, ""
	if i := strings.IndexAny(text, "(["); i > 0 {
		name, remark = text[:i], text[i:]
	}
	h.words = wordsOf(name)
	if last := len(h.words) - 1; last > 0 && isUnit(h.words[last]) {
		h.words, h.unit = h.words[:last], h.words[last]
	}
	h.name = strings.Join(h.words, "")
	h.takeUnit(remark)
	return h
}

// takeUnit looks for a unit in a remark such as "(ms since midnight)".
func (h *heading) takeUnit(remark string) {
	words := wordsOf(remark)
	if i := slices.IndexFunc(words, isUnit); i == 0 || i > 0 && !isWhole(words[i-1]) {
		h.unit = words[i]
	} else if h.unit == "" {
		h.vague = len(words) > 0 // such as "(NM)" or "(1/10 s)"
	}
}

// wordsOf splits at punctuation and at the humps of camelCase, and lowers the case.
func wordsOf(text string) []string {
	var spaced strings.Builder
	previous := ' '
	for _, c := range text {
		if !unicode.IsLetter(c) && !unicode.IsDigit(c) {
			c = ' '
		} else if unicode.IsUpper(c) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(c))
		previous = c
	}
	return strings.Fields(spaced.String())
}

func isUnit(word string) bool {
	return scaleOf(word) != 0 || durationOf(word) != 0 || word == "utc" || word == "gmt"
}

// scaleOf returns the metres or degrees in a unit, or 0 if it is neither a length nor an angle.
func scaleOf(unit string) float64 {
	switch unit {
	case "m", "metres", "meters", "deg", "degrees", "dd":
		return 1
	case "km", "kilometres", "kilometers":
		return 1e3
	case "cm":
		return 1e-2
	case "mm":
		return 1e-3
	case "ft", "feet":
		return 0.3048
	case "yd", "yards":
		return 0.9144
	case "mi", "miles":
		return 1609.344
	case "nmi":
		return 1852
	case "rad", "radians":
		return 57.29577951308232
	case "e7":
		return 1e-7
	}
	return 0
}

// durationOf returns 0 if unit is not one of time.
func durationOf(unit string) time.Duration {
	switch unit {
	case "ns", "nanos", "nanoseconds":
		return time.Nanosecond
	case "us", "µs", "μs", "usec", "micros", "microseconds":
		return time.Microsecond
	case "ms", "msec", "millis", "milliseconds":
		return time.Millisecond
	case "s", "sec", "secs", "seconds":
		return time.Second
	case "min", "mins", "minutes":
		return time.Minute
	case "h", "hr", "hours":
		return time.Hour
	case "days":
		return 24 * time.Hour
	}
	return 0
}

// A role is what a column may be needed for, with the names it goes by.
type role struct {
	name, flag string
	names      string // best first, between spaces
	hints      string // words that suggest the role within a longer name
}

// The roles. The id's names are completed by rankEntity.
var (
	idRole = role{"id", "--id-column",
		"id ident identifier uid uuid name callsign label tag tagid tripid", "id identifier"}
	timeRole = role{"time", "--time-column",
		"timestamp datetime basedatetime time t ts timesteptime simtime epoch unixtime seconds recordedattime zeit zeitstempel date datum",
		"time timestamp datetime"}
	dateRole      = role{"date", "--time-column", "date datum", "date"}
	longitudeRole = role{"longitude", "--x-column", "longitude lon lng long locationlong", "longitude lon lng long"}
	latitudeRole  = role{"latitude", "--y-column", "latitude lat locationlat", "latitude lat"}
	xRole         = role{"x", "--x-column", "x posx xpos positionx xposition xcoord xcoordinate vehiclex easting utmeasting", "x"}
	yRole         = role{"y", "--y-column", "y posy ypos positiony yposition ycoord ycoordinate vehicley northing utmnorthing", "y"}
	zRole         = role{"z", "--z-column", "z posz zpos positionz zposition zcoord zcoordinate vehiclez altitude alt elevation", ""}
)

const (
	entityNames = "individuallocalidentifier mmsi icao24 icao vin"
	entityNouns = "entity vehicle veh node agent individual animal vessel ship aircraft bus taxi cab car truck drone uav robot " +
		"object person pedestrian player device user unit tracker taglocal track trajectory traj"
	entitySuffixes = "id identifier ref no nr num number name"
	// A name with one of these words is about something other than where the entity is, and when.
	otherQuantities = "v vel velocity speed acc accel acceleration gyro error err delta zone offset duration size"
)

// rank tells how well a heading fits the role: lower is better, and -1 is not at all.
func (r *role) rank(h heading) int {
	const entityRanks = 1000
	if r == &idRole {
		if rank := rankEntity(h.name); rank >= 0 {
			return rank
		}
	}
	if r != &timeRole && durationOf(h.unit) != 0 {
		return -1 // such as x_min
	}
	if i := position(r.names, h.name); i >= 0 {
		return entityRanks + i
	}
	has := func(list string) bool {
		return slices.ContainsFunc(h.words, func(word string) bool { return position(list, word) >= 0 })
	}
	if has(r.hints) && !has(otherQuantities) {
		return guessRank
	}
	return -1
}

// guessRank is that of a heading that merely hints at a role.
const guessRank = 2000

// rankEntity ranks names that surely denote the moving thing: "mmsi", "vehicle_id", "node".
func rankEntity(name string) int {
	if i := position(entityNames, name); i >= 0 {
		return i
	}
	rank := 10
	for noun := range strings.FieldsSeq(entityNouns) {
		if suffix, ok := strings.CutPrefix(name, noun); ok && suffix == "" {
			return rank + 500
		} else if i := position(entitySuffixes, suffix); ok && i >= 0 {
			return rank + i
		}
		rank += 10
	}
	return -1
}

// position returns the index of word among the words of list, or -1.
func position(list, word string) int {
	if !strings.Contains(list, word) {
		return -1
	}
	return slices.Index(strings.Fields(list), word)
}
