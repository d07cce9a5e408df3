package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/base/record"
	"github.com/sddm/sddm/workloads/replay"
)

const (
	storedTrace = "testdata/v1/trace.csv"
	storedRules = " --federates 3 --period 10 --diagonal 20 --visibility 150 "
)

func TestCommandsFlagsAndKeysOnlyGrow(t *testing.T) {
	facts := flagFacts(newRootCommand())
	for _, line := range []string{
		"replay --verify" + storedRules + storedTrace,
		"replay --duration 30",
		"inspect " + storedTrace,
		"compare --repeats 2 --duration 30 --groups region",
		"sweep --repeats 2 --duration 30 --values 30 --mode sync",
	} {
		command, _, _ := strings.Cut(line, " ")
		facts = append(facts, keyFacts(t, command+" --json ", []byte(sddm(t, line, "--json").requireStatus(t, 0).stdout))...)
		if strings.Contains(line, "--repeats") {
			header, _, _ := strings.Cut(sddm(t, line, "--csv", "-").requireStatus(t, 0).stdout, "\n")
			for i, column := range strings.Split(header, ",") {
				facts = append(facts, fmt.Sprintf("%s --csv column %02d %s", command, i, column))
			}
		}
	}
	require.NoError(t, record.Check("testdata/interface.txt", facts))
}

func flagFacts(root *cobra.Command) (facts []string) {
	for _, cmd := range root.Commands() {
		if cmd.Hidden {
			continue
		}
		facts = append(facts, cmd.Name())
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			facts = append(facts, fmt.Sprintf("%s --%s %s, by default %q", cmd.Name(), f.Name, f.Value.Type(), f.DefValue))
			if f.Shorthand != "" {
				facts = append(facts, fmt.Sprintf("%s -%s is --%s", cmd.Name(), f.Shorthand, f.Name))
			}
		})
	}
	return facts
}

// keyFacts gives the path and the type of everything in a JSON value.
func keyFacts(t *testing.T, path string, value json.RawMessage) (facts []string) {
	switch value[0] {
	case '{':
		var members map[string]json.RawMessage
		require.NoError(t, json.Unmarshal(value, &members))
		for key, member := range members {
			facts = append(facts, keyFacts(t, path+"."+key, member)...)
		}
	case '[':
		var items []json.RawMessage
		require.NoError(t, json.Unmarshal(value, &items))
		for _, item := range items {
			facts = append(facts, keyFacts(t, path+"[]", item)...)
		}
	case '"':
		return []string{path + " string"}
	case 't', 'f':
		return []string{path + " boolean"}
	case 'n':
		return []string{path + " null"}
	default:
		return []string{path + " number"}
	}
	return facts
}

// The files in testdata/v1 were made with the first release, and never change.
func TestWhatTheFirstReleaseStoredStillHolds(t *testing.T) {
	wording := regexp.MustCompile(`,"message":.*"`) // of a refusal, which is free to change
	require.Equal(t, readText(t, "testdata/v1/events.jsonl"), wording.ReplaceAllString(sddm(t, "script testdata/v1/script.jsonl").stdout, ""))

	deliveries := filepath.Join(t.TempDir(), "deliveries.csv")
	got := sddm(t, "replay --json --verify"+storedRules+storedTrace, "--deliveries", deliveries).summary(t)
	require.Equal(t, readText(t, "testdata/v1/deliveries.csv"), readText(t, deliveries))

	var want struct {
		Input string
		replay.Summary
	}
	stored := json.NewDecoder(strings.NewReader(readText(t, "testdata/v1/result.json")))
	stored.DisallowUnknownFields()
	require.NoError(t, stored.Decode(&want))
	require.Equal(t, fmt.Sprint(want.Entities, want.Updates, want.Deliveries, want.Digest), fmt.Sprint(got.Entities, got.Updates, got.Deliveries, got.Digest))
	require.Equal(t, digests(want.PerFederate), digests(got.PerFederate))
}
