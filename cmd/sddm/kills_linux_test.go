package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/natsnet"
)

var kills = flag.Int("kills", 2, "how often to kill a replay and resume it, for each kind of place")

// A site is where the runs of a test meet and keep their checkpoints.
type site struct {
	t      *testing.T
	folder string
	server *process // nil if the places are folders
	url    string
}

func (s *site) serve() {
	s.server = spawn(s.t, "serve --listen 127.0.0.1:0 --store", s.folder)
	s.url = s.server.awaitOutput(`(nats://.+)\n`)
}

func (s *site) placeName(place int) string {
	if s.server == nil {
		return filepath.Join(s.folder, fmt.Sprint(place))
	}
	return fmt.Sprint("nats:run", place)
}

// flags name a place, and a random number of processes.
func (s *site) flags(place int) []string {
	flags := []string{"--checkpoint-every=45", fmt.Sprint("--processes=", 1+rand.IntN(3)), "--checkpoint", s.placeName(place)}
	if s.server == nil {
		return flags
	}
	return append(flags, "--nats", s.url)
}

// breakRun kills a random process at a random moment, and reports whether that broke the run.
func (s *site) breakRun(place int, within time.Duration) bool {
	parent := spawn(s.t, savedReplay+"--deliveries", append([]string{filepath.Join(s.t.TempDir(), "seen.csv")}, s.flags(place)...)...)
	time.Sleep(rand.N(within))
	pids := append(parent.children(), parent.cmd.Process.Pid)
	victim := rand.IntN(len(pids) + 1)
	switch {
	case victim < len(pids):
		_ = syscall.Kill(pids[victim], syscall.SIGKILL) // it may just have ended
	case s.server != nil:
		s.server.kill()
		_ = parent.cmd.Process.Kill() // in place of waiting out its timeout
		s.serve()
	default:
		_ = parent.cmd.Process.Kill()
	}
	return parent.wait().status != 0
}

// cuts counts the times for which a place holds anything, whole or not.
func (s *site) cuts(place int) int {
	flags := checkpointFlags{Place: s.placeName(place)}
	var network fdk.Transport
	if s.server != nil {
		transport, err := natsnet.Connect(s.url, natsnet.WithTimeout(patience))
		require.NoError(s.t, err)
		defer transport.Close()
		network = transport
	}
	opened, err := flags.openPlace(s.t.Context(), network)
	require.NoError(s.t, err)
	names, err := opened.List(s.t.Context())
	require.NoError(s.t, err)
	times := map[string]bool{}
	for _, name := range names {
		cut, _, _ := strings.Cut(name, ".")
		times[cut] = true
	}
	return len(times)
}

func (s *site) killAndResume() {
	t := s.t
	want, _ := resultOf(t, savedReplay)
	began := time.Now()
	spawn(t, savedReplay, s.flags(0)...).wait().requireStatus(t, 0)
	took := time.Since(began)
	resumedAt := map[float64]int{}
	for place, broken := 1, 0; broken < *kills; place++ {
		if !s.breakRun(place, took) {
			took -= took / 10 // so that the kills end up within the runs, however slow the first was
			continue
		}
		broken++
		took += took / 100
		require.LessOrEqual(t, s.cuts(place), 3, "kill %d", broken)
		got, summary := resultOf(t, savedReplay+"--resume", s.flags(place)...)
		require.True(t, assert.ObjectsAreEqual(want, got), "kill %d, resumed at %v s", broken, *summary.ResumedAt)
		require.Equal(t, 2, s.cuts(place), "kill %d, after resuming", broken)
		resumedAt[*summary.ResumedAt]++
	}
	t.Log("how many resumed at each second:", resumedAt)
}

func TestAReplayKilledAtAnyMomentResumesToTheSameResult(t *testing.T) {
	t.Parallel()
	t.Run("folder", func(t *testing.T) { (&site{t: t, folder: t.TempDir()}).killAndResume() })
	t.Run("bucket", func(t *testing.T) {
		s := &site{t: t, folder: t.TempDir()}
		s.serve()
		s.killAndResume()
	})
}

// A limit on the size of files fails a write midway, as a full disk does.
func TestAFullDiskEndsTheRunAndCostsNoCheckpoint(t *testing.T) {
	t.Parallel()
	place, line := t.TempDir(), savedReplay+"--json --resume --checkpoint"
	want := sddm(t, line, place, "--checkpoint-every=500").summary(t)
	before := contents(t, place)
	for _, processes := range []string{"--processes=1", "--processes=2"} {
		limited := append([]string{"-c", `ulimit -f 1 && exec "$@"`, "sh", self(t)}, arguments(line, place, "--checkpoint-every=100", processes)...)
		e := spawnProgram(t, "sh", limited...).wait().requireStatus(t, exitFailed)
		assert.Regexp(t, `cannot save the checkpoint .* file too large`, e.stderr)
		assert.Subset(t, contents(t, place), before)
	}
	got := sddm(t, line, place, "--checkpoint-every=100").summary(t)
	assert.Equal(t, new(500.0), got.ResumedAt)
	assert.Equal(t, want.Digest, got.Digest)
}

// killWorkers kills one worker of each start of a replay, once that has passed a later time.
func killWorkers(t *testing.T, restarts, kills int) ending {
	line := fmt.Sprintf("%s --json --processes 2 --pace 300 --metrics 127.0.0.1:0 --checkpoint-every 30 --restarts %d --checkpoint", savedReplay, restarts)
	parent := spawn(t, line, t.TempDir())
	for kill := 1; kill <= kills; kill++ {
		parent.awaitMetric(fmt.Sprintf(`sddm_time_ticks\{federate="0"\} [%d-9]\d{8}\n`, 2*kill))
		workers := parent.children()
		require.Len(t, workers, 2)
		require.NoError(t, syscall.Kill(workers[kill%2], syscall.SIGKILL))
		parent.awaitLog(fmt.Sprintf(`restart %d of|sddm: `, kill))
	}
	return parent.wait()
}

func TestRestartsOutlastThreeKills(t *testing.T) {
	t.Parallel()
	e := killWorkers(t, 3, 3)
	got := e.summary(t)
	assert.Equal(t, sddm(t, savedReplay+"--json").summary(t).Digest, got.Digest)
	assert.Positive(t, *got.ResumedAt)
	assert.Equal(t, 3, strings.Count(e.stderr, "was lost; restart"))
}

func TestRestartsRunOut(t *testing.T) {
	t.Parallel()
	assert.Regexp(t, `sddm: the process of federates .* was lost`, killWorkers(t, 1, 2).requireStatus(t, exitFailed).stderr)
}
