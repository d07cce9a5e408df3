// Command sddm replays mobility traces and runs scenario scripts on an exact federation.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"
)

// The exit statuses, which all commands share.
const (
	exitDiffers     = 1 // the run ended, but a check failed or a call was refused
	exitBadInput    = 2
	exitFailed      = 3 // the federation failed
	exitInterrupted = 130
)

// graceTime lets a process that must stop tell the other federates, but not finish a long step.
const graceTime = 500 * time.Millisecond

// A statusError ends the program with another status than exitBadInput.
type statusError struct {
	error
	status int
}

func (e statusError) Unwrap() error { return e.error }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		stop()
		time.Sleep(graceTime)
		os.Exit(exitInterrupted)
	})
	ownsProcess = true
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) (status int) {
	root := newRootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	err := root.ExecuteContext(ctx)
	if err == nil {
		return 0
	}
	if ctx.Err() != nil {
		fmt.Fprintln(stderr, "sddm: interrupted")
		return exitInterrupted
	}
	fmt.Fprintln(stderr, "sddm:", err)
	if e, ok := errors.AsType[statusError](err); ok {
		return e.status
	}
	return exitBadInput
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "sddm",
		Short: "Exact, time-managed data distribution for distributed simulation",
		Long: `sddm gives every federate exactly the events that a sequential run would.

Exit status: 0 success; 1 a check failed or a call was refused; 2 bad input or
flags; 3 the federation failed; 130 interrupted.`,
		Example: `  sddm replay --verify
  sddm inspect buses.csv
  sddm script scenario.jsonl`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
	})
	root.AddCommand(
		newReplayCommand(), newCompareCommand(), newSweepCommand(), newWatchCommand(),
		newWorkerCommand(), newScriptCommand(), newInspectCommand(), newGenerateCommand(),
		newServeCommand(), newRTICommand(), newVersionCommand(),
	)
	for _, cmd := range root.Commands() {
		cmd.Flags().SortFlags = false // help lists them by topic, and a report repeats them as typed
	}
	return root
}
