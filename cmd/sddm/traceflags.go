package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sddm/sddm/workloads/trace"
)

// traceFlags are the flags that say how to read a trace, for every command that takes one.
type traceFlags struct {
	options trace.Options
	geo     bool
}

func (f *traceFlags) register(cmd *cobra.Command) {
	flags, o := cmd.Flags(), &f.options
	flags.StringVar(&o.Format, "format", "", "trace format `NAME`, if the content does not tell: "+strings.Join(trace.Formats(), ", "))
	flags.StringVar(&o.Encoding, "encoding", "", "text encoding `NAME`, if not Unicode or Windows-1252")
	flags.BoolVar(&f.geo, "geo", false, "x and y are longitude and latitude (--geo=false: metres)")
	flags.StringVar((*string)(&o.Decimal), "decimal", "", "decimal `MARK` in numbers such as 1,234: point or comma")
	flags.StringVar(&o.IDColumn, "id-column", "", "CSV `COLUMN` of the entity, by name or by number from 1")
	flags.StringVar(&o.TimeColumn, "time-column", "", "CSV `COLUMN` of the time; several as DATE+TIME or DATE+TIME+ZONE")
	flags.StringVar(&o.XColumn, "x-column", "", "CSV `COLUMN` of x or longitude")
	flags.StringVar(&o.YColumn, "y-column", "", "CSV `COLUMN` of y or latitude")
	flags.StringVar(&o.ZColumn, "z-column", "", "CSV `COLUMN` of the height")
	flags.StringVar((*string)(&o.DateOrder), "date-order", "", "`ORDER` of CSV dates such as 03/04/2020: dmy, mdy or ymd")
	flags.StringVar(&o.TimeUnit, "time-unit", "", "`UNIT` of CSV times that are numbers: ns, us, ms, s, m, h or d")
}

// load reads a trace, with progress on a terminal and warnings on standard error.
func (f *traceFlags) load(cmd *cobra.Command, paths []string, labelColumn string) (*trace.Trace, error) {
	o := f.options
	o.LabelColumn, o.Stdin = labelColumn, cmd.InOrStdin()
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
