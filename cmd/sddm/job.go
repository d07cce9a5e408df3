package main

import (
	"github.com/spf13/cobra"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/metrics"
	"github.com/sddm/sddm/workloads/replay"
)

// A job is the part of a replay that one process runs.
type job struct {
	Plan        *replay.Plan
	Federates   []int
	Engine      engine
	Checkpoints checkpointFlags
	Pace        float64
	Record      bool
	Metrics     bool // whether anybody will ask for them
}

// monitors follow a job while it runs.
type monitors struct {
	collector *metrics.Collector // only needed if the job has Metrics
	progress  func(now, duration int64)
}

// run returns an error that has its exit status.
func (j *job) run(cmd *cobra.Command, network fdk.Transport, federation string, m monitors) (outcomes []replay.Outcome, err error) {
	o := replay.Options{
		Transport: j.Engine.transport(network), Federation: federation, Only: j.Federates, Record: j.Record,
		Federate: j.Engine.options(cmd.ErrOrStderr()), Pace: j.Pace, Progress: m.progress,
	}
	if j.Metrics {
		o.Joined = m.collector.Watch
	}
	if o.Checkpoints, err = j.Checkpoints.open(cmd, network, j.Engine.logger(cmd.ErrOrStderr())); err != nil {
		return nil, err
	}
	prepareHeap(j.Plan, len(j.Federates))
	if outcomes, err = j.Plan.Run(cmd.Context(), o); err != nil {
		return nil, replayFailure(err)
	}
	return outcomes, nil
}
