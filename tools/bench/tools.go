//go:build unix

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
	"time"
)

// A program is named by its package in the repository.
type program string

const (
	sddm  program = "./cmd/sddm"
	plain program = "./tools/plain"
	walk  program = "./tools/walk"
	phold program = "./examples/phold"
)

// checkpointFlag names a place in the folder of one run.
const checkpointFlag = "--checkpoint=checkpoints"

// tools are the binaries to run, and a folder for them and their traces.
type tools struct {
	folder   string
	binaries map[program]string // by absolute path; what is missing is built at its first use
}

// A result is what one run printed and what it cost.
type result struct {
	Entities    int64   `json:"entities"`
	Federates   int64   `json:"federates"`
	Updates     int64   `json:"updates"`
	Deliveries  int64   `json:"deliveries"`
	Digest      string  `json:"digest"`
	ReportBytes int64   `json:"report_bytes"`
	RegionBytes int64   `json:"region_bytes"`
	WallSeconds float64 `json:"wall_seconds"`

	seconds float64 // of the whole process
	peakMiB float64 // of the process, or of its largest child
}

// runSeconds leaves out starting up, where the program says how long the rest took.
func (r result) runSeconds() float64 {
	if r.WallSeconds > 0 {
		return r.WallSeconds
	}
	return r.seconds
}

func (t *tools) binary(p program) (string, error) {
	if t.binaries[p] != "" {
		return t.binaries[p], nil
	}
	path := filepath.Join(t.folder, filepath.Base(string(p)))
	if out, err := exec.Command("go", "build", "-o", path, string(p)).CombinedOutput(); err != nil {
		return "", fmt.Errorf("building %s: %w\n%s", p, err, out)
	}
	t.binaries[p] = path
	return path, nil
}

func (t *tools) run(trial trial) (result, error) {
	binary, err := t.binary(trial.program)
	if err != nil {
		return result{}, err
	}
	input, err := t.input(trial.world)
	if err != nil {
		return result{}, err
	}
	cmd := exec.Command(binary, slices.Concat(trial.flags, input)...)
	if trial.program == sddm {
		cmd.Args = slices.Insert(cmd.Args, 1, "replay", "--json")
	}
	if cmd.Dir, err = os.MkdirTemp(t.folder, "run"); err != nil {
		return result{}, err
	}
	defer os.RemoveAll(cmd.Dir)
	return timeProcess(cmd, trial.program)
}

func timeProcess(cmd *exec.Cmd, p program) (r result, err error) {
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	start := time.Now()
	out, err := cmd.Output()
	r.seconds = time.Since(start).Seconds()
	if err != nil {
		return r, fmt.Errorf("%s: %w: %s", cmd, err, &stderr)
	}
	if p == phold {
		r.Digest = string(bytes.TrimSpace(out)) // its count of events and their checksum
	} else if err := json.Unmarshal(out, &r); err != nil {
		return r, fmt.Errorf("%s: %w", cmd, err)
	}
	r.peakMiB = float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1024
	if runtime.GOOS == "darwin" {
		r.peakMiB /= 1024 // bytes there, kibibytes elsewhere
	}
	return r, nil
}

// input returns the arguments that give a program a world, and writes its files at their first use.
func (t *tools) input(w world) ([]string, error) {
	if w == (world{}) {
		return nil, nil
	}
	folder := filepath.Join(t.folder, fmt.Sprint(w.entities, "-", w.side, "-", w.step, "-", w.pause, "-", w.seconds))
	args := []string{
		fmt.Sprint("--visibility=", w.visibility), fmt.Sprint("--duration=", w.seconds),
		filepath.Join(folder, "nodes.in"), filepath.Join(folder, "mobility.in"),
	}
	if _, err := os.Stat(folder); err == nil {
		return args, nil
	}
	binary, err := t.binary(walk)
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(binary, "-out", folder, fmt.Sprint("-entities=", w.entities), fmt.Sprint("-side=", w.side),
		fmt.Sprint("-step=", w.step), fmt.Sprint("-interval=", w.pause), fmt.Sprint("-duration=", w.seconds))
	if out, err := cmd.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("%s: %w: %s", cmd, err, out)
	}
	return args, nil
}
