package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/net/broker"
	"github.com/sddm/sddm/internal/net/broker/brokertest"
)

// procField returns one of the fields that follow a process's name in its stat file, or "" if it has gone.
func procField(pid, field int) string {
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	if _, rest, found := strings.Cut(string(stat), ") "); found {
		return strings.Fields(rest)[field]
	}
	return ""
}

func running(pid int) bool {
	state := procField(pid, 0)
	return state != "" && state != "Z"
}

func (p *process) children() (pids []int) {
	folders, err := filepath.Glob("/proc/[0-9]*")
	require.NoError(p.t, err)
	for _, folder := range folders {
		if pid, err := strconv.Atoi(filepath.Base(folder)); err == nil && procField(pid, 1) == strconv.Itoa(p.cmd.Process.Pid) {
			pids = append(pids, pid)
		}
	}
	return pids
}

// spawnFamily returns a replay that is under way in two worker processes.
func spawnFamily(t *testing.T, flags ...string) (parent *process, workers []int) {
	parent = spawn(t, endlessReplay+patient+"--processes 2", flags...)
	parent.awaitGrant("0")
	parent.awaitGrant("3")
	workers = parent.children()
	require.Len(t, workers, 2)
	return parent, workers
}

func requireGone(t *testing.T, workers []int) {
	t.Helper()
	for _, pid := range workers {
		require.Eventually(t, func() bool { return !running(pid) }, patience, time.Millisecond)
	}
}

func TestWorkersShowNoSecretAndDieWithTheirParent(t *testing.T) {
	t.Parallel()
	// The server stays, so that nothing but the parent's end can stop them.
	url := brokertest.Start(t, broker.Config{Token: "secret-token"}).URL()
	parent, workers := spawnFamily(t, "--nats", strings.Replace(url, "//", "//secret-token@", 1))
	for _, pid := range workers {
		commandLine := readText(t, fmt.Sprintf("/proc/%d/cmdline", pid))
		assert.Contains(t, commandLine, "replay-worker")
		assert.NotContains(t, commandLine, "secret-token")
	}
	parent.kill()
	requireGone(t, workers)
}

func TestKilledWorkerEndsTheRun(t *testing.T) {
	t.Parallel()
	parent, workers := spawnFamily(t)
	require.NoError(t, syscall.Kill(workers[1], syscall.SIGKILL))
	assert.Regexp(t, `the process of federates \[(0 1|2 3)\] was lost`, parent.wait().requireStatus(t, exitFailed).stderr)
	requireGone(t, workers)
}

func TestInterruptStopsAReplayAndItsWorkers(t *testing.T) {
	t.Parallel()
	alone := spawn(t, endlessReplay)
	alone.awaitGrant("0")
	require.NoError(t, alone.cmd.Process.Signal(os.Interrupt))
	assert.Empty(t, alone.wait().requireStatus(t, exitInterrupted).stdout)

	parent, workers := spawnFamily(t)
	require.NoError(t, parent.cmd.Process.Signal(os.Interrupt))
	assert.Empty(t, parent.wait().requireStatus(t, exitInterrupted).stdout)
	requireGone(t, workers)
}

func TestInterruptStopsAFederateThatWaitsForInput(t *testing.T) {
	t.Parallel()
	p := spawn(t, "script - --only a --nats", startServer(t))
	p.say(twoFederates)
	p.awaitLog("waiting for federates to join")
	require.NoError(t, p.cmd.Process.Signal(os.Interrupt))
	p.wait().requireStatus(t, exitInterrupted)
}
