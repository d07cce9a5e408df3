package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sddm/sddm/cmd/sddm/internal/study"
	"github.com/sddm/sddm/internal/net/transport"
	"github.com/sddm/sddm/workloads/replay"
)

type replayCommand struct {
	input       inputFlags
	engine      engine
	nats        natsFlags
	monitor     monitor
	report      reportFlags
	checkpoints checkpointFlags

	only         []int
	processes    int
	verify, json bool
	deliveries   string
	open         bool
	pace         float64
}

func newReplayCommand() *cobra.Command {
	c := new(replayCommand)
	cmd := &cobra.Command{
		Use:   "replay [flags] [TRACE...]",
		Short: "Replay moving entities through a federation",
		Long: `Replay moving entities through a federation, and count what each federate receives.
A TRACE of - is standard input. With no trace, a built-in workload runs.

Times are seconds, or have a unit (500ms, 2m). Lengths are metres, or 10km.`,
		Example: `  sddm replay --verify
  sddm replay --workload churn --lookahead 200 --mode unsync --verify
  sddm replay buses.csv --period 10 --visibility 500 --deliveries seen.csv
  sddm replay --processes 4 --json`,
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.BoolVar(&c.verify, "verify", false, "compare with a sequential run; exit status 1 on any difference")
	flags.StringVar(&c.deliveries, "deliveries", "", "write every delivery to this CSV `FILE`; - is standard output")
	flags.BoolVar(&c.json, "json", false, "print the summary as one JSON object")
	c.report.register(cmd)
	c.input.register(cmd)
	c.engine.register(cmd)
	flags.IntSliceVar(&c.only, "only", nil, "run just these federates here, such as `0,1,2`, and the others elsewhere on --nats")
	flags.IntVar(&c.processes, "processes", 1, "spread the federates over `N` processes, on NATS")
	flags.BoolVar(&c.open, "open", false, "admit undeclared federates, such as sddm watch")
	flags.Float64Var(&c.pace, "pace", 0, "run at `X` times real time (default: as fast as it can)")
	c.checkpoints.register(cmd)
	c.nats.register(cmd)
	c.monitor.register(cmd)
	return cmd
}

func (c *replayCommand) run(cmd *cobra.Command, paths []string) error {
	go prepareSmallHeap()
	if err := c.check(cmd, paths); err != nil {
		return err
	}
	in, err := c.input.load(cmd, paths)
	if err != nil {
		return err
	}
	in.settings.Open = c.open
	plan, err := replay.NewPlan(in.trace, in.settings)
	if err != nil {
		return err
	}
	outcomes, err := c.federate(cmd, plan)
	if err != nil {
		return err
	}
	summary, err := c.summarize(cmd, plan, outcomes)
	if err != nil {
		return err
	}
	if len(paths) > 0 && c.only == nil {
		warnOfPoorSettings(cmd, plan, summary)
	}
	if c.deliveries != standardOutput {
		if err := c.print(cmd.OutOrStdout(), in, plan, summary); err != nil {
			return err
		}
	}
	if err := writeTable(cmd, c.deliveries, func(w io.Writer) error { return plan.WriteDeliveries(cmd.Context(), w, outcomes) }); err != nil {
		return err
	}
	if err := c.report.writeReplay(reportSubject(cmd, in, c.engine.Groups, &c.nats), plan, summary); err != nil {
		return err
	}
	if v := summary.Verdict; v != nil && !v.Exact {
		return statusError{fmt.Errorf("the run differs from the oracle: %d missed, %d unexpected", v.Missed, v.Unexpected), exitDiffers}
	}
	return nil
}

// check refuses what it can before any long work.
func (c *replayCommand) check(cmd *cobra.Command, paths []string) error {
	if c.processes < 1 {
		return errors.New("--processes must be at least 1")
	}
	if c.processes > 1 {
		if err := c.nats.requireNATS("--processes"); err != nil {
			return err
		}
	}
	if c.only != nil {
		if err := c.nats.requireShared("--only"); err != nil {
			return err
		}
	}
	if cmd.Flags().Changed("pace") && !(c.pace > 0) {
		return errors.New("--pace must be above 0")
	}
	if c.checkpoints.Place != "" && c.input.mode != string(study.Sync) {
		return fmt.Errorf("--checkpoint needs --mode sync, as no other run can be repeated, not --mode %s", c.input.mode)
	}
	return errors.Join(checkTable("--deliveries", c.deliveries, c.json, &c.report, paths), c.engine.check(cmd),
		c.checkpoints.check(cmd, c.processes, &c.nats), c.checkOpen(cmd))
}

// checkOpen has an open federation meet on a server that others can reach, if one is named.
func (c *replayCommand) checkOpen(cmd *cobra.Command) error {
	switch {
	case !c.open:
	case c.nats.hasServer() && c.nats.transport != transportLocal:
		return c.nats.requireNATS("--open")
	default:
		fmt.Fprintln(cmd.ErrOrStderr(), "warning: nobody can reach this federation to join it: --open needs --nats URL")
	}
	return nil
}

// federate runs the plan, here or in worker processes.
func (c *replayCommand) federate(cmd *cobra.Command, plan *replay.Plan) ([]replay.Outcome, error) {
	here, err := plan.Choose(c.only)
	if err != nil {
		return nil, fmt.Errorf("--only: %w", err)
	}
	if c.processes > len(here) {
		return nil, fmt.Errorf("--processes %d is more than the %d federates to run", c.processes, len(here))
	}
	stopMonitor, err := c.monitor.serve(cmd)
	if err != nil {
		return nil, err
	}
	defer stopMonitor()
	network, closeNetwork, err := c.nats.open()
	if err != nil {
		return nil, err
	}
	defer closeNetwork()
	bar := newProgress(cmd.ErrOrStderr(), "replaying")
	defer bar.finish()

	c.checkpoints.suit(cmd, plan)
	j := job{
		Plan: plan, Federates: here, Engine: c.engine, Checkpoints: c.checkpoints, Pace: c.pace,
		Record: c.verify || c.deliveries != "", Metrics: c.monitor.address != "",
	}
	m := monitors{&c.monitor.Collector, bar.set}
	if c.processes > 1 {
		return superviseWorkers(cmd, j, c.processes, &c.nats, m)
	}
	if _, local := network.(*transport.Local); local && len(plan.Tracks) <= fewEntities {
		defer useOneThread()()
	}
	return j.run(cmd, network, c.nats.federation, m)
}

// With so few entities a federate's turn is so short that handing data between cores costs more than they gain.
const fewEntities = 256

// useOneThread holds until the function that it returns is called, unless GOMAXPROCS says what to do.
func useOneThread() (undo func()) {
	if !ownsProcess || os.Getenv("GOMAXPROCS") != "" {
		return func() {}
	}
	runtime.GOMAXPROCS(1)
	return runtime.SetDefaultGOMAXPROCS
}

func (c *replayCommand) summarize(cmd *cobra.Command, plan *replay.Plan, outcomes []replay.Outcome) (*replay.Summary, error) {
	summary := replay.Summarize(outcomes)
	if c.checkpoints.Resume && summary.ResumedAt == nil {
		summary.ResumedAt = new(0.0)
	}
	if !c.verify {
		return summary, nil
	}
	bar := newProgress(cmd.ErrOrStderr(), "verifying")
	defer bar.finish()
	verdict, err := plan.Verify(cmd.Context(), outcomes, bar.set)
	if err != nil {
		return nil, err
	}
	summary.Judge(verdict)
	return summary, nil
}

func (c *replayCommand) print(w io.Writer, in *input, plan *replay.Plan, s *replay.Summary) error {
	if !c.json {
		return printSummary(w, in, plan, s)
	}
	return json.NewEncoder(w).Encode(struct {
		Input string `json:"input"`
		About string `json:"about,omitempty"`
		*replay.Summary
	}{in.name, in.about, s})
}

// warnOfPoorSettings speaks up when a result says more about the defaults than about the trace.
func warnOfPoorSettings(cmd *cobra.Command, plan *replay.Plan, s *replay.Summary) {
	warn := func(what string, flags ...string) {
		if !slices.ContainsFunc(flags, cmd.Flags().Changed) {
			fmt.Fprintf(cmd.ErrOrStderr(), "warning: %s; sddm inspect suggests a --%s that suits the trace\n", what, flags[0])
		}
	}
	receivers := int64(0)
	for _, f := range s.PerFederate {
		receivers += min(int64(f.Entities), 1)
	}
	if plan.Duration < plan.Period {
		warn("the run is shorter than the period, so each entity sends one update at most", "period")
	}
	switch {
	case receivers < 2:
		fmt.Fprintln(cmd.ErrOrStderr(), "warning: only one federate has entities, so nothing can be delivered")
	case s.Deliveries == 0:
		warn("nothing was delivered", "visibility")
	case s.Deliveries == s.Updates*(receivers-1) && !plan.Reckon || plan.Visibility >= max(plan.Hi.X-plan.Lo.X, plan.Hi.Y-plan.Lo.Y):
		warn("everything is visible to all", "visibility")
	}
}
