package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

const absent = -1 // in place of a column's index

// FileID as the id column makes each file one entity.
const FileID = ":file"

// A layout says which columns of a table make a record.
type layout struct {
	bodies  []body // at least one
	when    timeFields
	label   int
	degrees bool
	// Why the columns were chosen.
	idReason, timeReason, placeReason string
}

// A body is the columns of one entity. Only SUMO has several in a row.
type body struct {
	id     int // absent if the file's name is the id
	prefix string
	axes   [3]field
	sides  [2]int // the hemispheres of x and y
	// sixtieths are, for x and for y, the minutes and then the seconds, if degrees have them apart.
	sixtieths [2][]int
}

// A field is a column, or a part of the point in it.
type field struct {
	column int
	part   int // from 1; 0 for the whole
}

func (f field) of(row [][]byte) []byte {
	if f.part == 0 {
		return cell(row, f.column)
	}
	text := cell(row, f.column)
	p := value.SplitPoint(text)
	if p.Style == value.NoPoint && f.part < 3 {
		return text // for the reader to refuse, unless it is missing
	}
	return p.Parts[f.part-1]
}

func cell(row [][]byte, column int) []byte {
	if column == absent || column >= len(row) {
		return nil
	}
	return row[column]
}

const (
	byFlag   = "given"
	byName   = "by its name"
	byFormat = "by the format"
)

// choose sets the layout and the readers of places. Files with the same header get the same
// layout, whatever their values.
func (t *Table) choose() (err error) {
	sameText := func(a, b heading) bool { return a.text == b.text }
	if t.previous != nil && slices.EqualFunc(t.headings, t.previous.headings, sameText) {
		t.layout = t.previous.layout
		t.studyPlaces()
		return nil
	}
	t.layout = layout{bodies: []body{newBody()}, when: noTimeFields(), label: absent}
	if err := t.choosePlace(); err != nil {
		return err
	}
	t.studyPlaces()
	if t.Options.LabelColumn != "" {
		if t.label, err = t.given(t.Options.LabelColumn, "the assignment"); err != nil {
			return err
		}
	}
	times, err := t.timeCandidates()
	if err != nil {
		return err
	}
	if err := t.chooseEntity(times); err != nil {
		return err
	}
	t.chooseTime(times)
	return nil
}

func newBody() body {
	return body{id: absent, axes: [3]field{{column: absent}, {column: absent}, {column: absent}}, sides: [2]int{absent, absent}}
}

// uses reports whether a column is needed for a record.
func (l *layout) uses(column int) bool {
	for _, b := range l.bodies {
		if slices.Contains([]int{b.id, b.axes[0].column, b.axes[1].column, b.axes[2].column, b.sides[0], b.sides[1]}, column) ||
			slices.Contains(b.sixtieths[0], column) || slices.Contains(b.sixtieths[1], column) {
			return true
		}
	}
	return slices.Contains(l.when.columns(), column)
}

// spare returns the columns without a role that pass a test.
func (t *Table) spare(test func(column int) bool) (columns []int) {
	for column := range t.headings {
		if !t.uses(column) && test(column) {
			columns = append(columns, column)
		}
	}
	return columns
}

func first(columns []int) int {
	if len(columns) == 0 {
		return absent
	}
	return columns[0]
}

func (t *Table) given(name, asker string) (int, error) {
	column := find(t.headings, name)
	if column == absent {
		return column, fmt.Errorf("%s names the column %q, but there are only %s", asker, name, t.list(nil))
	}
	return column, nil
}

// lacks refuses a table in which nothing fits a role.
func (t *Table) lacks(r *role) error {
	if !slices.ContainsFunc(t.headings, func(h heading) bool { return h.name != "" && !value.IsWhole(h.name) }) {
		return errors.New("the table has no header: give --id-column, --time-column, --x-column and --y-column by number from 1")
	}
	what := r.name
	switch r {
	case &xRole:
		what = "x, the longitude or a point"
	case &yRole:
		what = "y or the latitude"
	}
	return fmt.Errorf("no column is named like the %s: choose one of %s with %s", what, t.list(t.spare(func(int) bool { return true })), r.flag)
}

// list shows some columns in a message, or all for nil.
func (t *Table) list(columns []int) string {
	const most = 30
	var names []string
	for i, h := range t.headings {
		if len(names) == most {
			return strings.Join(names, ", ") + " and more"
		}
		if columns == nil || slices.Contains(columns, i) {
			names = append(names, value.Quote([]byte(h.text)))
		}
	}
	return strings.Join(names, ", ")
}

// nameOf spells a field as its flag takes it.
func (t *Table) nameOf(f field) string {
	if f.part == 0 {
		return t.headings[f.column].text
	}
	return fmt.Sprintf("%s[%d]", t.headings[f.column].text, f.part)
}

// describe lists the chosen columns: id and time first.
func (t *Table) describe() (columns []intake.Column) {
	add := func(role string, f field, reading, reason string) {
		if f.column != absent {
			columns = append(columns, intake.Column{Role: role, Name: t.nameOf(f), Reading: reading, Reason: reason})
		}
	}
	x, y := xRole.name, yRole.name
	if t.degrees {
		x, y = longitudeRole.name, latitudeRole.name
	}
	for i, b := range t.bodies {
		if add(idRole.name, field{column: b.id}, "", t.idReason); b.id == absent {
			columns = append(columns, intake.Column{Role: idRole.name, Name: FileID, Reading: "the file's name", Reason: t.idReason})
		}
		if i == 0 {
			columns = append(columns, t.describeTime()...)
		}
		axes := &t.places[i].axes
		add(x, b.axes[0], axes[0].unit, t.placeReason)
		add(y, b.axes[1], axes[1].unit, t.placeReason)
		for _, column := range slices.Concat(b.sixtieths[0], b.sixtieths[1]) {
			add("fraction", field{column: column}, t.headings[column].unit, byName)
		}
		add("east/west", field{column: b.sides[0]}, "", "by its values")
		add("north/south", field{column: b.sides[1]}, "", "by its values")
		add(zRole.name, b.axes[2], axes[2].unit, "")
	}
	add("label", field{column: t.label}, "", byFlag)
	return columns
}

func (t *Table) describeTime() []intake.Column {
	columns := []intake.Column{{Role: timeRole.name, Name: t.joined(t.when.clock), Reason: t.timeReason}}
	for _, part := range []intake.Column{
		{Role: dateRole.name, Name: t.joined(t.when.date)},
		{Role: "suffix", Name: t.joined([]int{t.when.meridiem})},
		{Role: "zone", Name: t.joined([]int{t.when.zone})},
	} {
		if part.Name != "" {
			columns = append(columns, part)
		}
	}
	return columns
}

// joined spells columns as --time-column takes them.
func (t *Table) joined(columns []int) string {
	var names []string
	for _, column := range columns {
		if column != absent {
			names = append(names, t.headings[column].text)
		}
	}
	return strings.Join(names, "+")
}
