package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/workloads/synthetic"
	"github.com/sddm/sddm/workloads/trace"
)

func TestGenerateWritesTheWorkloadAsChanged(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	stdout, _, err := executeAlone(t, newGenerateCommand(), "",
		"--workload", "fcs", "--entities", "25", "--seed", "7", "--duration", "5m", "--out", dir)
	require.NoError(t, err)
	require.Contains(t, stdout, "generated stand-in")
	require.Contains(t, stdout, "--federates 8 --period 30 --duration 300 --diagonal 1000 --visibility 10000")

	w, err := synthetic.Named("fcs")
	require.NoError(t, err)
	w.Entities, w.Seed, w.Duration = 25, 7, 300e6
	loaded, err := trace.Load(t.Context(), []string{filepath.Join(dir, "nodes.in"), filepath.Join(dir, "mobility.in")}, trace.Options{})
	require.NoError(t, err)
	require.Equal(t, w.Trace().Tracks, loaded.Tracks)
}

func TestGenerateRefusesSenselessFlags(t *testing.T) {
	for flag, message := range map[string]string{
		"--workload=vast": "unknown workload", "--entities=0": "at least one entity",
		"--entities=99999999": "limit of 10000000 entities", "--duration=1e12": "limit of 250000000 records",
	} {
		_, _, err := executeAlone(t, newGenerateCommand(), "", flag, "--out", t.TempDir())
		require.ErrorContains(t, err, message)
	}
}

func TestGenerateReplacesBothFilesOrNeither(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.Mkdir(filepath.Join(dir, "nodes.in"), 0o700))
	_, _, err := executeAlone(t, newGenerateCommand(), "", "--out", dir)
	require.ErrorContains(t, err, "nodes.in")
	require.NoFileExists(t, filepath.Join(dir, "mobility.in"))
}
