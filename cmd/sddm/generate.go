package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sddm/sddm/cmd/sddm/internal/atomicfile"
	"github.com/sddm/sddm/workloads/synthetic"
)

func newGenerateCommand() *cobra.Command {
	var (
		name, dir string
		entities  int
		seed      uint64
		duration  seconds
	)
	cmd := &cobra.Command{
		Use:   "generate",
		Short: "Write a built-in workload as nodes.in and mobility.in",
		Long: `Write a built-in workload as nodes.in and mobility.in, and print the command
that replays them. The same flags always give the same files.

Workloads:
` + describeWorkloads(),
		Example: `  sddm generate --workload churn --out churn
  sddm generate --workload large --entities 20000 --seed 7 --duration 10m --out walk`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			w, err := synthetic.Named(name)
			if err != nil {
				return err
			}
			if w.Seed = seed; cmd.Flags().Changed("entities") {
				w.Entities = entities
			}
			if cmd.Flags().Changed("duration") {
				w.Duration = int64(duration)
			}
			return generateFiles(cmd, w, dir)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&name, "workload", "thesis-medium", "the workload's `NAME`")
	flags.IntVar(&entities, "entities", 0, "make `N` entities (default: the workload's)")
	flags.Uint64Var(&seed, "seed", 1, "random `SEED`")
	flags.Var(&duration, "duration", "length of the trace (default: the workload's)")
	flags.StringVar(&dir, "out", ".", "write to this `DIR`, making it if need be")
	return cmd
}

func describeWorkloads() string {
	var lines []string
	for _, name := range synthetic.Names() {
		w, _ := synthetic.Named(name) // cannot fail for a listed name
		lines = append(lines, fmt.Sprintf("  %-14s %s", name, w.About))
	}
	return strings.Join(lines, "\n")
}

func generateFiles(cmd *cobra.Command, w synthetic.Workload, dir string) error {
	if err := w.Validate(); err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return fmt.Errorf("cannot make the --out folder: %w", err)
	}
	t := w.Trace()
	records := 0
	for i := range t.Tracks {
		records += len(t.Tracks[i].Fixes)
	}
	nodes, mobility := filepath.Join(dir, "nodes.in"), filepath.Join(dir, "mobility.in")
	watch := recordWatch{ctx: cmd.Context(), bar: newProgress(cmd.ErrOrStderr(), "writing"), total: int64(records)}
	// Nested, so that neither file of an old pair is replaced until both new ones are written.
	err := atomicfile.Write(mobility, func(out io.Writer) error {
		if err := synthetic.WriteMobility(watch.over(out), t); err != nil {
			return err
		}
		return atomicfile.Write(nodes, func(out io.Writer) error { return synthetic.WriteNodes(watch.over(out), t) })
	})
	watch.bar.finish()
	if err != nil {
		return err
	}

	replay := shellLine("sddm", "replay", nodes, mobility, "--federates", strconv.Itoa(w.Federates),
		"--period", seconds(w.Period).String(), "--duration", seconds(w.Duration).String(),
		"--diagonal", metres(w.Diagonal).String(), "--visibility", metres(w.Visibility).String())
	if w.Teams {
		replay += "\nThe files hold no teams, so there every entity sees every other in range."
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s: %s\nWrote %d entities and %d moves. To replay them:\n  %s\n",
		w.Name, w.About, w.Entities, records-w.Entities, replay)
	return err
}

// A recordWatch shows how many lines have been written, and fails once the user interrupts.
type recordWatch struct {
	ctx         context.Context
	bar         *progress
	out         io.Writer
	done, total int64
}

func (r *recordWatch) over(out io.Writer) io.Writer {
	r.out = out
	return r
}

func (r *recordWatch) Write(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	r.done += int64(bytes.Count(p, []byte{'\n'}))
	r.bar.set(r.done, r.total)
	return r.out.Write(p)
}
