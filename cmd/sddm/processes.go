package main

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/sddm/sddm/workloads/replay"
)

// A worker is a child process that runs some of the federates.
type worker struct {
	job       job
	process   *exec.Cmd
	input     io.WriteCloser
	orders    *gob.Encoder
	bulletins *gob.Decoder
	last      bulletin
	ended     time.Time // when last came
	dismissed func() bool
}

// superviseWorkers is runWorkers, started again from the last checkpoint when a worker is lost, as
// often as the job allows.
func superviseWorkers(cmd *cobra.Command, whole job, processes int, nats *natsFlags, m monitors) ([]replay.Outcome, error) {
	whole.Plan = whole.Plan.Only(whole.Federates) // which hashes the trace once, for all workers
	for restart := 1; ; restart++ {
		outcomes, err := runWorkers(cmd, whole, processes, nats, m)
		cause, failed := errors.AsType[*failure](err)
		if !failed || !cause.Lost || restart > whole.Checkpoints.Restarts || cmd.Context().Err() != nil {
			return outcomes, err
		}
		fmt.Fprintf(cmd.ErrOrStderr(), "warning: %v; restart %d of %d\n", err, restart, whole.Checkpoints.Restarts)
		whole.Checkpoints.Resume = true
	}
}

// runWorkers shares a job among child processes, and returns their outcomes in federate order.
func runWorkers(cmd *cobra.Command, whole job, processes int, nats *natsFlags, m monitors) ([]replay.Outcome, error) {
	ctx, cancel := context.WithCancel(cmd.Context())
	var workers []*worker
	defer func() {
		cancel()
		for _, w := range workers {
			_ = w.process.Wait() // its last bulletin says how it ended
		}
	}()
	for i := range processes {
		w := &worker{job: whole, dismissed: func() bool { return ctx.Err() != nil }}
		n := len(whole.Federates)
		w.job.Federates = whole.Federates[i*n/processes : (i+1)*n/processes]
		w.job.Plan = whole.Plan.Only(w.job.Federates)
		if err := w.start(ctx, nats, processes, cmd.ErrOrStderr()); err != nil {
			return nil, runFailure(fmt.Errorf("cannot start a worker process: %w", err))
		}
		workers = append(workers, w)
	}
	var running sync.WaitGroup
	for _, w := range workers {
		running.Go(func() { order(w, w.job) })
	}
	running.Wait()
	if slices.ContainsFunc(workers, (*worker).failed) {
		return gather(workers)
	}
	for _, w := range workers {
		running.Go(func() {
			for order(w, true); w.last.Outcomes == nil && !w.failed(); w.listen() {
				m.collector.Relay(w.last.Readings)
				if w == workers[0] {
					m.progress(w.last.Now, whole.Plan.Duration)
				}
			}
			if w.failed() { // a worker that had not yet met this one would wait for it for ever
				time.AfterFunc(w.last.Failure.dismissalDelay(), cancel)
			}
		})
	}
	running.Wait()
	return gather(workers)
}

func (w *worker) start(ctx context.Context, nats *natsFlags, processes int, stderr io.Writer) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	w.process = exec.CommandContext(ctx, self, append([]string{"replay-worker"}, nats.childArgs()...)...)
	// Idle threads spin, so workers that share cores must not each take them all.
	threads := "GOMAXPROCS=" + strconv.Itoa(max(1, runtime.GOMAXPROCS(0)/processes))
	w.process.Env, w.process.Stderr = append(nats.childEnv(), threads), stderr
	if w.input, err = w.process.StdinPipe(); err != nil {
		return err
	}
	// Closing its input first lets a worker tell federates elsewhere why it goes.
	w.process.Cancel, w.process.WaitDelay = w.input.Close, 2*graceTime
	output, err := w.process.StdoutPipe()
	if err != nil {
		return err
	}
	w.orders, w.bulletins = gob.NewEncoder(w.input), gob.NewDecoder(output)
	return w.process.Start()
}

// order sends the worker its job, or the word to begin, and waits for its next bulletin.
func order[T job | bool](w *worker, value T) {
	_ = w.orders.Encode(value) // a worker that has died is noticed by listening
	w.listen()
}

func (w *worker) listen() {
	if w.last = (bulletin{}); w.bulletins.Decode(&w.last) != nil {
		w.last.Failure = &failure{Message: "the process of federates " + listed(w.job.Federates) + " was lost", Status: exitFailed, Echo: w.dismissed(), Lost: true}
	}
	w.ended = time.Now()
}

func (w *worker) failed() bool { return w.last.Failure != nil }

// listed leaves out the middle of a long list.
func listed(federates []int) string {
	const most = 8
	if len(federates) <= most {
		return fmt.Sprint(federates)
	}
	return fmt.Sprintf("[%d ... %d]", federates[0], federates[len(federates)-1])
}

// gather returns the outcomes, or else the first failure, passing over echoes if there is another.
func gather(workers []*worker) (outcomes []replay.Outcome, err error) {
	failed := slices.DeleteFunc(slices.Clone(workers), func(w *worker) bool { return !w.failed() })
	if causes := slices.DeleteFunc(slices.Clone(failed), func(w *worker) bool { return w.last.Failure.Echo }); len(causes) > 0 {
		failed = causes
	}
	if len(failed) > 0 {
		first := slices.MinFunc(failed, func(a, b *worker) int { return a.ended.Compare(b.ended) }).last.Failure
		return nil, statusError{first, first.Status}
	}
	for _, w := range workers {
		outcomes = append(outcomes, w.last.Outcomes...)
	}
	return outcomes, nil
}
