// Package table is the one path of every format whose records have named or numbered fields. A
// format hands over records. The first of them are a sample, by which columns are chosen for the
// entity, the time and the place; then the values of all records are read from those columns.
package table

import (
	"cmp"
	"errors"
	"strconv"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
)

// A Reader reads the tables of one trace, one for each file.
type Reader struct {
	*intake.Collector
	times    timeColumn
	previous *Table // the last that had records
	records  int
	census   census
	// relabelled is set once an entity has had two labels.
	relabelled bool
}

// NewReader starts a trace.
func NewReader(c *intake.Collector) *Reader {
	return &Reader{Collector: c, times: timeColumn{options: c.Options}}
}

// A Header is what a format knows of a table before its records.
type Header struct {
	Names []string // "" for a column that has only its number
	Line  int
	// Separator is that of a text in which only its place in the row ties a value to its column; else 0.
	Separator byte
	// Fixed says that the format itself defines the columns: id, time, longitude, latitude and z.
	Fixed bool
}

// A Record has the fields of one row, trimmed. Those that it lacks at the end count as empty.
type Record struct {
	Fields [][]byte
	Line   int
	Cut    bool // it meets the end of the file, with nothing to show that it is whole
}

// A Table takes the records of one file.
type Table struct {
	*Reader
	src      *intake.Source
	header   Header
	headings []heading

	sample   sample
	sampling bool // records go to the sample, and layout is not yet set
	layout
	places    []placeReader // one for each of layout.bodies
	clock     timeReader
	marks     []mark
	watches   []watch
	ragged    bool
	firstLine int    // of a record
	record    Record // the one being read
	id        []byte
}

// Begin starts a file. Call End after its last record.
func (r *Reader) Begin(src *intake.Source, h Header) *Table {
	t := &Table{Reader: r, src: src, header: h, sampling: true}
	for _, name := range h.Names {
		t.AddColumn(name)
	}
	return t
}

// AddColumn returns the index of a new column. One that comes after the sample can only mark
// records as bad.
func (t *Table) AddColumn(name string) int {
	column := len(t.headings)
	h := newHeading(name)
	h.text = cmp.Or(name, strconv.Itoa(column+1))
	t.headings = append(t.headings, h)
	if m, ok := markOf(h, column); ok {
		t.marks = append(t.marks, m)
	}
	return column
}

// Add takes a record, whose fields the caller may then use again. Errors have their place.
func (t *Table) Add(r Record) error {
	if !t.sampling {
		return t.read(r)
	}
	t.sample.add(r)
	if t.sample.isFull() {
		return t.readSample()
	}
	return nil
}

// End follows the last record.
func (t *Table) End() error {
	if t.sampling {
		return t.readSample()
	}
	return nil
}

func (t *Table) readSample() error {
	t.sampling = false
	if len(t.sample.records) == 0 {
		return nil
	}
	if err := t.prepare(); err != nil {
		return t.src.FailAt(cmp.Or(t.header.Line, t.sample.records[0].Line), err)
	}
	for _, r := range t.sample.records {
		if err := t.read(r); err != nil {
			return err
		}
	}
	t.sample = sample{}
	return nil
}

// prepare chooses the columns, and learns from the sample how to read them.
func (t *Table) prepare() error {
	t.sample.rows = t.plainRows()
	t.heedMarks()
	if err := t.choose(); err != nil {
		return err
	}
	switch {
	case t.previous == nil:
		t.Columns, t.Geographic = t.describe(), t.degrees
		t.StatesUnit = t.places[0].statesUnit()
	case t.degrees != t.Geographic:
		return errors.New("one file has longitude and latitude, and another x and y")
	}
	if len(t.sample.rows) > 0 {
		t.previous = t
	}
	var err error
	if t.clock, err = t.newTimeReader(t.when, &t.times); err != nil {
		return err
	}
	t.voiceDoubts()
	return nil
}

// Finish follows the last file.
func (r *Reader) Finish() error {
	if r.records == 0 {
		return nil
	}
	if err := r.times.finish(); err != nil {
		return err
	}
	if err := r.census.report(r); err != nil {
		return err
	}
	r.passMidnight()
	r.Notation = r.times.notation()
	r.Columns[1].Reading = r.times.describe()
	return nil
}
