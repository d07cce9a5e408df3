package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// choosePlace sets the axes of the bodies, and whether they are degrees.
func (t *Table) choosePlace() (err error) {
	o, b := t.Options, &t.bodies[0]
	t.placeReason = byName
	if o.XColumn+o.YColumn != "" {
		t.placeReason = byFlag
	}
	switch kinds := t.sumoBodies(); {
	case len(kinds) > 1 && o.IDColumn+o.XColumn+o.YColumn+o.ZColumn == "":
		t.bodies, t.idReason = kinds, "by its name, as in SUMO"
	default:
		err = t.chooseAxes(b)
	}
	if err != nil {
		return err
	}
	if o.Geo != nil {
		t.degrees = *o.Geo
	}
	if t.degrees && len(t.bodies) == 1 {
		t.findSixtieths(b)
		t.findSides(b)
	}
	if o.ZColumn != "" {
		b.axes[2], err = t.givenField(o.ZColumn, zRole.flag)
	}
	return err
}

// sumoBodies finds the columns that SUMO's converter makes of vehicles, persons and containers.
func (t *Table) sumoBodies() (bodies []body) {
	for _, kind := range []string{"vehicle", "person", "container"} {
		column := func(attribute string) int {
			return slices.IndexFunc(t.headings, func(h heading) bool { return h.name == kind+attribute })
		}
		b := newBody()
		b.id, b.axes = column("id"), [3]field{{column: column("x")}, {column: column("y")}, {column: column("z")}}
		if kind != "vehicle" {
			b.prefix = kind + ":"
		}
		if min(b.id, b.axes[0].column, b.axes[1].column) != absent {
			bodies = append(bodies, b)
		}
	}
	return bodies
}

func (t *Table) chooseAxes(b *body) (err error) {
	o := t.Options
	for a, name := range []string{o.XColumn, o.YColumn} {
		if name == "" {
			continue
		}
		if b.axes[a], err = t.givenField(name, []string{xRole.flag, yRole.flag}[a]); err != nil {
			return err
		}
	}
	points := t.pointColumns()
	if column := t.wholePoint(b, points); column != absent {
		t.usePoint(b, column)
		return nil
	}
	roles, found := t.axisRoles(b, points)
	if t.placeReason != byFlag && len(points) > 0 && (!found || slices.ContainsFunc(points, t.isGeoJSON)) {
		return t.choosePoint(b, points)
	}
	for a, r := range roles {
		if b.axes[a].column != absent {
			continue
		}
		if b.axes[a].column, err = t.chooseAxis(r, points); err != nil {
			return err
		}
	}
	if b.axes[0] == b.axes[1] {
		return fmt.Errorf("x and y cannot both be column %q: it holds no points such as \"52.5,13.4\" or POINT (13.4 52.5)", t.nameOf(b.axes[0]))
	}
	t.degrees = roles[0] == &longitudeRole || t.holdsAngles(b.axes[0]) && t.holdsAngles(b.axes[1])
	if b.axes[0].part != 0 && o.Geo == nil {
		t.degrees = t.fitsGlobe(b.axes[0], b.axes[1])
	}
	b.axes[2] = t.findHeight(b)
	return nil
}

// givenField takes a column, or a part of one as "position[2]".
func (t *Table) givenField(name, flag string) (field, error) {
	isColumn := slices.ContainsFunc(t.headings, func(h heading) bool { return h.text == name })
	for part := 1; part <= 3 && !isColumn; part++ {
		if whole, ok := strings.CutSuffix(name, fmt.Sprintf("[%d]", part)); ok {
			column, err := t.given(whole, flag)
			return field{column, part}, err
		}
	}
	column, err := t.given(name, flag)
	return field{column: column}, err
}

// axisRoles decides between longitude and latitude, and x and y, and reports whether both are there.
// The first two say what they are, so they win unless their names are vague.
func (t *Table) axisRoles(b *body, points []int) (roles [2]*role, found bool) {
	quality := func(r *role, f field) int {
		_, rank := t.bestNamed(r, points)
		if f.column != absent {
			rank = r.rank(t.headings[f.column])
		}
		if rank == noRank {
			return 0
		}
		return 2 - rank/guessRank
	}
	x, y := b.axes[0], b.axes[1]
	longitude, latitude := quality(&longitudeRole, x), quality(&latitudeRole, y)
	if x.column != absent && y.column != absent && longitude+latitude == 0 { // the flags may mend a swap
		longitude, latitude = quality(&longitudeRole, y), quality(&latitudeRole, x)
	}
	across, along := quality(&xRole, x), quality(&yRole, y)
	globe, plane := longitude+latitude, across+along
	if globe > 0 && (globe > plane || globe == plane && (t.Options.Geo == nil || *t.Options.Geo)) {
		return [2]*role{&longitudeRole, &latitudeRole}, longitude*latitude > 0
	}
	return [2]*role{&xRole, &yRole}, across*along > 0
}

// bestNamed returns the columns whose names fit a role best, and how well.
func (t *Table) bestNamed(r *role, except []int) (columns []int, best int) {
	best = noRank
	for i, h := range t.headings {
		switch rank := r.rank(h); {
		case rank == noRank || slices.Contains(except, i):
		case best == noRank || rank < best:
			columns, best = []int{i}, rank
		case rank == best:
			columns = append(columns, i)
		}
	}
	return columns, best
}

func (t *Table) chooseAxis(r *role, points []int) (int, error) {
	columns, rank := t.bestNamed(r, points)
	if len(columns) == 0 {
		return absent, t.lacks(r)
	}
	column, err := t.liveliest(columns, r.name, r.flag)
	if err == nil && (rank >= guessRank || len(columns) > 1) {
		t.placeReason = "no name fits better"
		t.Notes.Warn("column %q was taken as the %s, as no name fits better; %s chooses another", t.headings[column].text, r.name, r.flag)
	}
	return column, err
}

// liveliest settles a tie of names by the values: a position is neither a word nor a row number,
// and changes far more often than a trip's start does.
func (t *Table) liveliest(columns []int, what, flag string) (int, error) {
	if len(columns) == 1 {
		return columns[0], nil
	}
	variety, greatest := map[int]int{}, 0
	for _, column := range columns {
		if most(t.sample.glance(column), hasDigits) && !t.sample.countsRows(column) {
			variety[column] = t.sample.distinct(column)
			greatest = max(greatest, variety[column])
		}
	}
	lively := slices.DeleteFunc(slices.Clone(columns), func(column int) bool { return 2*variety[column] <= greatest })
	if len(lively) != 1 {
		return absent, fmt.Errorf("the %s could be any of %s: choose one, by name or number, with %s", what, t.list(columns), flag)
	}
	return lively[0], nil
}

// findHeight goes by the name: one for a height, or x's with z in place of x.
func (t *Table) findHeight(b *body) field {
	x := t.headings[b.axes[0].column]
	if t.header.Fixed {
		return field{column: len(t.headings) - 1}
	}
	if b.axes[0].part != 0 {
		return field{b.axes[0].column, 3}
	}
	if columns, _ := t.bestNamed(&zRole, []int{b.axes[0].column, b.axes[1].column}); len(columns) == 1 {
		return field{column: columns[0]}
	}
	sibling := slices.Clone(x.words)
	if i := slices.Index(sibling, "x"); i >= 0 {
		sibling[i] = "z"
	}
	return field{column: first(t.spare(func(column int) bool {
		return slices.Contains(sibling, "z") && slices.Equal(t.headings[column].words, sibling) &&
			every(t.sample.values(column, sampleRecords), value.IsNumber)
	}))}
}
