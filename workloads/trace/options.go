package trace

import (
	"fmt"
	"io"
	"slices"
	"strings"
)

// Options overrides what Load would work out from the content. The zero value overrides nothing.
// Messages name each option by its flag in the sddm command.
type Options struct {
	Format   string // one of Formats()
	Encoding string // such as "shift_jis"
	Geo      *bool  // whether x and y are longitude and latitude
	Decimal  DecimalMark

	// CSV columns, by name or by number from 1. If they are numbers the file needs no header.
	// TimeColumn may join up to three, as "date+time+zone".
	IDColumn, TimeColumn, XColumn, YColumn, ZColumn string
	// LabelColumn is the CSV column that fills Track.Label.
	LabelColumn string
	DateOrder   DateOrder
	TimeUnit    string // of CSV times that are plain numbers: ns, us, ms, s, m, h or d

	// Stdin is what the path "-" reads; nil means os.Stdin.
	Stdin io.Reader
	// Progress, if set, is told of the stored bytes read so far. The total is 0 if unknown.
	// Calls never overlap, but may come from different goroutines.
	Progress func(readBytes, totalBytes int64)
}

// DateOrder settles dates such as 03/04/2020.
type DateOrder string

// The orders of day, month and year.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
	YearFirst  DateOrder = "ymd"
)

// DecimalMark settles numbers such as 1,234.
type DecimalMark string

// The marks between the whole part of a number and its fraction.
const (
	DecimalPoint DecimalMark = "point"
	DecimalComma DecimalMark = "comma"
)

func (o *Options) validate() error {
	if o.Format != "" && !slices.Contains(Formats(), o.Format) {
		return fmt.Errorf("unknown --format %q: use one of %s", o.Format, strings.Join(Formats(), ", "))
	}
	if !slices.Contains([]DateOrder{"", DayFirst, MonthFirst, YearFirst}, o.DateOrder) {
		return fmt.Errorf("unknown --date-order %q: use dmy, mdy or ymd", o.DateOrder)
	}
	if !slices.Contains([]DecimalMark{"", DecimalPoint, DecimalComma}, o.Decimal) {
		return fmt.Errorf("unknown --decimal %q: use point or comma", o.Decimal)
	}
	if _, known := timeUnit(o.TimeUnit); o.TimeUnit != "" && !known {
		return fmt.Errorf("unknown --time-unit %q: use ns, us, ms, s, m, h or d", o.TimeUnit)
	}
	return nil
}

// csvOnly names an option that is set and that only CSV can honour, or returns "".
func (o *Options) csvOnly() string {
	switch {
	case o.LabelColumn != "":
		return "assigning by a column"
	case o.IDColumn+o.TimeColumn+o.XColumn+o.YColumn+o.ZColumn != "":
		return "naming columns"
	case o.TimeUnit != "":
		return "--time-unit"
	case o.DateOrder != "":
		return "--date-order"
	}
	return ""
}
