package table

import (
	"math/bits"
	"slices"
	"strings"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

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
		"time timestamp datetime uhrzeit hhmmss"}
	dateRole      = role{"date", "--time-column", "date datum fecha", "date"}
	longitudeRole = role{"longitude", "--x-column", "longitude lon lng long locationlong longitud längengrad 经度", "longitude lon lng long"}
	latitudeRole  = role{"latitude", "--y-column", "latitude lat locationlat latitud breitengrad 纬度", "latitude lat"}
	xRole         = role{"x", "--x-column", "x posx xpos positionx xposition xcoord xcoordinate vehiclex easting utmeasting", "x"}
	yRole         = role{"y", "--y-column", "y posy ypos positiony yposition ycoord ycoordinate vehicley northing utmnorthing", "y"}
	zRole         = role{"z", "--z-column", "z posz zpos positionz zposition zcoord zcoordinate vehiclez altitude alt elevation", ""}
)

const (
	entityNames = "individuallocalidentifier mmsi icao24 icao vin"
	entityNouns = "entity vehicle veh node agent individual animal vessel ship aircraft bus taxi cab car truck drone uav robot " +
		"object person pedestrian player device user unit tracker taglocal track trajectory traj"
	entitySuffixes = "id identifier ref no nr num number name"
	pointNames     = "geometry geom wkt point position pos location loc coordinates coords coord gps xy xyz " + latitudeFirst + " " + longitudeFirst
	latitudeFirst  = "latlon latlng latlong latitudelongitude"
	longitudeFirst = "lonlat lnglat longlat longitudelatitude"
	frameNames     = "frame frames frameid framenum framenumber frameno frameindex frameidx step timestep tick"

	// A name with one of these words is about something other than where the entity is, and when.
	otherQuantities = "v vel velocity speed acc accel acceleration gyro error err delta zone offset duration size " +
		"orientation rotation rot angular headway"
	// These have ids too, but do not move, or are not the record's own entity.
	otherThings = "route stop lane edge link road frame event row record message msg direction type class section zone " +
		"lead leader preceding following next prev previous target"
	// A time with one of these words is seldom that of the fix.
	otherMoments = "start end begin origin departure arrival scheduled planned expected aimed created updated inserted " +
		"received fetched server feed header lmt local"
)

// A rank tells how well a name fits a role: lower is better. Within a tier, the order of the role's names counts.
const (
	noRank     = -1
	namedRank  = 1000 // all below are names that surely denote the moving thing
	pathRank   = 1100 // the end of a path is such a name
	endingRank = 1500 // "gps_vehicle_id"
	guessRank  = 2000 // the name only hints at the role
	weakRank   = 2500 // the name is that of something else's id
	outerCost  = 900
)

func (r *role) rank(h heading) int {
	rank := r.rankName(h)
	if h.outer && rank != noRank {
		return min(rank+outerCost, max(rank+1, guessRank-1))
	}
	return rank
}

func (r *role) rankName(h heading) int {
	if r == &idRole {
		if rank := rankEntityHeading(h); rank != noRank {
			return rank
		}
	}
	if r != &timeRole && value.DurationOf(h.unit) != 0 {
		return noRank // such as x_min
	}
	if i := value.Index(r.names, h.name); i >= 0 {
		return namedRank + i
	}
	switch {
	case h.has(otherQuantities):
		return noRank
	case r == &idRole && h.has(otherThings) && h.has(r.hints):
		return weakRank
	case r == &idRole && h.has(otherThings):
		return noRank
	}
	for without := 1; h.dotted && without < len(h.words); without++ {
		if i := value.Index(r.names, h.tail(without)); i >= 0 {
			return pathRank + i
		}
	}
	if h.has(r.hints) || r.isSpeltWithin(h.name) {
		return guessRank
	}
	return noRank
}

// isSpeltWithin finds a long hint in a name without word breaks, such as "gpslatitude".
func (r *role) isSpeltWithin(name string) bool {
	for hint := range strings.FieldsSeq(r.hints) {
		if len(hint) >= len("latitude") && r != &idRole && strings.Contains(name, hint) {
			return true
		}
	}
	return false
}

func rankEntityHeading(h heading) int {
	if rank := rankEntity(h.name); rank != noRank || h.has(otherThings) || h.has(otherQuantities) {
		return rank
	}
	for without := 1; without < len(h.words); without++ {
		switch rank := rankEntity(h.tail(without)); {
		case rank == noRank:
		case h.dotted:
			return rank + 1
		case rank < bareNoun:
			return endingRank + rank
		}
	}
	return noRank
}

// bareNoun is added for "vehicle", which may hold kinds where "vehicle_id" cannot.
const bareNoun = 500

// rankEntity ranks names that surely denote the moving thing: "mmsi", "vehicle_id", "node".
func rankEntity(name string) int {
	if i := value.Index(entityNames, name); i >= 0 {
		return i
	}
	rank := 10
	for noun := range strings.FieldsSeq(entityNouns) {
		suffix, ok := strings.CutPrefix(name, noun)
		if ok && suffix == "" {
			return rank + bareNoun
		}
		if ok && value.Index(entitySuffixes, suffix) >= 0 {
			return rank + value.Index(entitySuffixes, suffix)
		}
		rank += 10
	}
	return noRank
}

func namesPoint(h heading) bool { return h.endsIn(pointNames) && !h.has(otherQuantities) }

// Roles is a set of the things that a record needs.
type Roles uint8

// The members of Roles.
const (
	ID Roles = 1 << iota
	Time
	X
	Y
	Place = X | Y
)

// Count is the number of members.
func (r Roles) Count() int { return bits.OnesCount8(uint8(r)) }

// RolesOf tells what a column of this name might serve for, so that a format can find its header
// or its records.
func RolesOf(name string, o *intake.Options) (roles Roles) {
	h := newHeading(name)
	given := func(column string) bool {
		return column != "" && (column == name || !value.IsWhole(column) && find([]heading{h}, column) == 0)
	}
	if given(o.IDColumn) || idRole.rank(h) != noRank {
		roles |= ID
	}
	if slices.ContainsFunc(strings.Split(o.TimeColumn, "+"), given) || timeRole.rank(h) != noRank || h.endsIn(frameNames+" at") {
		roles |= Time
	}
	if given(o.XColumn) || namesPoint(h) || longitudeRole.rank(h) != noRank || xRole.rank(h) != noRank {
		roles |= X
	}
	if given(o.YColumn) || namesPoint(h) || latitudeRole.rank(h) != noRank || yRole.rank(h) != noRank {
		roles |= Y
	}
	return roles
}
