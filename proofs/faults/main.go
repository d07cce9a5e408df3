// Faults checks the checks. It puts plausible mistakes into a copy of the engine, switches on one at a time,
// and shows which test catches each. It fails if one goes unnoticed, and changes no source file.
//
//	go run ./proofs/faults [PART OF A FAULT'S NAME]
package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
)

func main() {
	if err := run(strings.Join(os.Args[1:], " ")); err != nil {
		fmt.Fprintln(os.Stderr, "faults:", err)
		os.Exit(1)
	}
}

func run(only string) error {
	chosen := slices.DeleteFunc(slices.Clone(faults), func(f fault) bool { return !strings.Contains(f.name, only) })
	if len(chosen) == 0 {
		return fmt.Errorf("no fault has %q in its name", only)
	}
	root, err := moduleRoot()
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "sddm-faults-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	b := build{root, dir}
	if err := b.compile(faults); err != nil { // all of them, so that the build cache serves any choice
		return err
	}
	return b.tryEach(chosen)
}

func (b build) tryEach(chosen []fault) error {
	if failed, err := b.try(fault{}); err != nil {
		return err
	} else if failed != "" {
		return fmt.Errorf("%s fails with no fault put in", failed)
	}
	missed := 0
	for _, f := range chosen {
		catcher, err := b.try(f)
		if err != nil {
			return fmt.Errorf("%s: %w", f.name, err)
		}
		if catcher == "" {
			catcher = "NOT CAUGHT"
			missed++
		}
		fmt.Printf("%-54s %s\n", f.name, catcher)
	}
	if missed > 0 {
		return fmt.Errorf("%d of %d faults were not caught", missed, len(chosen))
	}
	fmt.Printf("all %d caught\n", len(chosen))
	return nil
}

func moduleRoot() (string, error) {
	out, err := exec.Command("go", "list", "-f", "{{.Module.Dir}}", "github.com/sddm/sddm/proofs").Output()
	if err != nil {
		return "", errors.Join(errors.New("run this within the sddm module"), err)
	}
	return strings.TrimSpace(string(out)), nil
}
