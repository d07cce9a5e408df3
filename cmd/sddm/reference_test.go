package main

import (
	"encoding/csv"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// reference returns a folder of the material that lies beside the repository, or skips the test.
func reference(t *testing.T, name string) string {
	path := filepath.Join("../../../shared", name)
	if _, err := os.Stat(path); err != nil {
		t.Skip("the reference material is absent")
	}
	return path
}

func TestDeliveriesEqualThoseOfTheSingleThreadedYardstick(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	output, err := exec.CommandContext(t.Context(), "go", "build", "-C", repository, "-buildvcs=false", "-o", dir, "./tools/plain", "./tools/walk").CombinedOutput()
	require.NoError(t, err, "%s", output)
	nodes, mobility, want, got := dir+"/nodes.in", dir+"/mobility.in", dir+"/want.csv", dir+"/got.csv"
	program := func(name, line string, rest ...string) {
		spawnProgram(t, filepath.Join(dir, name), arguments(line, rest...)...).wait().requireStatus(t, 0)
	}

	for _, c := range []struct{ walk, rules string }{
		{"-entities 160 -duration 2400", "--federates 7 --duration 2400 --visibility 3000"},
		{"-entities 101 -duration 600 -interval 30 -step 1000 -side 15000 -seed 2", "--federates 3 --duration 600 --visibility 500"},
		{"-entities 47 -duration 300 -interval 20 -step 500 -side 9000 -seed 3", "--federates 13 --duration 300 --period 7.5 --diagonal 1 --visibility 1500"},
	} {
		program("walk", c.walk, "-out", dir)
		program("plain", c.rules, "-deliveries", want, nodes, mobility)
		require.Greater(t, strings.Count(readText(t, want), "\n"), 1000)
		for _, flags := range []string{
			"--lookahead 1 --cell 30km", "--lookahead 1 --cell 1km --chaos 1",
			"--lookahead 30", "--lookahead 50 --cell 150 --chaos 2", "--lookahead 200 --cell 30km --chaos 3",
			"--lookahead 2000 --cell 150", "--lookahead 2000 --cell 5km --chaos 4",
		} {
			sddm(t, "replay "+c.rules+" "+flags, "--deliveries", got, nodes, mobility).requireStatus(t, 0)
			require.True(t, readText(t, want) == readText(t, got), "the deliveries differ with %s %s", c.rules, flags)
		}
	}
}

func TestRecordedTracesGiveTheirCountsAndAreReckonedWithinTheThreshold(t *testing.T) {
	t.Parallel()
	dir := reference(t, "traces")
	table := csv.NewReader(strings.NewReader(readText(t, filepath.Join(dir, "expected.tsv"))))
	table.Comma = '\t'
	rows, err := table.ReadAll()
	require.NoError(t, err)
	require.Greater(t, len(rows), 1)
	for _, row := range rows[1:] {
		files, flags, _ := strings.Cut(row[0], " --")
		t.Run(files, func(t *testing.T) {
			var paths []string
			for file := range strings.FieldsSeq(files) {
				paths = append(paths, filepath.Join(dir, file))
			}
			s := sddm(t, "replay --json --verify --"+flags, paths...).summary(t)
			require.Equal(t, strings.Join(row[1:], " "), fmt.Sprint(s.Entities, s.Updates, s.Deliveries))
			reckoned := sddm(t, "replay --json --verify --reckon 25 --"+flags, paths...).summary(t)
			require.LessOrEqual(t, *reckoned.MaxError, 25.0)
			require.Less(t, reckoned.Updates, s.Updates)
		})
	}
}
