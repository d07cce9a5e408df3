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
}

// runWorkers shares a job among child processes, and returns their outcomes in federate order.
func runWorkers(cmd *cobra.Command, whole job, processes int, nats *natsFlags, progress func(now, duration int64)) ([]replay.Outcome, error) {
	ctx, cancel := context.WithCancel(cmd.Context())
	var workers []*worker
	defer func() {
		cancel()
		for _, w := range workers {
			_ = w.process.Wait() // its last bulletin says how it ended
		}
	}()
	for i := range processes {
		w := &worker{job: whole}
		n := len(whole.Federates)
		w.job.Federates = whole.Federates[i*n/processes : (i+1)*n/processes]
		w.job.Plan = whole.Plan.Only(w.job.Federates)
		if err := w.start(ctx, nats, processes, cmd.ErrOrStderr()); err != nil {
			return nil, fmt.Errorf("cannot start a worker process: %w", err)
		}
		workers = append(workers, w)
	}
	for _, w := range workers {
		if order(w, w.job); w.last.Failure != "" {
			return nil, errors.New(w.last.Failure)
		}
	}
	var running sync.WaitGroup
	for _, w := range workers {
		running.Go(func() {
			for order(w, true); w.last.Outcomes == nil && w.last.Failure == ""; w.listen() {
				if w == workers[0] {
					progress(w.last.Now, whole.Plan.Duration)
				}
			}
			if w.last.Failure != "" && !w.last.Echo {
				cancel()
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
		w.last.Failure = fmt.Sprintf("the process of federates %v was lost", w.job.Federates)
	}
	w.ended = time.Now()
}

// gather returns the outcomes, or the first failure that was not the echo of another.
func gather(workers []*worker) (outcomes []replay.Outcome, err error) {
	failed := slices.DeleteFunc(slices.Clone(workers), func(w *worker) bool { return w.last.Failure == "" })
	if causes := slices.DeleteFunc(slices.Clone(failed), func(w *worker) bool { return w.last.Echo }); len(causes) > 0 {
		failed = causes
	}
	if len(failed) > 0 {
		return nil, errors.New(slices.MinFunc(failed, func(a, b *worker) int { return a.ended.Compare(b.ended) }).last.Failure)
	}
	for _, w := range workers {
		outcomes = append(outcomes, w.last.Outcomes...)
	}
	return outcomes, nil
}
