// Package intake is what the readers of all formats share: the file being read, the options, and
// the collector to which they pass records and remarks.
package intake

import (
	"cmp"
	"slices"

	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// A Fix is one record, in the file's own time and coordinates. Times are microseconds.
type Fix struct {
	At      int64
	X, Y, Z float64
}

// Between returns the place a share of the way from a to b. The conversions forbid fused
// multiply-adds, so that every processor gives the same bits and so the same digest.
func Between(a, b Fix, share float64) Fix {
	return Fix{
		X: a.X + float64((b.X-a.X)*share),
		Y: a.Y + float64((b.Y-a.Y)*share),
		Z: a.Z + float64((b.Z-a.Z)*share),
	}
}

// A Collector holds the records of a trace in the order of its files, until tracks are made of them.
type Collector struct {
	Options   *Options
	Files     int
	Notes     Notes
	IDs       IDs
	Budget    Budget
	Batches   []*Batch
	keySlab   []Key
	pointSlab []Point

	// Readers set these as their format demands.
	Notation   value.Notation
	Labels     map[Key]string
	Columns    []Column
	Geographic bool    // x and y are degrees, unless Options.Geo says otherwise
	StatesUnit bool    // the file names the unit of x and y, so they are not degrees in disguise
	Steps      []int64 // under WhileListed, the times of the lists, strictly ascending

	// OffGlobe has the first positions that were skipped as neither on the globe nor stand-ins.
	OffGlobe      []Fix
	OffGlobeCount int

	roundedTime bool
}

// A Column tells which column of a table served for what, how it was read, and why it was chosen.
type Column struct{ Role, Name, Reading, Reason string }

// NewCollector starts a trace of this many files.
func NewCollector(o *Options, files int) *Collector {
	return &Collector{Options: o, Files: files, Notation: value.Notation{Unit: cmp.Or(o.TimeUnit, value.Second())}}
}

// ColumnFor returns the name of the column with one of these roles, or "".
func (c *Collector) ColumnFor(roles ...string) string {
	for _, column := range c.Columns {
		if slices.Contains(roles, column.Role) {
			return column.Name
		}
	}
	return ""
}

// NoteOffGlobe keeps a position that was skipped as evidence of what else than degrees it may be.
func (c *Collector) NoteOffGlobe(f Fix) {
	const enough = 100
	if f.X == f.Y || f.X == 181 || f.Y == 91 {
		return
	}
	if c.OffGlobeCount++; len(c.OffGlobe) < enough {
		c.OffGlobe = append(c.OffGlobe, f)
	}
}

// ParseTime reads a bare number in the unit of the trace, or one with a unit of its own.
func (c *Collector) ParseTime(text []byte) (int64, error) {
	if at, carries, err := value.WithUnit(text); carries {
		return at, err
	}
	if value.LostDigits(text) {
		c.NoteRoundedTime(text)
	}
	return c.Notation.Unit.Count(text)
}

// NoteRoundedTime warns, once, of a time that has lost digits.
func (c *Collector) NoteRoundedTime(text []byte) {
	if !c.roundedTime {
		c.Notes.Warn("times such as %s look rounded, as by a spreadsheet: if digits were lost, export the file again with the times as text", value.Quote(text))
	}
	c.roundedTime = true
}
