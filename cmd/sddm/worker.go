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
	"github.com/sddm/sddm/workloads/replay"
)

// A job is the part of a replay that one process runs.
type job struct {
	Plan      *replay.Plan
	Federates []int
	Engine    engine
	Record    bool
}

func (j *job) run(cmd *cobra.Command, network fdk.Transport, federation string, progress func(now, duration int64)) ([]replay.Outcome, error) {
	return j.Plan.Run(cmd.Context(), replay.Options{
		Transport: j.Engine.transport(network), Federation: federation, Only: j.Federates, Record: j.Record,
		Federate: j.Engine.options(cmd.ErrOrStderr()), Progress: progress,
	})
}

// A bulletin is what a worker tells its parent: that it is ready, how far it is, or how it ended.
type bulletin struct {
	Now      int64
	Outcomes []replay.Outcome
	Failure  string
	Echo     bool // the failure is only that of another federate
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
				_, echo := errors.AsType[*fdk.LostError](err)
				return parent.Encode(bulletin{Failure: err.Error(), Echo: echo})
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
		return nil, err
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
		cancel(errors.New("its parent process has gone"))
		time.Sleep(graceTime)
		os.Exit(exitFailed)
	}()
	told := time.Now()
	return j.run(cmd, network, nats.federation, func(now, _ int64) {
		if time.Since(told) >= progressInterval {
			told = time.Now()
			_ = parent.Encode(bulletin{Now: now}) // a broken pipe shows on the input too
		}
	})
}
