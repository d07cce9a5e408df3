package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// A case has files, flags, the counts that they must give, and a word that a warning or a refusal
// must hold. Counts or word may be "-". Where it has both, the counts are what is asked for here.
func TestAwkwardTraces(t *testing.T) {
	t.Parallel()
	const folder = "testdata/awkward/"
	cases := strings.Split(strings.TrimSpace(readText(t, folder+"cases.tsv")), "\n")[1:]
	require.NotEmpty(t, cases)
	for _, line := range cases {
		c := strings.Split(line, "\t")
		files, flags, counts, word := folder+strings.ReplaceAll(c[0], " ", " "+folder), c[1], c[2], c[3]
		t.Run(c[0], func(t *testing.T) {
			run := sddm(t, "replay --json --verify "+files+" "+flags)
			if counts == "-" {
				require.Contains(t, run.stderr, word)
				return
			}
			s := run.summary(t)
			require.Equal(t, counts, fmt.Sprintf("%d/%d", s.Updates, s.Deliveries))
		})
	}
}

func TestTraceFlagsAreChecked(t *testing.T) {
	for flag, message := range map[string]string{
		"--max-gap=0": "--max-gap must be above 0", "--max-speed=-1": "--max-speed must be above 0", "--max-speed=NaN": "--max-speed must be",
		"--time-unit=0ms": "unknown --time-unit", "--length-unit=rod": "unknown --length-unit", "--angle-unit=gon": "unknown --angle-unit",
	} {
		_, _, err := executeAlone(t, newInspectCommand(), "0 (1, 2)\n", "-", flag)
		require.ErrorContains(t, err, message)
	}
}
