package table

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/sddm/sddm/workloads/trace/internal/value"
)

func (t *Table) holdsAngles(f field) bool {
	return f.part == 0 && most(t.sample.glance(f.column), func(text []byte) bool {
		a, ok := value.ParseAngle(text)
		return ok && (a.Side != 0 || bytes.ContainsAny(text, "°º"))
	})
}

// For x and for y: the words for either side of zero, and the names of a column that holds them.
var hemispheres = [2]struct{ positive, negative, names string }{
	{"e east", "w west", "ew we eastwest ewindicator lon lng long longitude hemisphere"},
	{"n north", "s south", "ns sn northsouth nsindicator lat latitude hemisphere"},
}

// findSides goes by a column's name, or by its place if both coordinates have one behind them.
// Values alone would not do: a bus may be bound for N or S.
func (t *Table) findSides(b *body) {
	var named, behind [2]int
	for a, h := range hemispheres {
		holds := func(column int) bool { return every(t.sample.glance(column), among(h.positive+" "+h.negative)) }
		behind[a] = first(t.spare(func(column int) bool { return column == b.axes[a].column+len(b.sixtieths[a])+1 && holds(column) }))
		named[a] = first(t.spare(func(column int) bool {
			heading := t.headings[column]
			return (heading.has(h.names) || value.Index(h.names, strings.Join(wordsOf(heading.text), "")) >= 0) && holds(column)
		}))
	}
	if b.sides = named; !slices.Contains(behind[:], absent) {
		b.sides = behind
	}
}

// findSixtieths finds lat_min and lat_sec behind a column of whole degrees.
func (t *Table) findSixtieths(b *body) {
	for a := range b.sixtieths {
		degrees := b.axes[a].column
		for i, unit := range []time.Duration{time.Minute, time.Second} {
			column := degrees + 1 + i
			if column >= len(t.headings) || t.headings[column].name != t.headings[degrees].name || value.DurationOf(t.headings[column].unit) != unit ||
				!every(t.sample.glance(degrees), func(text []byte) bool { return value.IsWhole(string(text)) }) {
				break
			}
			b.sixtieths[a] = append(b.sixtieths[a], column)
		}
	}
}

// readAngle reads the longitude if a is 0, and the latitude if it is 1.
func (x *axis) readAngle(row [][]byte, a int) (float64, error) {
	text := x.of(row)
	v, err := x.readNumber(text)
	_, digits := value.ScanDigits(text, 0, 0)
	switch {
	case err != nil:
		angle, ok := value.ParseAngle(text)
		if !ok || value.IsNumber(text) {
			return 0, err
		}
		if angle.Side != 0 && (angle.Side == 'N' || angle.Side == 'S') != (a == 1) {
			return 0, fmt.Errorf("%s is %s, which is no %s: see --x-column and --y-column", x.name, value.Quote(text), [...]string{"longitude", "latitude"}[a])
		}
		v = angle.Degrees
	case x.sixtieths != nil:
		if v, err = x.addSixtieths(row, v); err != nil {
			return 0, err
		}
	case x.minutes:
		v = value.ToDegrees(v, value.MinutesUnit)
	case x.side != absent && x.scale == 1: // as NMEA has it, if there are more digits than degrees need
		if degrees, ok := value.Unpack(v, digits); ok {
			v = degrees
		}
	}
	return x.applySide(cell(row, x.side), a, v)
}

func (x *axis) addSixtieths(row [][]byte, degrees float64) (float64, error) {
	size := math.Abs(degrees)
	for i, column := range x.sixtieths {
		part, ok := value.Number(cell(row, column))
		if !ok || part < 0 || part > 60 {
			return 0, fmt.Errorf("%s has %s behind it, which is not from 0 to 60", x.name, value.Quote(cell(row, column)))
		}
		size += part / [...]float64{60, 3600}[i]
	}
	if bytes.HasPrefix(x.of(row), []byte{'-'}) { // also of -0
		return -size, nil
	}
	return size, nil
}

func (x *axis) applySide(side []byte, a int, degrees float64) (float64, error) {
	switch h := &hemispheres[a]; {
	case x.side == absent || degrees == 0:
	case value.Among(h.negative, side):
		return -math.Abs(degrees), nil
	case degrees < 0 || !value.Among(h.positive, side):
		return 0, fmt.Errorf("column %q is %s, which is no hemisphere for %v degrees", x.sideName, value.Quote(side), degrees)
	}
	return degrees, nil
}
