package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/workloads/replay"
)

// A result is what a resumed replay must share with an unbroken one.
type result struct {
	updates, deliveries int64
	digests             []string
	maxError            *float64
	file                string
}

func resultOf(t *testing.T, line string, rest ...string) (result, replay.Summary) {
	t.Helper()
	file := filepath.Join(t.TempDir(), "seen.csv")
	s := sddm(t, line, append(rest, "--json", "--deliveries", file)...).summary(t)
	return result{s.Updates, s.Deliveries, append(digests(s.PerFederate), s.Digest), s.MaxError, readText(t, file)}, s
}

func contents(t *testing.T, folder string) map[string]string {
	files := map[string]string{}
	require.NoError(t, filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[path] = readText(t, path)
		}
		return err
	}))
	return files
}

const savedReplay = "replay --workload churn --entities 60 --visibility 5km --duration 900 --lookahead 70 --federates 5" + patient

func TestAReplayResumesOnAnotherNumberOfProcesses(t *testing.T) {
	t.Parallel()
	want, unbroken := resultOf(t, savedReplay+"--reckon 1500")
	require.Nil(t, unbroken.ResumedAt)
	line := savedReplay + "--reckon 1500 --checkpoint-every 250 --resume --checkpoint"
	place := filepath.Join(t.TempDir(), "new")
	assert.Equal(t, new(0.0), sddm(t, line, place, "--json", "--processes=2").summary(t).ResumedAt)
	for _, processes := range []string{"1", "3"} {
		got, s := resultOf(t, line, place, "--verify", "--processes", processes)
		assert.Equal(t, new(750.0), s.ResumedAt)
		assert.Equal(t, want, got)
	}
}

func TestAForeignCheckpointIsRefusedAndLeftAsItIs(t *testing.T) {
	t.Parallel()
	place, trace := t.TempDir(), readText(t, storedTrace)
	line := "replay" + storedRules + patient + "--checkpoint"
	sddm(t, line, place, storedTrace).requireStatus(t, 0)
	before := contents(t, place)
	require.NotEmpty(t, before)

	// A micrometre more in one record is another trace.
	nudged := writeTemp(t, "trace.csv", strings.Replace(trace, "10.000706", "10.00070600001", 1))
	for flags, cause := range map[string]string{
		storedTrace:                                         "--resume",
		storedTrace + " --processes 2":                      "--resume",
		nudged + " --resume":                                "trace",
		storedTrace + " --resume --visibility 151":          "visibility 150",
		storedTrace + " --resume --reckon 5":                "retain",
		storedTrace + " --resume --every 2 --processes 2":   "every 2",
		storedTrace + " --resume --federates 4":             "on 3 federates",
		storedTrace + " --resume --lookahead 1":             "lookahead 10000000",
		storedTrace + " --resume --assign round-robin":      "round-robin",
		storedTrace + " --resume --motion linear --verify ": "linear",
	} {
		e := sddm(t, line, append([]string{place}, strings.Fields(flags)...)...)
		assert.Equal(t, exitBadInput, e.status, flags)
		assert.Contains(t, e.stderr, cause, flags)
		assert.Equal(t, before, contents(t, place), flags)
	}
}

func TestADamagedCheckpointIsPassedOverWithAWarning(t *testing.T) {
	t.Parallel()
	want, _ := resultOf(t, savedReplay)
	place, line := t.TempDir(), savedReplay+"--resume --checkpoint"
	sddm(t, line, place, "--checkpoint-every=500").requireStatus(t, 0)
	older := contents(t, place)
	sddm(t, line, place, "--checkpoint-every=800").requireStatus(t, 0)
	for path, content := range contents(t, place) {
		if older[path] == "" {
			require.NoError(t, os.WriteFile(path, []byte(content[:len(content)/2]), 0o600))
		}
	}
	e := sddm(t, line, place, "--checkpoint-every=800", "--json")
	assert.Equal(t, new(500.0), e.summary(t).ResumedAt)
	assert.Contains(t, want.digests, e.summary(t).Digest)
	assert.Contains(t, e.stderr, "damaged")
}

// The samples never change. With SDDM_RECORD=1, one that is not there yet is made.
func TestStoredCheckpointsResume(t *testing.T) {
	t.Parallel()
	const (
		samples = "testdata/checkpoint-v1/"
		rules   = "replay --federates 3 --period 10 --lookahead 25 --duration 190 --diagonal 20 --visibility 150 " + samples + "trace.csv "
	)
	for name, flags := range map[string]string{"plain": "", "every": "--every 2 --verify", "reckon": "--reckon 30 --verify"} {
		saved := rules + flags + " --checkpoint-every 100 --checkpoint"
		if _, err := os.Stat(samples + name); err != nil && os.Getenv("SDDM_RECORD") == "1" {
			sddm(t, saved, samples+name).requireStatus(t, 0)
		}
		place := t.TempDir()
		require.NoError(t, os.CopyFS(place, os.DirFS(samples+name)))
		want, _ := resultOf(t, rules+flags)
		got, s := resultOf(t, saved, place, "--resume", "--verify")
		assert.Equal(t, new(100.0), s.ResumedAt, name)
		assert.Equal(t, want, got, name)
	}
}

func TestBadCheckpointFlagsGiveTheCause(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("file", nil, 0o600))
	for flags, cause := range map[string]string{
		"--resume":                                        "--resume needs a place",
		"--checkpoint-every 5":                            "--checkpoint-every needs a place",
		"--restarts 1 --processes 2":                      "--restarts needs a place",
		"--checkpoint=":                                   "--checkpoint needs a place",
		"--checkpoint new --checkpoint-every 0":           "above 0",
		"--checkpoint new --restarts 1":                   "--processes 2 or more",
		"--checkpoint new --restarts -1":                  "negative",
		"--checkpoint new --mode unsync":                  "needs --mode sync",
		"--checkpoint nats:runs":                          "give --nats URL",
		"--checkpoint nats://127.0.0.1:4222":              "the name of a bucket",
		"--checkpoint file":                               "file",
		"--checkpoint nats:runs --nats " + startServer(t): "JetStream",
	} {
		e := sddm(t, "replay "+flags)
		assert.Equal(t, exitBadInput, e.status, flags)
		assert.Contains(t, e.stderr, cause, flags)
	}
	assert.NoDirExists(t, "new")
}
