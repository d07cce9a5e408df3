package main

import (
	"context"
	"encoding/gob"
	"errors"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/metrics"
	"github.com/sddm/sddm/workloads/replay"
)

// A job is the part of a replay that one process runs.
type job struct {
	Plan      *replay.Plan
	Federates []int
	Engine    engine
	Record    bool
}

// observers follow a job while it runs.
type observers struct {
	collector *metrics.Collector
	progress  func(now, duration int64) // may be nil
}

// run returns an error that has its exit status.
func (j *job) run(cmd *cobra.Command, network fdk.Transport, federation string, o observers) ([]replay.Outcome, error) {
	prepareHeap(j.Plan, len(j.Federates))
	outcomes, err := j.Plan.Run(cmd.Context(), replay.Options{
		Transport: j.Engine.transport(network), Federation: federation, Only: j.Federates, Record: j.Record,
		Federate: j.Engine.options(cmd.ErrOrStderr()), Joined: o.collector.Watch, Progress: o.progress,
	})
	if err != nil {
		return nil, runFailure(err)
	}
	return outcomes, nil
}

// A bulletin is what a worker tells its parent: that it is ready, how far it is, or how it ended.
type bulletin struct {
	Readings []metrics.Reading
	Outcomes []replay.Outcome
	Failure  *failure
}

// A failure is an error in a form that can pass between processes.
type failure struct {
	Message string
	Status  int
	Echo    bool // it only follows from another
}

var errDismissed = errors.New("its parent process has ended the run")

func failureOf(err error) *failure {
	_, lost := errors.AsType[*fdk.LostError](err)
	f := &failure{Message: err.Error(), Status: exitBadInput, Echo: lost || errors.Is(err, errDismissed)}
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
	network, closeNetwork, err := nats.open()
	if err != nil {
		return nil, runFailure(err) // the parent got in, so the flags are not at fault
	}
	defer closeNetwork()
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
	go sendReadings(ctx, &collector, parent)
	return j.run(cmd, network, nats.federation, observers{collector: &collector})
}

// sendReadings keeps the parent's progress line and metrics fresh, also while the federates wait.
func sendReadings(ctx context.Context, collector *metrics.Collector, parent *gob.Encoder) {
	for ticks := time.Tick(progressInterval); ; {
		select {
		case <-ticks:
			_ = parent.Encode(bulletin{Readings: collector.Readings()}) // a broken pipe shows on the input too
		case <-ctx.Done():
			return
		}
	}
}
