//go:build unix

package main

import (
	"fmt"
	"io"
	"os/exec"
	"regexp"
)

// A growthCase is one of those in package fdk's BenchmarkGrowth, which measures both of its sizes.
type growthCase struct{ id, name, againstName string }

func growthCases() []growthCase {
	return []growthCase{
		{"federates", "256 federates that each watch a neighbour, processor time", "64"},
		{"token-ring", "a token round a ring of 64 federates, processor time", "16"},
	}
}

var growthMetric = regexp.MustCompile(`(\S+) growth\b`)

// print adds the case's line to the table of ratios.
func (c growthCase) print(w io.Writer, builds, repeats int) error {
	cmd := exec.Command("go", "test", "./fdk", "-run=^$", "-bench=Growth/^"+c.id+"$", fmt.Sprintf("-benchtime=%dx", repeats))
	out, err := cmd.CombinedOutput()
	if err != nil {
		return fmt.Errorf("%s: %w\n%s", cmd, err, out)
	}
	ratio := growthMetric.FindSubmatch(out)
	if ratio == nil {
		return fmt.Errorf("%s reported no growth:\n%s", cmd, out)
	}
	printLine(w, []string{c.name, c.againstName, string(ratio[1])}, builds-1)
	return nil
}
