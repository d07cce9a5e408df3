package main

import (
	"encoding/csv"
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestThinnedReplaysAreTheSameOnSeveralProcesses(t *testing.T) {
	t.Parallel()
	const line = "replay --json --verify --entities 40 --duration 900 "
	all := sddm(t, line).summary(t)
	require.Nil(t, all.MaxError)
	for _, flags := range []string{"--reckon 200", "--every 4"} {
		want, got := sddm(t, line+flags).summary(t), sddm(t, line+flags+" --processes 2"+patient).summary(t)
		assert.Less(t, want.Deliveries, all.Deliveries/2, flags)
		assert.Positive(t, *want.MaxError, flags)
		assert.Equal(t, want.Digest, got.Digest, flags)
		assert.Equal(t, want.MaxError, got.MaxError, flags)
		assert.Positive(t, got.ReportBytes, flags)
		assert.Positive(t, got.RegionBytes, flags)
	}
	assert.Regexp(t, `error     at most 19\d\.\d+ m`, sddm(t, strings.Replace(line, "--json", "--reckon 200", 1)).stdout)
}

func TestASweepPlotsMessagesAgainstError(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	for _, vary := range []string{"reckon", "every"} {
		out := sddm(t, "sweep --repeats 1 --csv - --workload fcs --vary "+vary+smallInput, "--charts", folder, "--report", folder+"/page.html")
		rows, err := csv.NewReader(strings.NewReader(out.requireStatus(t, 0).stdout)).ReadAll()
		require.NoError(t, err)
		require.Equal(t, []string{"max_error", "max_error_ci95", vary}, rows[0][len(rows[0])-3:])
		require.Greater(t, len(rows), 5)
		assert.Contains(t, readText(t, filepath.Join(folder, vary+"-trade-off.svg")), "max error (m)")
		assert.Contains(t, readText(t, folder+"/page.html"), "Deliveries against error")
	}

	var o struct {
		Results []struct {
			Reckon float64
			Mean   struct {
				Updates  float64
				MaxError float64 `json:"max_error"`
			}
		}
	}
	out := sddm(t, "sweep --repeats 1 --json --workload fcs --vary reckon --values 0,1km"+smallInput).requireStatus(t, 0)
	require.NoError(t, json.Unmarshal([]byte(out.stdout), &o))
	require.Len(t, o.Results, 2, "sync alone")
	assert.Greater(t, o.Results[0].Mean.Updates, o.Results[1].Mean.Updates)
	assert.Zero(t, o.Results[0].Mean.MaxError)
	assert.InDelta(t, 750, o.Results[1].Mean.MaxError, 250)
	assert.Equal(t, 1000.0, o.Results[1].Reckon)
}

func TestASweepRunsBothBaselines(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	const line = "sweep --repeats 1 --values 200 --mode sync,unsync,unsync-stamped --workload churn --entities 400 --visibility 2km --duration 900"
	out := sddm(t, line, "--charts", folder).requireStatus(t, 0).stdout
	assert.Contains(t, out, "At worst, unsync at lookahead 200 s missed")
	assert.Contains(t, out, "unsync-stamped at lookahead 200 s missed")
	for _, chart := range []string{"missed", "unexpected", "time"} {
		assert.Contains(t, readText(t, filepath.Join(folder, "lookahead-"+chart+".svg")), ">unsync-stamped<")
	}
}
