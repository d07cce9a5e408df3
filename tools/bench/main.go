//go:build unix

// Command bench measures sddm against a yardstick. Runs of the two sides take turns, so that the
// ratio holds even on a machine whose speed drifts. Run it from the repository's root:
//
//	go run ./tools/bench [-run REGEXP] [-repeats N] [PLAIN]
//
// PLAIN is the yardstick: a program that works out the same deliveries on one thread. Traces come
// from the program walk in the same folder. Without PLAIN, the yardstick is the oracle, and traces
// come from the built-in workloads.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
)

func main() {
	log.SetFlags(0)
	filter := flag.String("run", "", "measure only the rows that match this regular expression")
	repeats := flag.Int("repeats", 3, "pairs of runs for each row; quick rows get five times as many")
	sddm := flag.String("sddm", "", "the binary to measure (default: build ./cmd/sddm)")
	flag.Parse()
	if err := run(*filter, *repeats, &tools{sddm: *sddm, plain: flag.Arg(0)}); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(filter string, repeats int, t *tools) error {
	chosen, err := regexp.Compile(filter)
	if err != nil {
		return err
	}
	if repeats < 1 || flag.NArg() > 1 {
		return errors.New("usage: bench [-run REGEXP] [-repeats N] [PLAIN], with N at least 1")
	}
	if t.folder, err = os.MkdirTemp("", "sddm-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(t.folder)
	if t.sddm == "" {
		t.sddm = filepath.Join(t.folder, "sddm")
		if out, err := exec.Command("go", "build", "-o", t.sddm, "./cmd/sddm").CombinedOutput(); err != nil {
			return fmt.Errorf("building ./cmd/sddm: %w\n%s", err, out)
		}
	}
	fmt.Println("| Measured | Seconds | Against | Seconds | Ratio | Peak MiB |\n|---|--:|---|--:|--:|--:|")
	for _, c := range comparisons() {
		if chosen.MatchString(c.name) {
			if err := c.measure(t, repeats); err != nil {
				return fmt.Errorf("%s: %w", c.name, err)
			}
		}
	}
	return nil
}

// measure prints one row: medians of the times, of the ratios within each pair, and of the memory.
func (c comparison) measure(t *tools, repeats int) error {
	var ours, theirs, ratios, memory []float64
	for pair := 0; pair < repeats || pair < 5*repeats && ours[0]+theirs[0] < 1; pair++ {
		a, err := t.time(c.ours)
		if err != nil {
			return err
		}
		b, err := t.time(c.against)
		if err != nil {
			return err
		}
		if c.against.yardstick && t.plain != "" && a.Deliveries != b.Deliveries {
			return fmt.Errorf("%d deliveries, but the yardstick has %d", a.Deliveries, b.Deliveries)
		}
		ours, theirs, memory = append(ours, a.seconds), append(theirs, b.seconds), append(memory, a.peakMiB)
		ratios = append(ratios, c.cost(a)/c.cost(b))
	}
	against := c.againstName
	if c.against.yardstick && t.plain == "" {
		against = "the oracle"
	}
	_, err := fmt.Printf("| %s | %.3f | %s | %.3f | %.2f | %.0f |\n", c.name, median(ours), against, median(theirs), median(ratios), median(memory))
	return err
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}
