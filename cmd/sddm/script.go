package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/celfilter"
	"github.com/sddm/sddm/internal/script/scenario"
	"github.com/sddm/sddm/proofs/oracle"
	"github.com/sddm/sddm/workloads/script"
)

type scriptCommand struct {
	engine  engine
	nats    natsFlags
	monitor monitor
	only    []string
	cell    metres
	verify  bool

	refused int
}

func newScriptCommand() *cobra.Command {
	c := new(scriptCommand)
	cmd := &cobra.Command{
		Use:   "script [flags] FILE",
		Short: "Run a scenario script, and print each federate's events",
		Long: `Run a scenario script in JSON Lines, and print each federate's events as JSON Lines.

A FILE of - is standard input. With one federate in --only, its calls are then made
as they come and its events flushed at once, so that a program in any language can
be a federate. --only also takes federates that join an open federation.`,
		Example: `  sddm script scenario.jsonl --verify
  sddm script - --only blue --nats nats://127.0.0.1:4222`,
		Args: cobra.ExactArgs(1),
		RunE: c.run,
	}
	c.engine.register(cmd)
	c.nats.register(cmd)
	c.monitor.register(cmd)
	flags := cmd.Flags()
	flags.StringSliceVar(&c.only, "only", nil, "run just the federates of these `NAMES` here, and the others elsewhere on --nats")
	flags.Var(&c.cell, "cell", "side of a grid cell (default: a 256th of each dimension)")
	flags.BoolVar(&c.verify, "verify", false, "compare with a sequential run; exit status 1 on any difference")
	return cmd
}

func (c *scriptCommand) run(cmd *cobra.Command, args []string) error {
	if err := c.check(cmd); err != nil {
		return err
	}
	name, input := "standard input", cmd.InOrStdin()
	if args[0] != "-" {
		file, err := os.Open(args[0])
		if err != nil {
			return err
		}
		defer file.Close()
		name, input = args[0], file
	}
	play := c.playWhole
	if args[0] == "-" && len(c.only) == 1 && !c.verify {
		play = c.playStream
	}
	r, err := scenario.NewReader(input)
	if err == nil {
		err = play(cmd, r)
	}
	if err == nil && r.Guessed() {
		fmt.Fprintf(cmd.ErrOrStderr(), "warning: %s is not Unicode, and was read as Windows-1252\n", name)
	}
	if syntax, ok := errors.AsType[*scenario.SyntaxError](err); ok {
		return fmt.Errorf("%s: %w", name, syntax)
	}
	if err == nil && c.refused > 0 {
		return statusError{fmt.Errorf("calls refused: %d", c.refused), exitDiffers}
	}
	return err
}

func (c *scriptCommand) check(cmd *cobra.Command) error {
	if c.cell == 0 && cmd.Flags().Changed("cell") {
		return errors.New("--cell must be above 0")
	}
	if len(c.only) == 0 && cmd.Flags().Changed("only") {
		return errors.New("--only names no federate")
	}
	if c.only != nil {
		if err := c.nats.requireShared("--only"); err != nil {
			return err
		}
	}
	return c.engine.check(cmd)
}

func (c *scriptCommand) playWhole(cmd *cobra.Command, r *scenario.Reader) error {
	s, err := r.Rest()
	if err != nil {
		return err
	}
	if err := c.checkFederates(s); err != nil {
		return err
	}
	var events []scenario.Event
	err = c.federate(cmd, func(o script.Options) (err error) {
		events, err = script.Run(cmd.Context(), s, o)
		return err
	})
	if err := cmp.Or(err, c.print(cmd, events)); err != nil || !c.verify {
		return err
	}
	want := slices.DeleteFunc(oracle.RunJoined(s, scenario.Starts(events)), func(e scenario.Event) bool { return !c.runsHere(e.Fed) })
	if err := scenario.Compare(want, events); err != nil {
		return statusError{fmt.Errorf("the run differs from the oracle: %w", err), exitDiffers}
	}
	return nil
}

func (c *scriptCommand) runsHere(federate string) bool {
	return c.only == nil || slices.Contains(c.only, federate)
}

func (c *scriptCommand) checkFederates(s *scenario.Script) error {
	joiners := s.Joiners()
	for _, name := range c.only {
		if !s.Federation.Declares(name) && !slices.ContainsFunc(joiners, func(f scenario.Federate) bool { return f.Name == name }) {
			return fmt.Errorf("--only: the script has no federate %q", name)
		}
	}
	for _, f := range joiners {
		if c.verify && s.Federation.Open && !c.runsHere(f.Name) {
			return fmt.Errorf("--verify needs the start time of %q, which joins in another process; add it to --only", f.Name)
		}
	}
	return nil
}

func (c *scriptCommand) playStream(cmd *cobra.Command, r *scenario.Reader) error {
	if !r.Federation.Open && !r.Federation.Declares(c.only[0]) {
		return fmt.Errorf("--only: the script has no federate %q, and is closed to joiners, as it is not declared open", c.only[0])
	}
	return c.federate(cmd, func(o script.Options) error {
		return script.Stream(cmd.Context(), r, o, func(events []scenario.Event) error { return c.print(cmd, events) })
	})
}

// federate calls run with a transport that is open for that long.
func (c *scriptCommand) federate(cmd *cobra.Command, run func(script.Options) error) error {
	stopMonitor, err := c.monitor.serve(cmd)
	if err != nil {
		return err
	}
	defer stopMonitor()
	network, closeNetwork, err := c.nats.open()
	if err != nil {
		return err
	}
	defer closeNetwork()
	err = run(script.Options{
		Transport: c.engine.transport(network), Federation: c.nats.federation, Only: c.only,
		Cell: float64(c.cell), Joined: c.monitor.Watch,
		Federate: append(c.engine.options(cmd.ErrOrStderr()), fdk.WithFilters(celfilter.Compile)),
	})
	if err == nil || errors.Is(err, script.ErrNoFederate) || errors.Is(err, fdk.ErrClosed) {
		return err
	}
	return runFailure(err)
}

func (c *scriptCommand) print(cmd *cobra.Command, events []scenario.Event) error {
	for _, e := range events {
		if e.Kind == scenario.Error {
			c.refused++
		}
	}
	return scenario.WriteEvents(cmd.OutOrStdout(), events)
}
