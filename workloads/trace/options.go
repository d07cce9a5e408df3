package trace

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// Options overrides what Load would work out from the content. The zero value overrides nothing.
// Messages name each option by its flag in the sddm command.
type Options struct {
	Format   string // one of Formats()
	Encoding string // such as "shift_jis"
	Geo      *bool  // whether x and y are longitude and latitude
	Decimal  DecimalMark

	// Columns, by name or by number from 1. If they are numbers the file needs no header.
	// TimeColumn may join several, as "date+time+zone". An IDColumn of ":file" is the file's name.
	IDColumn, TimeColumn, XColumn, YColumn, ZColumn string
	// LabelColumn is the column that fills Track.Label.
	LabelColumn string
	DateOrder   DateOrder

	// The units of bare numbers.
	TimeUnit   string // ns, us, ms, s, m, h, d, or a length of time such as 40ms or 1/30s
	LengthUnit string // m, km, cm, mm, ft, yd, mi or nmi
	AngleUnit  string // deg, rad, e5, e6, e7, semicircles, mas or ddmm; it implies Geo

	// From and To bound a window, both included. They are written like the trace's own times.
	From, To string
	// MaxGap, if not 0, is the longest silence in microseconds through which an entity exists.
	MaxGap int64
	// MaxSpeed, if not 0, drops the records that imply more metres a second.
	MaxSpeed float64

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
	_, isTimeUnit := value.ParseUnit(o.TimeUnit)
	switch {
	case o.Format != "" && !slices.Contains(Formats(), o.Format):
		return fmt.Errorf("unknown --format %q: use one of %s", o.Format, strings.Join(Formats(), ", "))
	case !slices.Contains([]DateOrder{"", DayFirst, MonthFirst, YearFirst}, o.DateOrder):
		return fmt.Errorf("unknown --date-order %q: use dmy, mdy or ymd", o.DateOrder)
	case !slices.Contains([]DecimalMark{"", DecimalPoint, DecimalComma}, o.Decimal):
		return fmt.Errorf("unknown --decimal %q: use point or comma", o.Decimal)
	case o.TimeUnit != "" && !isTimeUnit:
		return fmt.Errorf("unknown --time-unit %q: use ns, us, ms, s, m, h, d, or a length of time such as 40ms or 1/30s", o.TimeUnit)
	case o.LengthUnit != "" && value.MetresIn(o.LengthUnit) == 0:
		return fmt.Errorf("unknown --length-unit %q: use m, km, cm, mm, ft, yd, mi or nmi", o.LengthUnit)
	case o.AngleUnit != "" && value.DegreesIn(o.AngleUnit) == 0 && o.AngleUnit != value.MinutesUnit:
		return fmt.Errorf("unknown --angle-unit %q: use deg, rad, e5, e6, e7, semicircles, mas or ddmm", o.AngleUnit)
	case o.AngleUnit != "" && o.Geo != nil && !*o.Geo:
		return errors.New("--angle-unit is for longitude and latitude, and cannot go with --geo=false")
	case o.MaxGap < 0:
		return errors.New("--max-gap cannot be negative")
	case o.MaxSpeed < 0 || math.IsNaN(o.MaxSpeed):
		return errors.New("--max-speed must be metres a second, above 0")
	}
	return nil
}

// forReaders takes options that are valid.
func (o *Options) forReaders() *intake.Options {
	r := &intake.Options{
		Format: o.Format, Geo: o.Geo, Decimal: string(o.Decimal), DateOrder: value.Order(o.DateOrder),
		IDColumn: o.IDColumn, TimeColumn: o.TimeColumn, LabelColumn: o.LabelColumn,
		XColumn: o.XColumn, YColumn: o.YColumn, ZColumn: o.ZColumn,
		Metres: value.MetresIn(o.LengthUnit), AngleUnit: o.AngleUnit, MaxSpeed: o.MaxSpeed,
	}
	if o.TimeUnit != "" {
		r.TimeUnit, _ = value.ParseUnit(o.TimeUnit)
	}
	if o.AngleUnit != "" {
		r.Geo = new(true)
	}
	return r
}
