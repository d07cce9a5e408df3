package main

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/workloads/replay"
)

func TestGroupFlagsReachTheFederates(t *testing.T) {
	groupsWith := func(flags ...string) int64 {
		stdout, _, err := executeAlone(t, newReplayCommand(), "", append(flags, "--duration", "300", "--json")...)
		require.NoError(t, err)
		var s replay.Summary
		require.NoError(t, json.Unmarshal([]byte(stdout), &s))
		return s.Groups
	}
	require.EqualValues(t, 160, groupsWith())
	require.EqualValues(t, 8, groupsWith("--groups", "source"))
	require.EqualValues(t, 11, groupsWith("--max-groups", "11", "--timeline-groups", "3"))
}

func TestBadGroupFlagsNameTheCause(t *testing.T) {
	for flag, cause := range map[string]string{
		"--groups=hexagons":    `--groups: there is no group scheme "hexagons"`,
		"--max-groups=0":       "--max-groups must be at least 1",
		"--timeline-groups=-2": "--timeline-groups must be at least 1",
	} {
		_, _, err := executeAlone(t, newReplayCommand(), "", flag)
		require.ErrorContains(t, err, cause)
	}
}
