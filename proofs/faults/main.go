// Faults checks the checks. It puts plausible mistakes into a copy of the engine, one at a time, and
// shows which test catches each. It fails if one goes unnoticed, and changes no source file.
//
//	go run ./proofs/faults [PART OF A FAULT'S NAME]
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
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
	if failed, err := firstFailure(root); err != nil {
		return err
	} else if failed != "" {
		return fmt.Errorf("%s fails with no fault put in", failed)
	}
	missed := 0
	for _, f := range chosen {
		catcher, err := f.try(root)
		if err != nil {
			return fmt.Errorf("%s: %w", f.name, err)
		}
		if catcher == "" {
			catcher = "NOT CAUGHT"
			missed++
		}
		fmt.Printf("%-48s %s\n", f.name, catcher)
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

// try returns the first test that fails with the fault put in, if any does.
func (f fault) try(root string) (test string, err error) {
	text, err := f.apply(root)
	if err != nil {
		return "", err
	}
	dir, err := os.MkdirTemp("", "sddm-fault-")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(dir)

	faulty, overlay := filepath.Join(dir, "faulty.go"), filepath.Join(dir, "overlay.json")
	replacements, err := json.Marshal(struct{ Replace map[string]string }{map[string]string{filepath.Join(root, f.file): faulty}})
	if err := errors.Join(err, os.WriteFile(faulty, text, 0o600), os.WriteFile(overlay, replacements, 0o600)); err != nil {
		return "", err
	}
	return firstFailure(root, "-overlay", overlay)
}
