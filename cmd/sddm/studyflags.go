package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/sddm/sddm/cmd/sddm/internal/study"
	"github.com/sddm/sddm/workloads/replay"
)

const mostRepeats = 10_000

// studyFlags are what compare and sweep share: the input, how it is run, and where the results go.
type studyFlags struct {
	input  inputFlags
	engine engine
	nats   natsFlags
	report reportFlags

	repeats int
	json    bool
	csv     string
}

func (f *studyFlags) register(cmd *cobra.Command, repeats int) {
	f.input.register(cmd)
	f.engine.register(cmd)
	f.nats.register(cmd)
	f.report.register(cmd)
	flags := cmd.Flags()
	flags.IntVar(&f.repeats, "repeats", repeats, "run each variant `N` times")
	flags.BoolVar(&f.json, "json", false, "print the results as one JSON object")
	flags.StringVar(&f.csv, "csv", "", "write the means and their intervals to this CSV `FILE`; - is standard output")
}

// check refuses what it can before any long work.
func (f *studyFlags) check(cmd *cobra.Command, paths []string) error {
	if f.repeats < 1 || f.repeats > mostRepeats {
		return fmt.Errorf("--repeats must be from 1 to %d, not %d", mostRepeats, f.repeats)
	}
	return errors.Join(checkTable("--csv", f.csv, f.json, &f.report, paths), f.engine.check(cmd))
}

// run runs the study on one transport.
func (f *studyFlags) run(cmd *cobra.Command, s *study.Study, label string) error {
	network, closeNetwork, err := f.nats.open()
	if err != nil {
		return err
	}
	defer closeNetwork()
	bar := newProgress(cmd.ErrOrStderr(), label)
	defer bar.finish()

	runs := 0
	return s.Run(cmd.Context(), func(v *study.Variant, record bool, progress func(now, duration int64)) ([]replay.Outcome, error) {
		j := job{Plan: v.Plan, Engine: f.engine, Record: record}
		j.Engine.Groups = v.Scheme
		runs++ // each has a name of its own, so that none hears the last words of the one before
		return j.run(cmd, network, fmt.Sprintf("%s-%d", f.nats.federation, runs), monitors{progress: progress})
	}, bar.set)
}

// conclude gives out the results, and only then fails if they are not exact: they are the evidence.
func (f *studyFlags) conclude(cmd *cobra.Command, in *input, scheme string, s *study.Study) error {
	err := errors.Join(f.print(cmd.OutOrStdout(), in, s), writeTable(cmd, f.csv, s.WriteCSV), f.report.writeStudy(reportSubject(cmd, in, scheme, &f.nats), s))
	if differs := s.Check(); differs != nil {
		return statusError{errors.Join(differs, err), exitDiffers}
	}
	return err
}

func (f *studyFlags) print(w io.Writer, in *input, s *study.Study) error {
	switch {
	case f.json:
		return s.WriteJSON(w, in.name, in.about)
	case f.csv == standardOutput:
		return nil
	}
	heading, plan := in.name, s.Variants[0].Plan
	if in.about != "" {
		heading += ": " + in.about
	}
	_, err := fmt.Fprintf(w, "%s\n%s entities for %v s; period %v s\n\n%s\n%s\n%s\n",
		heading, count(int64(len(plan.Tracks))), seconds(plan.Duration), seconds(plan.Period), s.Table(), s.Method(), s.Finding())
	return err
}
