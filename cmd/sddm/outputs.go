package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/sddm/sddm/cmd/sddm/internal/atomicfile"
)

const standardOutput = "-"

// checkTable refuses a CSV output, or the report beside it, that would get in the way of another file.
func checkTable(flag, path string, json bool, report *reportFlags, inputs []string) error {
	switch {
	case path == standardOutput && json:
		return fmt.Errorf("--json and %s - cannot both have standard output: give %[1]s a file", flag)
	case path == standardOutput:
		return report.check(inputs)
	case path != "" && filepath.Clean(path) == filepath.Clean(report.path):
		return fmt.Errorf("%s and --report cannot both write %s", flag, path)
	}
	return errors.Join(checkOutput(path, inputs), report.check(inputs))
}

// checkOutput refuses an output file that has no folder to stand in, or would replace an input.
func checkOutput(path string, inputs []string) error {
	if path == "" {
		return nil
	}
	if folder, err := os.Stat(filepath.Dir(path)); err != nil || !folder.IsDir() {
		return fmt.Errorf("cannot write %s: there is no folder %s", path, filepath.Dir(path))
	}
	old, _ := os.Stat(path) // nil if it is new
	if old != nil && old.IsDir() {
		return fmt.Errorf("cannot write %s: it is a folder", path)
	}
	for _, input := range inputs {
		if read, _ := os.Stat(input); old != nil && read != nil && os.SameFile(old, read) {
			return fmt.Errorf("cannot write %s: it is the input", path)
		}
	}
	return nil
}

// writeTable writes to a file, to standard output, or for "" nowhere.
func writeTable(cmd *cobra.Command, path string, fill func(io.Writer) error) error {
	switch path {
	case "":
		return nil
	case standardOutput:
		out := bufio.NewWriter(cmd.OutOrStdout())
		return cmp.Or(fill(out), out.Flush())
	}
	return atomicfile.Write(path, fill)
}
