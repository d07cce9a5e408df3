//go:build unix

package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
	"time"

	"github.com/sddm/sddm/workloads/replay"
	"github.com/sddm/sddm/workloads/synthetic"
	"github.com/sddm/sddm/workloads/trace"
)

// A run with this flag is timed from its first call to its last grant, and others as a whole process.
const processes = "--processes=8"

// tools are the programs to run, and a folder for their traces.
type tools struct{ sddm, plain, folder string }

type result struct {
	Updates     int64   `json:"updates"`
	Deliveries  int64   `json:"deliveries"`
	WallSeconds float64 `json:"wall_seconds"`
	seconds     float64
	peakMiB     float64
}

func (t *tools) time(run trial) (result, error) {
	files, err := t.trace(run.world)
	if err != nil {
		return result{}, err
	}
	shared := []string{fmt.Sprint("--visibility=", run.world.visibility), fmt.Sprint("--duration=", run.world.seconds)}
	switch {
	case !run.yardstick:
		return timeProcess(t.sddm, slices.Concat([]string{"replay", "--json"}, shared, run.flags, files))
	case t.plain != "":
		return timeProcess(t.plain, slices.Concat(shared, files))
	}
	return timeOracle(run.world, files)
}

func timeProcess(program string, args []string) (r result, err error) {
	var stderr bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Stderr = &stderr
	start := time.Now()
	out, err := cmd.Output()
	if r.seconds = time.Since(start).Seconds(); err != nil {
		return r, fmt.Errorf("%s: %w: %s", cmd, err, &stderr)
	}
	if err := json.Unmarshal(out, &r); err != nil {
		return r, fmt.Errorf("%s: %w", cmd, err)
	}
	if slices.Contains(args, processes) {
		r.seconds = r.WallSeconds
	}
	if r.peakMiB = float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1024; runtime.GOOS == "darwin" {
		r.peakMiB /= 1024 // bytes there, kibibytes elsewhere
	}
	return r, nil
}

func timeOracle(w world, files []string) (result, error) {
	start := time.Now()
	t, err := trace.Load(context.Background(), files, trace.Options{})
	if err != nil {
		return result{}, err
	}
	plan, err := replay.NewPlan(t, replay.Settings{
		Federates: 8, Period: 30e6, Lookahead: 30e6, Duration: int64(w.seconds) * 1e6, Diagonal: 1000, Visibility: float64(w.visibility),
	})
	if err == nil {
		_, err = plan.Verify(context.Background(), nil, nil) // it works out what is due, with nothing to compare
	}
	return result{seconds: time.Since(start).Seconds()}, err
}

// trace returns the files of a world, and writes them if this is their first use.
func (t *tools) trace(w world) ([]string, error) {
	folder := filepath.Join(t.folder, fmt.Sprint(w.entities, "-", w.side, "-", w.step, "-", w.seconds))
	files := []string{filepath.Join(folder, "nodes.in"), filepath.Join(folder, "mobility.in")}
	if _, err := os.Stat(folder); err == nil {
		return files, nil
	}
	if t.plain == "" {
		return files, generate(w, folder, files)
	}
	walk := exec.Command(filepath.Join(filepath.Dir(t.plain), "walk"), "-out", folder,
		fmt.Sprint("-entities=", w.entities), fmt.Sprint("-side=", w.side), fmt.Sprint("-step=", w.step),
		fmt.Sprint("-interval=", w.pause), fmt.Sprint("-duration=", w.seconds))
	if out, err := walk.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("%s: %w: %s", walk, err, out)
	}
	return files, nil
}

func generate(w world, folder string, files []string) error {
	workload, err := synthetic.Named(w.workload)
	if err != nil {
		return err
	}
	workload.Entities, workload.Side, workload.Duration = w.entities, float64(w.side), int64(w.seconds)*1e6
	t := workload.Trace()
	var nodes, mobility bytes.Buffer
	return cmp.Or(os.Mkdir(folder, 0o777), synthetic.WriteNodes(&nodes, t), synthetic.WriteMobility(&mobility, t),
		os.WriteFile(files[0], nodes.Bytes(), 0o666), os.WriteFile(files[1], mobility.Bytes(), 0o666))
}
