package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sddm/sddm/cmd/sddm/internal/atomicfile"
	"github.com/sddm/sddm/cmd/sddm/internal/report"
	"github.com/sddm/sddm/cmd/sddm/internal/study"
)

const sweepable = "lookahead, cell, visibility or federates, or else reckon or every"

type sweepCommand struct {
	study  studyFlags
	vary   string
	values []string
	modes  string
	charts string
}

func newSweepCommand() *cobra.Command {
	c := new(sweepCommand)
	cmd := &cobra.Command{
		Use:   "sweep [flags] [TRACE...]",
		Short: "Measure how costs change with one setting, such as lookahead",
		Long: `Replay one input at several values of one setting, synchronized and not, and print
the mean costs with 95% confidence intervals, and what the unsynchronized runs got wrong.
A TRACE of - is standard input. With no trace, a built-in workload runs.

Every run is checked against the sequential oracle: exit status 1 if a sync run differs.`,
		Example: `  sddm sweep --report lookahead.html
  sddm sweep --workload churn --values 10,30,2m,10m --repeats 20 --csv churn.csv
  sddm sweep buses.csv --period 10 --vary visibility --values 200,500,1km,2km
  sddm sweep --vary cell --mode sync --charts figures
  sddm sweep buses.csv --period 10 --vary reckon --report error.html`,
		RunE: c.run,
	}
	c.study.register(cmd, 5)
	flags := cmd.Flags()
	flags.StringVar(&c.vary, "vary", study.Lookahead.Name, "the `SETTING` to vary: "+sweepable)
	flags.StringSliceVar(&c.values, "values", nil, "its `VALUES`, such as 1,30,2m or 500,2km (default: a range that suits the input)")
	flags.StringVar(&c.charts, "charts", "", "write each chart as an SVG file in this `FOLDER`")
	// Here --mode takes a list, in place of the input's single mode.
	var list pflag.FlagSet
	list.StringVar(&c.modes, "mode", "", "run these `MODES`: sync, unsync, unsync-stamped (default: sync,unsync; sync alone with reckon or every)")
	*flags.Lookup("mode") = *list.Lookup("mode")
	return cmd
}

func (c *sweepCommand) run(cmd *cobra.Command, paths []string) error {
	sweep, err := c.describe(cmd)
	if err := errors.Join(err, c.checkCharts(), c.study.check(cmd, paths)); err != nil {
		return err
	}
	in, err := c.study.input.load(cmd, paths)
	if err != nil {
		return err
	}
	s, err := sweep.Prepare(in.trace, in.settings)
	if err != nil {
		return err
	}
	if err := c.study.run(cmd, s, "sweeping"); err != nil {
		return err
	}
	if first := s.Variants[0]; len(paths) > 0 && (s.Parameter == study.Lookahead || s.Parameter == study.Cell) {
		warnOfPoorSettings(cmd, first.Plan, first.Runs[0]) // which then hold for the whole sweep
	}
	return errors.Join(c.study.conclude(cmd, in, sweep.Scheme, s), c.writeCharts(s))
}

// describe turns the flags into a sweep.
func (c *sweepCommand) describe(cmd *cobra.Command) (w study.Sweep, err error) {
	w = study.Sweep{Scheme: c.study.engine.Groups, Repeats: c.study.repeats}
	given := cmd.Flags().Changed
	parameters := []*study.Parameter{study.Lookahead, study.Cell, study.Visibility, study.Federates, study.Reckon, study.Every}
	i := slices.IndexFunc(parameters, func(p *study.Parameter) bool { return p.Name == c.vary })
	switch {
	case i < 0:
		return w, fmt.Errorf("--vary must be %s, not %q", sweepable, c.vary)
	case given(c.vary):
		return w, fmt.Errorf("--%s is what this sweep varies: give --values, or --vary something else", c.vary)
	case given("values") && len(c.values) == 0:
		return w, errors.New("--values names no value")
	}
	w.Parameter = parameters[i]
	for _, text := range c.values {
		value, err := parseSweepValue(w.Parameter, strings.TrimSpace(text))
		if err == nil && (value < 0 || value == 0 && w.Parameter != study.Visibility && w.Parameter != study.Reckon) {
			err = errors.New("it must be above 0")
		}
		if err != nil {
			return w, fmt.Errorf("--values: %s %q: %w", c.vary, text, err)
		}
		w.Values = append(w.Values, value)
	}
	w.Modes, err = c.chooseModes(cmd, w.Parameter)
	return w, err
}

func (c *sweepCommand) chooseModes(cmd *cobra.Command, varied *study.Parameter) (modes []study.Mode, err error) {
	switch given := cmd.Flags().Changed; {
	case given("mode"):
	case varied.Thins || given("reckon") || given("every"):
		return []study.Mode{study.Sync}, nil
	default:
		return []study.Mode{study.Sync, study.Unsync}, nil
	}
	for name := range strings.SplitSeq(c.modes, ",") {
		mode, err := study.ParseMode(strings.TrimSpace(name))
		if err != nil {
			return nil, fmt.Errorf("--mode %w", err)
		}
		if slices.Contains(modes, mode) {
			return nil, fmt.Errorf("--mode names %s twice", mode)
		}
		modes = append(modes, mode)
	}
	return modes, nil
}

// parseSweepValue reads what the parameter's own flag would, and returns seconds, metres or a number.
func parseSweepValue(p *study.Parameter, text string) (float64, error) {
	switch p {
	case study.Lookahead:
		var microseconds seconds
		err := microseconds.Set(text)
		return float64(microseconds) / 1e6, err
	case study.Federates, study.Every:
		n, err := strconv.ParseInt(text, 10, 32)
		if err != nil {
			return 0, errors.New("expected a whole number")
		}
		return float64(n), nil
	default:
		var length metres
		err := length.Set(text)
		return float64(length), err
	}
}

// checkCharts refuses a folder that is not there and could not be made.
func (c *sweepCommand) checkCharts() error {
	if c.charts == "" {
		return nil
	}
	old, _ := os.Stat(c.charts) // nil if it is new
	if old == nil {
		return checkOutput(filepath.Clean(c.charts), nil)
	}
	if !old.IsDir() {
		return fmt.Errorf("--charts: %s is not a folder", c.charts)
	}
	return nil
}

func (c *sweepCommand) writeCharts(s *study.Study) error {
	if c.charts == "" {
		return nil
	}
	charts, err := report.Charts(s)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(c.charts, 0o777); err != nil {
		return fmt.Errorf("--charts: %w", err)
	}
	for _, chart := range charts {
		err := atomicfile.Write(filepath.Join(c.charts, s.Parameter.Name+"-"+chart.Name+".svg"), func(w io.Writer) error {
			_, err := io.WriteString(w, chart.SVG())
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}
