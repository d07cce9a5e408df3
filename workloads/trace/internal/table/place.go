package table

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// A placeReader reads the position of one body.
type placeReader struct {
	axes    [3]axis
	degrees bool
}

// An axis reads one coordinate.
type axis struct {
	numberColumn
	field
	side      int
	sideName  string
	sixtieths []int
	unit      string  // as the header states it
	scale     float64 // to metres or degrees
	minutes   bool    // numbers are ddmm.mm
}

// studyPlaces makes the readers of places, and narrows the sample to the rows that have one.
func (t *Table) studyPlaces() {
	if rows := t.sample.rows; len(rows) > 0 && t.isUnitRow(rows[0]) {
		for i, remark := range rows[0][:min(len(rows[0]), len(t.headings))] {
			t.headings[i].takeUnit(string(remark))
		}
	}
	t.sample.rows = slices.DeleteFunc(t.sample.rows, func(row [][]byte) bool {
		return !slices.ContainsFunc(t.bodies, func(b body) bool { return hasDigits(b.axes[0].of(row)) })
	})
	t.places = make([]placeReader, len(t.bodies))
	for i, b := range t.bodies {
		p := &t.places[i]
		p.degrees = t.degrees
		for a := range p.axes {
			p.axes[a] = t.newAxis(b, a)
		}
		t.guessMarks(p)
	}
}

// isUnitRow reports a row such as ",s,km,km" below the header.
func (t *Table) isUnitRow(row [][]byte) bool {
	axes := t.bodies[0].axes
	x := cell(row, axes[0].column)
	isValue := func(text []byte) bool { return value.IsNumber(text) || hasDigits(text) && value.IsDigit(text[0]) }
	return t.header.Separator != 0 && !isMissing(x) && !hasDigits(x) && !hasDigits(cell(row, axes[1].column)) && !slices.ContainsFunc(row, isValue)
}

func (t *Table) newAxis(b body, a int) axis {
	x := axis{field: b.axes[a], side: absent, scale: 1}
	if x.column == absent {
		return x
	}
	x.numberColumn = t.newNumberColumn(x.field)
	o, unit := t.Options, t.headings[x.column].unit
	stated := cmp.Or(value.MetresIn(unit), value.DegreesIn(unit))
	if stated != 0 {
		x.unit, x.scale = unit, stated
	}
	switch isAngle := t.degrees && a < 2; {
	case isAngle && o.AngleUnit != "":
		x.unit, x.scale, x.minutes = o.AngleUnit, cmp.Or(value.DegreesIn(o.AngleUnit), 1), o.AngleUnit == value.MinutesUnit
	case !isAngle && o.Metres != 0 && (a < 2 || stated == 0):
		x.unit, x.scale = "as --length-unit says", o.Metres
	}
	if a < 2 {
		x.sixtieths = b.sixtieths[a]
	}
	if a < 2 && b.sides[a] != absent {
		x.side, x.sideName = b.sides[a], t.headings[b.sides[a]].text
	}
	return x
}

// guessMarks lets a column that does not show its decimal mark follow its neighbours.
func (t *Table) guessMarks(p *placeReader) {
	shown := p.shownMark()
	for column := 0; shown == 0 && column < len(t.headings); column++ {
		if timeRole.rank(t.headings[column]) != noRank && !most(t.sample.glance(column), value.LooksLikeDate) {
			shown = t.newNumberColumn(field{column: column}).mark
		}
	}
	for a := range p.axes {
		x := &p.axes[a]
		x.guess = shown
		// Degrees have no thousands, so whichever mark they have is the decimal one.
		if t.degrees && a < 2 && x.scale == 1 {
			x.guess = '.'
			if slices.ContainsFunc(t.sample.rows, func(row [][]byte) bool { return bytes.IndexByte(x.of(row), ',') >= 0 }) {
				x.guess = ','
			}
		}
	}
}

func (p *placeReader) shownMark() byte { return cmp.Or(p.axes[0].mark, p.axes[1].mark, p.axes[2].mark) }

func (p *placeReader) statesUnit() bool {
	return p.axes[0].unit != "" && value.DegreesIn(p.axes[0].unit) != 1 && p.axes[0].scale != 1
}

func (p *placeReader) isMissing(row [][]byte) bool {
	return isMissing(p.axes[0].of(row)) || isMissing(p.axes[1].of(row))
}

// read gives x and y.
func (p *placeReader) read(row [][]byte) (f intake.Fix, err error) {
	for a, to := range [...]*float64{&f.X, &f.Y} {
		if p.degrees {
			*to, err = p.axes[a].readAngle(row, a)
		} else {
			*to, err = p.axes[a].readNumber(p.axes[a].of(row))
		}
		if err != nil {
			break
		}
	}
	return f, err
}

func (x *axis) readNumber(text []byte) (float64, error) {
	text, err := x.plain(text)
	if err != nil {
		return 0, err
	}
	v, err := value.Coordinate(x.name, text)
	if v *= x.scale; math.Abs(v) > value.MaxCoordinate {
		return 0, fmt.Errorf("%s is %s, beyond the limit of %g on coordinates", x.name, value.Quote(text), value.MaxCoordinate)
	}
	return v, err
}
