//go:build unix

// Command bench measures sddm against the yardstick tools/plain, and against itself with other
// settings. The two sides of a row take turns, so that their ratio holds even on a machine whose
// speed drifts. Run it from the repository's root:
//
//	go run ./tools/bench [-list] [-run REGEXP] [-repeats N] [-sddm BINARY] [-release BINARY] [PLAIN]
//
// It prints Markdown tables of medians, one for each unit. PLAIN is another binary of the yardstick,
// with one of tools/walk beside it.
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

type options struct {
	list          bool
	filter        string
	repeats       int
	ours, release string
}

func main() {
	log.SetFlags(0)
	var o options
	flag.BoolVar(&o.list, "list", false, "print the names of the rows, and measure nothing")
	flag.StringVar(&o.filter, "run", "", "measure only the rows whose names match this regular expression")
	flag.IntVar(&o.repeats, "repeats", 3, "rounds for each row; a quick row gets up to five times as many")
	flag.StringVar(&o.ours, "sddm", "", "the binary to measure (default: build ./cmd/sddm)")
	flag.StringVar(&o.release, "release", "", "a second binary, measured beside it on the rows that the first release can run")
	flag.Parse()
	if err := run(o); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(o options) error {
	if o.repeats < 1 || flag.NArg() > 1 {
		return errors.New("usage: bench [flags] [PLAIN], with -repeats at least 1; see -help")
	}
	chosen, err := choose(o.filter)
	if err != nil {
		return err
	}
	if o.list {
		for _, r := range chosen.rows {
			fmt.Println(r.name)
		}
		for _, c := range chosen.growth {
			fmt.Println(c.name)
		}
		return nil
	}
	folder, err := os.MkdirTemp("", "sddm-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	builds, err := prepare(folder, o.ours, o.release, flag.Arg(0))
	if err != nil {
		return err
	}
	return measureAll(chosen, builds, o.repeats)
}

// A choice is what is to be measured.
type choice struct {
	rows   []row
	growth []growthCase
}

func choose(filter string) (choice, error) {
	pattern, err := regexp.Compile(filter)
	if err != nil {
		return choice{}, err
	}
	chosen := choice{
		slices.DeleteFunc(rows(), func(r row) bool { return !pattern.MatchString(r.name) }),
		slices.DeleteFunc(growthCases(), func(c growthCase) bool { return !pattern.MatchString(c.name) }),
	}
	if len(chosen.rows)+len(chosen.growth) == 0 {
		return chosen, fmt.Errorf("no row matches %q", filter)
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
		if _, err := os.Stat(*path); err != nil {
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
func measureAll(chosen choice, builds []*tools, repeats int) error {
	var measured []measurement
	var failures []error
	ratios.printHead(os.Stdout, len(builds))
	for _, r := range chosen.rows {
		m, err := measureOnce(r, measured, builds, repeats)
		if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", r.name, err))
			continue
		}
		ratios.printRow(os.Stdout, len(builds), m)
		measured = append(measured, m)
	}
	for _, c := range chosen.growth {
		failures = append(failures, c.print(os.Stdout, len(builds), repeats))
	}
	for _, t := range []*table{times, runTimes, memory, controlTraffic} {
		t.print(os.Stdout, slices.DeleteFunc(slices.Clone(measured), func(m measurement) bool { return !m.standsIn(t) }))
	}
	return errors.Join(failures...)
}
