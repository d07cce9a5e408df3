package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os/exec"
	"slices"
	"strings"
)

// suites are arguments for go test. They run on one thread, so a fault is caught every time or never.
var suites = [][]string{
	{"./proofs", "-run", "^Test(Lemma|Theorem|TheOrder|AGroup)", "-rapid.shrinktime=0"},
	{"./proofs/simulator", "-shrink=false"},
}

// firstFailure returns the name of the first test that fails, or "" if all pass.
func firstFailure(root string, buildFlags ...string) (test string, err error) {
	for _, suite := range suites {
		cmd := exec.Command("go", slices.Concat([]string{"test", "-json", "-failfast", "-vet=off"}, buildFlags, suite)...)
		cmd.Dir = root
		if out, err := cmd.CombinedOutput(); err != nil {
			return failedTest(out, err)
		}
	}
	return "", nil
}

// failedTest reads the output of a go test -json that has failed. If no test is to blame, as when
// the code does not compile, that is an error and no catch.
func failedTest(out []byte, exit error) (string, error) {
	var text strings.Builder
	for line := range bytes.Lines(out) {
		var event struct{ Action, Test, Output string }
		if json.Unmarshal(line, &event) != nil {
			event.Output = string(line)
		}
		if event.Action == "fail" && event.Test != "" {
			return event.Test, nil
		}
		text.WriteString(event.Output)
	}
	return "", fmt.Errorf("go test: %w, but no test failed:\n%s", exit, &text)
}
