package table

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// pointColumns returns the columns that hold whole positions.
func (t *Table) pointColumns() (columns []int) {
	for column, h := range t.headings {
		test := IsPoint
		if namesPoint(h) {
			test = hasCoordinates
		}
		if !h.has(otherQuantities) && most(t.sample.values(column, 8), test) {
			columns = append(columns, column)
		}
	}
	return columns
}

// IsPoint reports a value that is a position whatever its column is called. "1,5" is not.
func IsPoint(text []byte) bool {
	p := value.SplitPoint(text)
	hasFraction := func(part []byte) bool { return bytes.IndexByte(part, '.') >= 0 }
	return hasCoordinates(text) && (p.Style >= value.WKT || hasFraction(p.Parts[0]) && hasFraction(p.Parts[1]))
}

func hasCoordinates(text []byte) bool {
	p := value.SplitPoint(text)
	return p.Style == value.EmptyPoint && len(text) > len("POINT") || isCoordinate(p.Parts[0]) && isCoordinate(p.Parts[1])
}

func isCoordinate(text []byte) bool {
	_, ok := roughCoordinate(text)
	return ok
}

func roughCoordinate(text []byte) (float64, bool) {
	if v, ok := value.Number(text); ok {
		return v, true
	}
	a, ok := value.ParseAngle(text)
	return a.Degrees, ok && !bytes.ContainsAny(text, ":") && (a.Side != 0 || !value.LooksLikeDate(text))
}

// wholePoint returns the column of points that the flags name for x, y or both, or absent.
func (t *Table) wholePoint(b *body, points []int) int {
	x, y := b.axes[0], b.axes[1]
	column := max(x.column, y.column)
	switch {
	case column == absent || x.part+y.part != 0:
	case x == y && most(t.sample.glance(column), hasCoordinates):
		return column
	case min(x.column, y.column) == absent && slices.Contains(points, column):
		return column
	}
	return absent
}

func (t *Table) isGeoJSON(column int) bool { return t.headings[column].endsIn("geometrycoordinates") }

func (t *Table) choosePoint(b *body, points []int) error {
	for _, isBetter := range []func(int) bool{t.isGeoJSON, func(column int) bool { return namesPoint(t.headings[column]) }} {
		if slices.ContainsFunc(points, isBetter) {
			points = slices.DeleteFunc(points, func(column int) bool { return !isBetter(column) })
		}
	}
	column, err := t.liveliest(points, "position", xRole.flag)
	if err == nil {
		t.placeReason = "it holds points"
		t.usePoint(b, column)
	}
	return err
}

// usePoint takes x and y from one column. Only some spellings and names say which comes first, and
// whether they are degrees; where none does, it warns of what it assumes.
func (t *Table) usePoint(b *body, column int) {
	h, geo := t.headings[column], t.Options.Geo
	example := t.examplePoint(column)
	lead, other := field{column, 1}, field{column, 2}
	b.axes = [3]field{lead, other, {column, 3}}
	side, _ := value.ParseAngle(example.Parts[0])
	fits, fitsSwapped := t.fitsGlobe(lead, other), t.fitsGlobe(other, lead)
	standard := t.isGeoJSON(column) || example.Style == value.WKTDegrees || example.Style == value.List && h.endsIn("coordinates") && t.hasGeometryType(column)
	switch {
	case geo != nil && !*geo:
	case h.endsIn(latitudeFirst) || side.Side == 'N' || side.Side == 'S':
		t.degrees, b.axes[0], b.axes[1] = true, other, lead
	case h.endsIn(longitudeFirst) || side.Side != 0 || standard && fits:
		t.degrees = true
	case geo == nil && (!fits && !fitsSwapped || h.endsIn("xy xyz") || !t.isFine(lead)):
		if fits || standard {
			t.Notes.Warn("the points in column %q were read as metres; --geo reads them as degrees", h.text)
		}
	default:
		t.degrees = true
		swapped := fitsSwapped && (example.Style == value.Pair || !fits)
		if swapped {
			b.axes[0], b.axes[1] = other, lead
		}
		t.doubtPoint(b, example.Style < value.WKT && fits && fitsSwapped)
	}
	if example.Parts[2] == nil {
		b.axes[2] = field{column: absent}
		if columns, _ := t.bestNamed(&zRole, nil); len(columns) == 1 {
			b.axes[2].column = columns[0]
		}
	}
}

func (t *Table) doubtPoint(b *body, eitherOrder bool) {
	name := t.headings[b.axes[0].column].text
	if t.Options.Geo == nil {
		t.Notes.Warn("the points in column %q look like degrees, and were read so; --geo=false reads them as metres", name)
	}
	if eitherOrder {
		t.Notes.Advise(intake.Flag(xRole.flag, t.nameOf(b.axes[1]))+" "+intake.Flag(yRole.flag, t.nameOf(b.axes[0])),
			"column %q was read with the %s first; for the other order, give", name, [...]string{1: "longitude", 2: "latitude"}[b.axes[0].part])
	}
}

// hasGeometryType reports a GeoJSON geometry under another name, as MongoDB stores it.
func (t *Table) hasGeometryType(column int) bool {
	kind := find(t.headings, strings.TrimSuffix(t.headings[column].text, "coordinates")+"type")
	return every(t.sample.glance(kind), among("point"))
}

func (t *Table) examplePoint(column int) (p value.Point) {
	for _, text := range t.sample.glance(column) {
		if p = value.SplitPoint(text); isCoordinate(p.Parts[0]) {
			break
		}
	}
	return p
}

func (t *Table) placedRows(f field) (rows [][][]byte) {
	for i := 0; i < len(t.sample.rows) && len(rows) < glanceValues; i++ {
		if isCoordinate(f.of(t.sample.rows[i])) {
			rows = append(rows, t.sample.rows[i])
		}
	}
	return rows
}

func (t *Table) fitsGlobe(x, y field) bool {
	return most(t.placedRows(x), func(row [][]byte) bool {
		longitude, _ := roughCoordinate(x.of(row))
		latitude, _ := roughCoordinate(y.of(row))
		return value.NearGlobe(longitude, latitude)
	})
}

// isFine reports values that as metres would lie within a step of each other, or be given to a
// tenth of a millimetre.
func (t *Table) isFine(f field) bool {
	rows := t.placedRows(f)
	if len(rows) == 0 {
		return false
	}
	start, _ := roughCoordinate(f.of(rows[len(rows)/2]))
	return most(rows, func(row [][]byte) bool {
		v, _ := roughCoordinate(f.of(row))
		_, fraction, _ := bytes.Cut(f.of(row), []byte{'.'})
		return len(fraction) > 0 && math.Abs(v-start) < 0.5 || len(fraction) >= 4 && len(fraction) <= 8
	})
}
