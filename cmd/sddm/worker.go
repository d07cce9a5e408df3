package main

import (
	"context"
	"encoding/gob"
	"errors"
	"io"
	"os"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/metrics"
	"github.com/sddm/sddm/workloads/replay"
)

// A bulletin is what a worker tells its parent: that it is ready, how far it is, or how it ended.
type bulletin struct {
	Now      int64 // of its first federate
	Readings []metrics.Reading
	Outcomes []replay.Outcome
	Failure  *failure
}

// A failure is an error in a form that can pass between processes.
type failure struct {
	Message string
	Status  int
	Echo    bool // it only follows from another
	Lost    bool // a process died or fell silent, which need not happen again
	Misfit  bool // the federation that it met has another declaration
}

func (f *failure) Error() string { return f.Message }

// dismissalDelay lets a misfit's siblings be refused as it was. One that left before it had shown its
// declaration would pass for an awaited federate that has failed, and so end the others' run.
func (f *failure) dismissalDelay() time.Duration {
	if f.Misfit {
		return 10 * time.Second
	}
	return 0
}

var errDismissed = errors.New("its parent process has ended the run")

func failureOf(err error) *failure {
	_, lost := errors.AsType[*fdk.LostError](err)
	f := &failure{
		Message: err.Error(), Status: exitBadInput, Echo: lost || errors.Is(err, errDismissed),
		Lost: lost || errors.Is(err, context.Canceled), Misfit: errors.Is(err, fdk.ErrMismatch),
	}
	if e, ok := errors.AsType[statusError](err); ok {
		f.Status = e.status
	}
	return f
}

// newWorkerCommand returns what `replay --processes` starts. A worker reads a job from its standard
// input, says that it is ready, and waits for one more value so that all start together. It dies
// when its input closes, and so never outlives its parent.
func newWorkerCommand() *cobra.Command {
	var nats natsFlags
	cmd := &cobra.Command{
		Use:    "replay-worker",
		Hidden: true,
		Args:   cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			parent := gob.NewEncoder(cmd.OutOrStdout())
			outcomes, err := work(cmd, &nats, parent)
			if err != nil {
				return parent.Encode(bulletin{Failure: failureOf(err)})
			}
			return parent.Encode(bulletin{Outcomes: outcomes})
		},
	}
	nats.register(cmd)
	return cmd
}

func work(cmd *cobra.Command, nats *natsFlags, parent *gob.Encoder) ([]replay.Outcome, error) {
	var j job
	orders := gob.NewDecoder(cmd.InOrStdin())
	if err := orders.Decode(&j); err != nil {
		return nil, err
	}
	nats.access.url = os.Getenv("NATS_URL") // it is the parent's choice, so no error should blame the variable
	network, closeNetwork, err := nats.open()
	if err != nil {
		return nil, runFailure(err) // the parent got in, so the flags are not at fault
	}
	defer closeNetwork()
	prepareHeap(j.Plan, len(j.Federates)) // now, or those that are quicker would wait for it
	if err := parent.Encode(bulletin{}); err != nil {
		return nil, err
	}
	if err := orders.Decode(new(bool)); err != nil {
		return nil, err
	}

	ctx, cancel := context.WithCancelCause(cmd.Context())
	defer cancel(nil)
	cmd.SetContext(ctx)
	go func() {
		_, _ = io.Copy(io.Discard, cmd.InOrStdin()) // any end of the input means the same
		cancel(errDismissed)
		time.Sleep(graceTime)
		os.Exit(exitFailed)
	}()
	var collector metrics.Collector
	var now atomic.Int64
	go sendBulletins(ctx, parent, func() bulletin { return bulletin{Now: now.Load(), Readings: collector.Readings()} })
	return j.run(cmd, network, nats.federation, monitors{&collector, func(granted, _ int64) { now.Store(granted) }})
}

// sendBulletins keeps the parent's progress line and metrics fresh, also while the federates wait.
func sendBulletins(ctx context.Context, parent *gob.Encoder, latest func() bulletin) {
	for ticks := time.Tick(progressInterval); ; {
		select {
		case <-ticks:
			_ = parent.Encode(latest()) // a broken pipe shows on the input too
		case <-ctx.Done():
			return
		}
	}
}
