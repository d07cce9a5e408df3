package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/checkpoint"
	"github.com/sddm/sddm/fdk/natsnet"
	"github.com/sddm/sddm/workloads/replay"
)

const (
	bucketPrefix   = "nats:"
	defaultStretch = 10 // a run has this many stretches between checkpoints, unless told otherwise
)

// checkpointFlags say where and how often a replay is saved. They are sent to worker processes.
type checkpointFlags struct {
	Place    string // empty: nowhere
	Every    seconds
	Resume   bool
	Restarts int
}

func (f *checkpointFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.Place, "checkpoint", "", "save the whole federation in this `PLACE`: a folder, or nats:BUCKET for a JetStream object store")
	flags.Var(&f.Every, "checkpoint-every", "simulated time between checkpoints (default: a tenth of the run)")
	flags.BoolVar(&f.Resume, "resume", false, "go on from the last whole checkpoint, or from the start if there is none")
	flags.IntVar(&f.Restarts, "restarts", 0, "with --processes, resume up to `N` times when a worker dies")
}

func (f *checkpointFlags) check(cmd *cobra.Command, processes int, nats *natsFlags) error {
	given := cmd.Flags().Changed
	for _, name := range []string{"checkpoint", "checkpoint-every", "resume", "restarts"} {
		if given(name) && f.Place == "" {
			return fmt.Errorf("--%s needs a place: give --checkpoint a folder or nats:BUCKET", name)
		}
	}
	switch {
	case given("checkpoint-every") && f.Every == 0:
		return errors.New("--checkpoint-every must be above 0")
	case f.Restarts < 0:
		return errors.New("--restarts must not be negative")
	case f.Restarts > 0 && processes < 2:
		return errors.New("--restarts replaces worker processes, so it needs --processes 2 or more")
	case f.Place == bucketPrefix || strings.HasPrefix(f.Place, bucketPrefix+"/"):
		return errors.New("--checkpoint nats:BUCKET takes the name of a bucket; the server's URL goes in --nats")
	case strings.HasPrefix(f.Place, bucketPrefix) && !nats.hasServer():
		return errors.New("--checkpoint nats:BUCKET needs a server that outlasts the run: give --nats URL; sddm serve --store DIR offers one")
	case strings.HasPrefix(f.Place, bucketPrefix):
		return nats.requireNATS("--checkpoint nats:BUCKET")
	}
	return nil
}

// suit completes the flags once the length of the run is known.
func (f *checkpointFlags) suit(cmd *cobra.Command, plan *replay.Plan) {
	if f.Every == 0 {
		f.Every = seconds(max(plan.Period, (plan.Duration+defaultStretch-1)/defaultStretch))
	}
	if f.Place != "" && int64(f.Every) >= plan.Duration {
		fmt.Fprintf(cmd.ErrOrStderr(), "warning: the run ends at %v s, so with --checkpoint-every %v no checkpoint is taken\n", seconds(plan.Duration), f.Every)
	}
}

// open returns the zero Checkpoints if there is no place.
func (f *checkpointFlags) open(cmd *cobra.Command, network fdk.Transport, log *slog.Logger) (fdk.Checkpoints, error) {
	if f.Place == "" {
		return fdk.Checkpoints{}, nil
	}
	place, err := f.openPlace(cmd.Context(), network)
	if err != nil {
		return fdk.Checkpoints{}, fmt.Errorf("--checkpoint: %w", err)
	}
	return fdk.Checkpoints{Store: checkpoint.NewStore(place, log), Every: fdk.Time(f.Every), Resume: f.Resume}, nil
}

func (f *checkpointFlags) openPlace(ctx context.Context, network fdk.Transport) (checkpoint.Place, error) {
	bucket, onNATS := strings.CutPrefix(f.Place, bucketPrefix)
	if !onNATS {
		return checkpoint.Folder(f.Place)
	}
	return network.(*natsnet.Transport).Bucket(ctx, bucket) // check has chosen NATS
}

// replayFailure is runFailure for a run that may have been refused its place.
func replayFailure(err error) error {
	switch {
	case errors.Is(err, checkpoint.ErrExists):
		return fmt.Errorf("%w; --resume goes on from it, and another --checkpoint starts afresh", err)
	case errors.Is(err, checkpoint.ErrForeign):
		return fmt.Errorf("%w; resume with the trace and flags that it was made with, or give another --checkpoint", err)
	case errors.Is(err, checkpoint.ErrVersion):
		return err
	}
	return runFailure(err)
}
