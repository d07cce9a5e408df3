package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/net/broker"
	"github.com/sddm/sddm/internal/net/broker/brokertest"
	"github.com/sddm/sddm/internal/script/scenario"
	"github.com/sddm/sddm/workloads/synthetic"
)

// patient keeps a loaded machine from looking like a failure, in tests that are not about timeouts.
const patient = " --nats-timeout 1m "

func startServer(t *testing.T) (url string) { return brokertest.Start(t, broker.Config{}).URL() }

func requireEvents(t *testing.T, want []scenario.Event, output string) {
	t.Helper()
	got, err := scenario.ReadEvents(strings.NewReader(output))
	require.NoError(t, err)
	require.NoError(t, scenario.Compare(want, got))
}

// statusFor returns the exit status of a script that gives these events to those federates.
func statusFor(events []scenario.Event, federates ...string) int {
	if slices.ContainsFunc(events, func(e scenario.Event) bool { return e.Kind == scenario.Error && slices.Contains(federates, e.Fed) }) {
		return exitDiffers
	}
	return 0
}

func TestScenariosGiveTheirEventsWhereverTheyRun(t *testing.T) {
	t.Parallel()
	paths, err := filepath.Glob("../../proofs/testdata/scenarios/*.jsonl")
	require.NoError(t, err)
	withOptions, err := filepath.Glob("../../proofs/testdata/scenarios/options/*.jsonl")
	require.NoError(t, err)
	require.NotZero(t, len(paths)*len(withOptions))
	single, cluster := []*brokertest.Server{brokertest.Start(t, broker.Config{})}, brokertest.StartCluster(t, 3)
	for _, path := range slices.Concat(paths, withOptions) {
		t.Run(strings.TrimPrefix(path, "../../proofs/testdata/scenarios/"), func(t *testing.T) {
			s, err := scenario.Parse(strings.NewReader(readText(t, path)))
			require.NoError(t, err)
			want, err := scenario.ReadEvents(strings.NewReader(readText(t, strings.TrimSuffix(path, "jsonl")+"expected")))
			require.NoError(t, err)
			var names []string
			for _, f := range s.Federation.Federates {
				names = append(names, f.Name)
			}
			slices.Sort(names)

			for _, flags := range []string{"--verify", "--transport nats" + patient} {
				requireEvents(t, want, sddm(t, "script "+flags, path).requireStatus(t, statusFor(want, names...)).stdout)
			}
			if slices.ContainsFunc(s.Federation.Federates, func(f scenario.Federate) bool { return f.Observer }) {
				return // no process would stay for it
			}
			for _, servers := range [][]*brokertest.Server{single, cluster} {
				var federates []*process
				for i, name := range names {
					federates = append(federates, spawn(t, "script"+patient, path,
						"--only", name, "--federation", path, "--nats", servers[i%len(servers)].URL()))
				}
				var output string
				for i, p := range federates {
					output += p.wait().requireStatus(t, statusFor(want, names[i])).stdout
				}
				requireEvents(t, want, output)
			}
		})
	}
}

func TestWorkloadsGiveOneDigestWhereverTheyRun(t *testing.T) {
	t.Parallel()
	cluster := brokertest.StartCluster(t, 3)
	for _, name := range synthetic.Names() {
		t.Run(name, func(t *testing.T) {
			w, err := synthetic.Named(name)
			require.NoError(t, err)
			line := fmt.Sprintf("replay --json --workload %s --entities %d --duration %dus", name, min(w.Entities, 400), 8*w.Period)
			if w.Entities > 10_000 {
				line += " --visibility 40km" // or so few would meet nobody
			}
			want := sddm(t, line+" --verify").summary(t)
			require.Positive(t, want.Deliveries)

			line += patient
			assert.Equal(t, want.Digest, sddm(t, line+"--transport nats").summary(t).Digest)
			assert.Equal(t, want.Digest, sddm(t, line+"--processes", strconv.Itoa(w.Federates)).summary(t).Digest)
			var federates []*process
			for i := range w.Federates {
				federates = append(federates, spawn(t, line, "--only", strconv.Itoa(i), "--federation", name, "--nats", cluster[i%3].URL()))
			}
			assert.Equal(t, digests(want.PerFederate), digests(federatesOf(t, federates...)))
		})
	}
}

func TestDeliveriesCoverJustTheFederatesThatRunHere(t *testing.T) {
	t.Parallel()
	const line = "replay --federates 4 --duration 60 --verify" + patient
	dir, url := t.TempDir(), startServer(t)
	whole, low, high := filepath.Join(dir, "whole.csv"), filepath.Join(dir, "low.csv"), filepath.Join(dir, "high.csv")
	sddm(t, line, "--deliveries", whole).requireStatus(t, 0)
	other := spawn(t, line+"--only 0", "--nats", url, "--deliveries", low)
	sddm(t, line+"--only 3,1,2 --processes 2", "--nats", url, "--deliveries", high).requireStatus(t, 0)
	other.wait().requireStatus(t, 0)
	assert.Equal(t, readText(t, whole), readText(t, low)+strings.TrimPrefix(readText(t, high), "federate,time,entity\n"))
}
