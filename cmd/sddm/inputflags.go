package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sddm/sddm/cmd/sddm/internal/study"
	"github.com/sddm/sddm/workloads/replay"
	"github.com/sddm/sddm/workloads/synthetic"
	"github.com/sddm/sddm/workloads/trace"
)

// inputFlags say what is replayed: a trace or a workload, and its regions, period and federates.
type inputFlags struct {
	trace                       traceFlags
	workload                    string
	entities, federates         int
	seed                        uint64
	period, lookahead, duration seconds
	diagonal, visibility, cell  metres
	reckon                      metres
	every                       int64
	motion, mode                string
	assign, assignColumn        string
}

// An input is a trace and the settings to replay it by.
type input struct {
	name     string
	about    string // of a workload
	trace    *trace.Trace
	settings replay.Settings
}

func (f *inputFlags) register(cmd *cobra.Command) {
	f.period, f.diagonal, f.visibility = 30e6, 1000, 10000
	flags := cmd.Flags()
	flags.StringVar(&f.workload, "workload", "thesis-medium", "without a trace, run this `NAME`: "+strings.Join(synthetic.Names(), ", "))
	flags.IntVar(&f.entities, "entities", 0, "give the workload `N` entities")
	flags.Uint64Var(&f.seed, "seed", 1, "the workload's random `SEED`")
	flags.IntVar(&f.federates, "federates", 8, "share the entities among `N` federates")
	flags.StringVar(&f.assign, "assign", "blocks", "`HOW` entities are shared: blocks, round-robin, area, or column with --assign-column")
	flags.StringVar(&f.assignColumn, "assign-column", "", "keep together the entities with one value in this `COLUMN`")
	flags.Var(&f.period, "period", "time between an entity's updates")
	flags.Var(&f.lookahead, "lookahead", "the federates' lookahead (default: the period)")
	flags.Var(&f.duration, "duration", "length of the run (default: to the end of the trace)")
	flags.Var(&f.diagonal, "diagonal", "diagonal of an update region; 0 is a point")
	flags.Var(&f.visibility, "visibility", "how far an entity sees beyond its update region")
	flags.Var(&f.cell, "cell", "side of a grid cell (default: half a subscription region's)")
	flags.StringVar(&f.motion, "motion", "", "`HOW` entities get from record to record: jump or linear (default: the format's)")
	flags.StringVar(&f.mode, "mode", "sync", "`MODE`: sync, or an inexact baseline: unsync, in which region changes apply on arrival, "+
		"or unsync-stamped, in which a receiver honours the stamps of its own")
	flags.Var(&f.reckon, "reckon", "dead reckoning: send only when receivers would be off by more than this (default: send every update)")
	flags.Int64Var(&f.every, "every", 1, "have subscriptions take only each `N`th update of an entity")
	f.trace.register(cmd)
}

// load checks the flags, and then reads the traces or makes the workload.
func (f *inputFlags) load(cmd *cobra.Command, paths []string) (*input, error) {
	s, err := f.settings(cmd)
	if err != nil {
		return nil, err
	}
	in := &input{settings: s}
	if len(paths) > 0 {
		err = f.read(cmd, paths, in)
	} else {
		err = f.generate(cmd, in)
	}
	if err != nil {
		return nil, err
	}
	if f.motion == "" {
		in.settings.Motion = in.trace.Motion
	}
	if !cmd.Flags().Changed("lookahead") {
		in.settings.Lookahead = in.settings.Period
	}
	return in, nil
}

func (f *inputFlags) settings(cmd *cobra.Command) (s replay.Settings, err error) {
	s = replay.Settings{
		Federates: f.federates, Period: int64(f.period), Lookahead: int64(f.lookahead), Duration: int64(f.duration),
		Diagonal: float64(f.diagonal), Visibility: float64(f.visibility), Cell: float64(f.cell),
		Reckon: cmd.Flags().Changed("reckon"), Threshold: float64(f.reckon),
	}
	for name, zero := range map[string]bool{"period": f.period == 0, "lookahead": f.lookahead == 0, "cell": f.cell == 0, "federates": f.federates <= 0, "every": f.every <= 0} {
		if zero && cmd.Flags().Changed(name) {
			return s, fmt.Errorf("--%s must be above 0", name)
		}
	}
	if err := replay.CheckFederates(f.federates); err != nil { // before a trace is read, which may take long
		return s, err
	}
	if cmd.Flags().Changed("every") {
		s.Every = f.every
	}
	mode, err := study.ParseMode(f.mode)
	if err != nil {
		return s, fmt.Errorf("--mode %w", err)
	}
	mode.Apply(&s)
	if f.motion != "" {
		if s.Motion, err = trace.ParseMotion(f.motion); err != nil {
			return s, fmt.Errorf("--motion: %w", err)
		}
	}
	s.Assignment, err = f.assignment(cmd)
	return s, err
}

func (f *inputFlags) assignment(cmd *cobra.Command) (trace.Assignment, error) {
	if f.assignColumn != "" && !cmd.Flags().Changed("assign") {
		return trace.ByColumn, nil
	}
	how, err := trace.ParseAssignment(f.assign)
	switch {
	case err != nil:
		return how, fmt.Errorf("--assign: %w", err)
	case (how == trace.ByColumn) != (f.assignColumn != ""):
		return how, errors.New("--assign column and --assign-column COLUMN go together")
	}
	return how, nil
}

func (f *inputFlags) read(cmd *cobra.Command, paths []string, in *input) (err error) {
	for _, name := range []string{"workload", "entities", "seed"} {
		if cmd.Flags().Changed(name) {
			return fmt.Errorf("--%s is for a built-in workload, and cannot go with a trace", name)
		}
	}
	if in.trace, err = f.trace.load(cmd, paths, f.assignColumn); err != nil {
		return err
	}
	if in.name = strings.Join(paths, " "); !cmd.Flags().Changed("duration") {
		in.settings.Duration = in.trace.Duration
	}
	return nil
}

// generate makes the workload, whose own settings stand where no flag is given.
func (f *inputFlags) generate(cmd *cobra.Command, in *input) error {
	w, err := synthetic.Named(f.workload)
	if err != nil {
		return err
	}
	s, given := &in.settings, cmd.Flags().Changed
	for _, name := range []string{"format", "assign-column", "length-unit", "angle-unit", "from", "to", "max-gap", "max-speed"} {
		if given(name) {
			return fmt.Errorf("--%s is for a trace, and none is given", name)
		}
	}
	if w.Seed = f.seed; given("entities") {
		w.Entities = f.entities
	}
	if given("duration") {
		w.Duration = s.Duration
	}
	if !given("federates") {
		s.Federates = w.Federates
	}
	if !given("period") {
		s.Period = w.Period
	}
	if !given("diagonal") {
		s.Diagonal = w.Diagonal
	}
	if !given("visibility") {
		s.Visibility = w.Visibility
	}
	if err := w.Validate(); err != nil {
		return err
	}
	s.Duration, s.Teams = w.Duration, w.Teams
	in.name, in.about, in.trace = w.Name, w.About, w.Trace()
	return nil
}
