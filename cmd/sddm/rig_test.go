package main

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/workloads/replay"
)

const (
	// patience bounds every wait. It is for a loaded machine, and measures nothing.
	patience = 2 * time.Minute
	// actAsCommand is the variable that makes the test binary sddm.
	actAsCommand = "SDDM_TEST_ACT_AS_COMMAND"
)

func TestMain(m *testing.M) {
	if os.Getenv(actAsCommand) != "" {
		main()
	}
	os.Setenv(actAsCommand, "1")
	os.Setenv("GORACE", "atexit_sleep_ms=0")
	for _, s := range new(natsAccess).settings() {
		os.Unsetenv(s.variable)
	}
	m.Run()
}

// A transcript is output that can be read while it is written.
type transcript struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (o *transcript) Write(b []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(b)
}

func (o *transcript) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}

// awaitMatch waits until a changing text matches, and returns the pattern's last group.
func awaitMatch(t *testing.T, text func() string, pattern string) string {
	t.Helper()
	re := regexp.MustCompile(pattern)
	for deadline := time.Now().Add(patience); ; time.Sleep(5 * time.Millisecond) {
		latest := text()
		if match := re.FindStringSubmatch(latest); match != nil {
			return match[len(match)-1]
		}
		require.True(t, time.Now().Before(deadline), "%s never came in:\n%s", pattern, latest)
	}
}

// An ending is how a command ended.
type ending struct {
	status         int
	stdout, stderr string
}

func (e ending) requireStatus(t *testing.T, want int) ending {
	t.Helper()
	require.Equal(t, want, e.status, e.stderr)
	return e
}

// summary reads the output of a successful replay --json.
func (e ending) summary(t *testing.T) (s replay.Summary) {
	t.Helper()
	e.requireStatus(t, 0)
	require.NoError(t, json.Unmarshal([]byte(e.stdout), &s))
	return s
}

// arguments splits the fixed part of a command line at spaces, and adds the rest as they are.
func arguments(line string, rest ...string) []string { return append(strings.Fields(line), rest...) }

// sddm runs a command within the test's process.
func sddm(t *testing.T, line string, rest ...string) ending {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	var stdout, stderr transcript
	status := run(ctx, arguments(line, rest...), strings.NewReader(""), &stdout, &stderr)
	return ending{status, stdout.String(), stderr.String()}
}

// A process is a program that runs beside the test, and is killed at its end.
type process struct {
	t              *testing.T
	cmd            *exec.Cmd
	stdin          io.WriteCloser
	stdout, stderr transcript
}

func self(t *testing.T) string {
	path, err := os.Executable()
	require.NoError(t, err)
	return path
}

// spawn runs a command in a process of its own.
func spawn(t *testing.T, line string, rest ...string) *process {
	return spawnProgram(t, self(t), arguments(line, rest...)...)
}

func spawnProgram(t *testing.T, program string, args ...string) *process {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	p := &process{t: t, cmd: exec.CommandContext(ctx, program, args...)}
	p.cmd.Stdout, p.cmd.Stderr, p.cmd.WaitDelay = &p.stdout, &p.stderr, patience
	var err error
	p.stdin, err = p.cmd.StdinPipe()
	require.NoError(t, err)
	require.NoError(t, p.cmd.Start())
	t.Cleanup(func() {
		cancel()
		p.wait()
	})
	return p
}

// wait returns once the process, and every child that shares its output, has ended.
func (p *process) wait() ending {
	_ = p.cmd.Wait() // the status says it all
	return ending{p.cmd.ProcessState.ExitCode(), p.stdout.String(), p.stderr.String()}
}

// kill is kill -9.
func (p *process) kill() {
	require.NoError(p.t, p.cmd.Process.Kill())
	p.wait()
}

func (p *process) say(lines ...string) {
	_, err := io.WriteString(p.stdin, strings.Join(lines, "\n")+"\n")
	require.NoError(p.t, err)
}

func (p *process) awaitOutput(pattern string) string {
	p.t.Helper()
	return awaitMatch(p.t, p.stdout.String, pattern)
}

func (p *process) awaitLog(pattern string) string {
	p.t.Helper()
	return awaitMatch(p.t, p.stderr.String, pattern)
}

// awaitMetric waits for a line in the metrics of a process that was given --metrics.
func (p *process) awaitMetric(pattern string) {
	p.t.Helper()
	url := p.awaitLog(`metrics at (\S+)\n`)
	awaitMatch(p.t, func() string {
		response, err := http.Get(url)
		require.NoError(p.t, err, p.stderr.String())
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		require.NoError(p.t, err)
		return string(body)
	}, pattern)
}

// federatesOf waits for the parts of one replay, given in federate order, and joins their summaries.
func federatesOf(t *testing.T, parts ...*process) (all []replay.FederateSummary) {
	t.Helper()
	for _, p := range parts {
		all = slices.Concat(all, p.wait().summary(t).PerFederate)
	}
	return all
}

func digests(federates []replay.FederateSummary) (all []string) {
	for _, f := range federates {
		all = append(all, f.Digest)
	}
	return all
}

func writeTemp(t *testing.T, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func readText(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(content)
}
