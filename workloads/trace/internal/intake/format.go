package intake

import "github.com/sddm/sddm/workloads/trace/internal/value"

// A Format is one kind of trace file.
type Format struct {
	Name   string
	Family string // if set, formats that share it may be mixed in one trace
	Linear bool   // the default motion
	Life   Life
	// Columns says that the options that name columns apply, and that the reader applies Options.Metres.
	Columns bool
	// Commands says that the records are worked out from commands. The run then starts at time 0,
	// and the reader applies Options.MaxSpeed.
	Commands  bool
	Recognise func(*Sample) bool
	// Resembles, if set, claims a file that no format recognises, so that the reader can say
	// what is wrong with it.
	Resembles func(*Sample) bool
	// NewReader starts one trace, which may span several files.
	NewReader func(*Collector) Reader
}

// A Reader passes the records of its files to the collector.
type Reader interface {
	Read(*Source) error
	// Finish follows the last file.
	Finish() error
}

// Life is when the entities of a format exist.
type Life int

const (
	// Always is for models of movement, whose records are waypoints. The others are observations.
	Always Life = iota
	// FromFirstRecord is from then on, for good.
	FromFirstRecord
	// FirstToLast includes both records.
	FirstToLast
	// WhileListed is from each of Collector.Steps with a record of the entity until one without.
	WhileListed
)

// Options are those of the trace package that concern readers, checked and parsed.
type Options struct {
	Format  string
	Geo     *bool
	Decimal string

	IDColumn, TimeColumn, XColumn, YColumn, ZColumn, LabelColumn string

	DateOrder value.Order
	TimeUnit  value.Unit
	Metres    float64 // in a bare length; 0 if not stated
	AngleUnit string
	MaxSpeed  float64 // metres a second; 0 for any
}

// The values of Options.Decimal.
const (
	DecimalPoint = "point"
	DecimalComma = "comma"
)

// TableOnly names an option that is set and that only a format with columns can honour, or returns "".
func (o *Options) TableOnly() string {
	switch {
	case o.LabelColumn != "":
		return "assigning by a column"
	case o.IDColumn+o.TimeColumn+o.XColumn+o.YColumn+o.ZColumn != "":
		return "naming columns"
	case o.DateOrder != "":
		return "--date-order"
	}
	return ""
}
