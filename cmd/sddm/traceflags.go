package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sddm/sddm/workloads/trace"
)

// traceFlags are the flags that say how to read a trace, for every command that takes one.
type traceFlags struct {
	options trace.Options
	geo     bool
	maxGap  seconds
}

func (f *traceFlags) register(cmd *cobra.Command) {
	flags, o := cmd.Flags(), &f.options
	flags.StringVar(&o.Format, "format", "", "trace format `NAME`, if the content does not tell: "+strings.Join(trace.Formats(), ", "))
	flags.StringVar(&o.Encoding, "encoding", "", "text encoding `NAME`, if not Unicode or Windows-1252")
	flags.BoolVar(&f.geo, "geo", false, "x and y are longitude and latitude (--geo=false: metres)")
	flags.StringVar((*string)(&o.Decimal), "decimal", "", "decimal `MARK` in numbers such as 1,234: point or comma")
	flags.StringVar(&o.IDColumn, "id-column", "", "`COLUMN` of the entity, by name or by number from 1; :file is the file's name")
	flags.StringVar(&o.TimeColumn, "time-column", "", "`COLUMN` of the time; several as DATE+TIME or DATE+TIME+ZONE")
	flags.StringVar(&o.XColumn, "x-column", "", "`COLUMN` of x or longitude, or of whole points")
	flags.StringVar(&o.YColumn, "y-column", "", "`COLUMN` of y or latitude")
	flags.StringVar(&o.ZColumn, "z-column", "", "`COLUMN` of the height")
	flags.StringVar((*string)(&o.DateOrder), "date-order", "", "`ORDER` of dates such as 03/04/2020: dmy, mdy or ymd")
	flags.StringVar(&o.TimeUnit, "time-unit", "", "`UNIT` of times that are bare numbers: ns, us, ms, s, m, h, d, or a frame such as 40ms")
	flags.StringVar(&o.LengthUnit, "length-unit", "", "`UNIT` of x, y and z: m, km, cm, mm, ft, yd, mi or nmi")
	flags.StringVar(&o.AngleUnit, "angle-unit", "", "`UNIT` of longitude and latitude: deg, rad, e5, e6, e7, semicircles, mas or ddmm")
	flags.StringVar(&o.From, "from", "", "leave out what is before this `TIME`, written as in the trace")
	flags.StringVar(&o.To, "to", "", "leave out what is after this `TIME`, written as in the trace")
	flags.Var(&f.maxGap, "max-gap", "an entity does not exist between records further apart than this")
	flags.Float64Var(&o.MaxSpeed, "max-speed", 0, "drop records that imply more than this many `M/S`")
}

// load reads a trace, with progress on a terminal and warnings on standard error.
func (f *traceFlags) load(cmd *cobra.Command, paths []string, labelColumn string) (*trace.Trace, error) {
	o := f.options
	o.LabelColumn, o.Stdin, o.MaxGap = labelColumn, cmd.InOrStdin(), int64(f.maxGap)
	switch given := cmd.Flags().Changed; {
	case given("max-gap") && o.MaxGap == 0:
		return nil, errors.New("--max-gap must be above 0")
	case given("max-speed") && o.MaxSpeed <= 0:
		return nil, errors.New("--max-speed must be above 0")
	}
	if cmd.Flags().Changed("geo") {
		o.Geo = &f.geo
	}
	bar := newProgress(cmd.ErrOrStderr(), "reading")
	o.Progress = bar.set
	t, err := trace.Load(cmd.Context(), paths, o)
	bar.finish()
	if err != nil {
		return nil, err
	}
	for _, warning := range t.Warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", warning)
	}
	return t, nil
}
