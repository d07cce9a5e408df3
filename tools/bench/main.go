//go:build unix

// Command bench measures sddm against the yardstick tools/plain, and against itself with other
// settings. The two sides of a row take turns, so that their ratio holds even on a machine whose
// speed drifts. Run it from the repository's root:
//
//	go run ./tools/bench [-run REGEXP] [-repeats N] [-release BINARY] [PLAIN]
//
// It prints three Markdown tables of medians: ratios, seconds and peak memory. PLAIN is another
// binary of the yardstick, with one of tools/walk beside it.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
)

func main() {
	log.SetFlags(0)
	filter := flag.String("run", "", "measure only the rows whose names match this regular expression")
	repeats := flag.Int("repeats", 3, "pairs of runs for each row; quick rows get five times as many")
	ours := flag.String("sddm", "", "the binary to measure (default: build ./cmd/sddm)")
	release := flag.String("release", "", "a second binary, measured beside it on the rows that the first release can run")
	flag.Parse()
	if err := run(*filter, *repeats, *ours, *release); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(filter string, repeats int, ours, release string) error {
	if repeats < 1 || flag.NArg() > 1 {
		return errors.New("usage: bench [-run REGEXP] [-repeats N] [-release BINARY] [PLAIN], with N at least 1")
	}
	chosen, err := choose(filter)
	if err != nil {
		return err
	}
	folder, err := os.MkdirTemp("", "sddm-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	builds, err := prepare(folder, ours, release, flag.Arg(0))
	if err != nil {
		return err
	}
	return measureAll(chosen, builds, repeats)
}

func choose(filter string) ([]row, error) {
	pattern, err := regexp.Compile(filter)
	if err != nil {
		return nil, err
	}
	chosen := slices.DeleteFunc(rows(), func(r row) bool { return !pattern.MatchString(r.name) })
	if len(chosen) == 0 {
		return nil, fmt.Errorf("no row matches %q", filter)
	}
	return chosen, nil
}

// prepare returns our tools and, given a release, the same with that in the place of sddm.
func prepare(folder, ours, release, yardstick string) (builds []*tools, err error) {
	for _, path := range []*string{&ours, &release, &yardstick} {
		if *path == "" {
			continue
		}
		// Each run has a working folder of its own.
		if *path, err = filepath.Abs(*path); err != nil {
			return nil, err
		}
	}
	binaries := map[program]string{sddm: ours, plain: yardstick}
	if yardstick != "" {
		binaries[walk] = filepath.Join(filepath.Dir(yardstick), "walk")
	}
	builds = []*tools{{folder, binaries}}
	if release != "" {
		builds = append(builds, &tools{folder, maps.Clone(binaries)})
		builds[1].binaries[sddm] = release
	}
	return builds, nil
}

// measureAll prints each ratio as soon as it is known. A row that fails does not cost the others.
func measureAll(chosen []row, builds []*tools, repeats int) error {
	var measured []measurement
	var failures []error
	ratios.printHead(os.Stdout, len(builds))
	for _, r := range chosen {
		m, err := measure(r, builds, repeats)
		if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", r.name, err))
			continue
		}
		ratios.printRow(os.Stdout, len(builds), m)
		measured = append(measured, m)
	}
	for _, t := range []table{times, memory} {
		t.printHead(os.Stdout, len(builds))
		for _, m := range measured {
			t.printRow(os.Stdout, len(builds), m)
		}
	}
	return errors.Join(failures...)
}
