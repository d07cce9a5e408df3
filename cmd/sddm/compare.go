package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sddm/sddm/cmd/sddm/internal/study"
	"github.com/sddm/sddm/fdk/groups"
	"github.com/sddm/sddm/workloads/replay"
)

type compareCommand struct {
	study   studyFlags
	schemes []string
}

func newCompareCommand() *cobra.Command {
	c := new(compareCommand)
	cmd := &cobra.Command{
		Use:   "compare [flags] [TRACE...]",
		Short: "Compare what the multicast group schemes cost on one input",
		Long: `Replay one input with each multicast group scheme, and print what each costs.
A TRACE of - is standard input. With no trace, a built-in workload runs.

A scheme must never change a delivery: exit status 1 if the digests differ.`,
		Example: `  sddm compare
  sddm compare buses.csv --period 10 --visibility 500 --report schemes.html
  sddm compare --workload churn --groups region,source,unicast --repeats 10 --csv -
  sddm compare --max-groups 64 --transport nats --json`,
		RunE: c.run,
	}
	c.study.register(cmd, 3)
	// Here --groups takes a list, in place of the engine's single scheme.
	var list pflag.FlagSet
	list.StringSliceVar(&c.schemes, "groups", groups.Names(), "compare these `SCHEMES`")
	*cmd.Flags().Lookup("groups") = *list.Lookup("groups")
	cmd.Flags().Lookup("mode").Hidden = true
	return cmd
}

func (c *compareCommand) run(cmd *cobra.Command, paths []string) error {
	if err := errors.Join(c.check(), c.study.check(cmd, paths)); err != nil {
		return err
	}
	in, err := c.study.input.load(cmd, paths)
	if err != nil {
		return err
	}
	plan, err := replay.NewPlan(in.trace, in.settings)
	if err != nil {
		return err
	}
	s := study.Compare(plan, c.schemes, c.study.repeats)
	if err := c.study.run(cmd, s, "comparing"); err != nil {
		return err
	}
	if len(paths) > 0 {
		warnOfPoorSettings(cmd, plan, s.Variants[0].Runs[0])
	}
	return c.study.conclude(cmd, in, "", s)
}

func (c *compareCommand) check() error {
	if mode, err := study.ParseMode(c.study.input.mode); err == nil && mode != study.Sync {
		return fmt.Errorf("--mode %s delivers something else on every run, so schemes cannot be compared on it; sddm sweep measures it", mode)
	}
	if len(c.schemes) == 0 {
		return errors.New("--groups names no scheme")
	}
	for i, scheme := range c.schemes {
		if _, err := groups.Named(scheme); err != nil {
			return fmt.Errorf("--groups: %w", err)
		}
		if slices.Contains(c.schemes[:i], scheme) {
			return fmt.Errorf("--groups names %s twice", scheme)
		}
	}
	return nil
}
