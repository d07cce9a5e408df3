package trace

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
)

// prepare learns from the header and the first rows how to read the values of a file.
func (r *csvReader) prepare() error {
	t := r.table
	if len(t.rows) > 0 && t.isUnitRow(t.rows[0]) {
		for i, remark := range t.rows[0][:min(len(t.rows[0]), len(t.headings))] {
			t.headings[i].takeUnit(string(remark))
		}
		t.rows = t.rows[1:]
	}
	for i := range t.rows {
		t.rows[i] = t.rejoinDates(t.rows[i])
	}
	if r.degrees = t.geographic; r.options.Geo != nil {
		r.degrees = *r.options.Geo
	}
	if r.degrees {
		t.findHemispheres()
	}
	if r.options.TimeColumn == "" {
		t.findDate()
	}
	t.findMeridiem()

	if r.first == nil {
		r.first, r.columns, r.labels = t, t.describe(r.degrees), map[key]string{}
		r.geographic, r.maybeDegrees = r.degrees, t.headings[t.x].unit == "" || scaleOf(t.headings[t.x].unit) == 1
	} else if r.degrees != r.geographic {
		return errors.New("one file has longitude and latitude, and another x and y")
	}
	r.learnDecimalMarks()
	err := r.times.study(t.headings[t.time], t.values(t.time), t.date != absent)
	r.voiceDoubts()
	return err
}

// isUnitRow reports a row such as ",s,km,km" below the header.
func (t *table) isUnitRow(row [][]byte) bool {
	for _, column := range []int{t.time, t.x, t.y} {
		if bytes.ContainsAny(cell(row, column), "0123456789") {
			return false
		}
	}
	return !isMissing(cell(row, t.x))
}

// values returns a column of the first rows, without what is missing.
func (t *table) values(column int) (values [][]byte) {
	for _, row := range t.rows {
		if v := cell(row, column); !isMissing(v) {
			values = append(values, v)
		}
	}
	return values
}

func (r *csvReader) learnDecimalMarks() {
	t := r.table
	var stated byte
	switch r.options.Decimal {
	case DecimalPoint:
		stated = '.'
	case DecimalComma:
		stated = ','
	}
	column := func(i int) numberColumn {
		c := numberColumn{mark: stated}
		if i != absent {
			c.name = "column " + quote([]byte(t.headings[i].text))
			c.learn(t.rows, i)
		}
		return c
	}
	for a, i := range []int{t.x, t.y, t.z} {
		r.axes[a] = axis{numberColumn: column(i), column: i, scale: 1}
		if i != absent {
			r.axes[a].scale = cmp.Or(scaleOf(t.headings[i].unit), 1)
		}
	}
	r.times.numbers = column(t.time)
	if times := t.values(t.time); len(times) > 0 && looksLikeDate(times[0]) {
		r.times.numbers.mark = stated
	}

	shown := cmp.Or(r.axes[0].mark, r.axes[1].mark, r.axes[2].mark, r.times.numbers.mark)
	r.times.numbers.guess = shown
	for a := range r.axes {
		r.axes[a].guess = shown
		// Degrees have no thousands, so whichever mark they have is the decimal one.
		if r.degrees && a < 2 && r.axes[a].scale == 1 {
			r.axes[a].guess = '.'
			if slices.ContainsFunc(t.values(r.axes[a].column), func(v []byte) bool { return bytes.IndexByte(v, ',') >= 0 }) {
				r.axes[a].guess = ','
			}
		}
	}
}

// describe lists the chosen columns: id and time first.
func (t *table) describe(degrees bool) []Column {
	x, y := xRole.name, yRole.name
	if degrees {
		x, y = longitudeRole.name, latitudeRole.name
	}
	var columns []Column
	roles := []string{idRole.name, timeRole.name, dateRole.name, "suffix", x, y, "east/west", "north/south", zRole.name, "label"}
	for r, i := range append(t.chosen(), t.label) {
		if i == absent {
			continue
		}
		c := Column{Role: roles[r], Name: t.headings[i].text}
		if unit := t.headings[i].unit; scaleOf(unit) != 0 && (i == t.x || i == t.y || i == t.z) {
			c.Reading = unit
		}
		columns = append(columns, c)
	}
	return columns
}
