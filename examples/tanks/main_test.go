package main

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
)

func fought(t *testing.T, transport fdk.Transport, tanks int, newLookout func() lookout) *battle {
	b := &battle{tanks: tanks, newLookout: newLookout}
	require.NoError(t, b.fight(t.Context(), transport))
	return b
}

func TestAgentsTurnQuadraticTrafficIntoLinear(t *testing.T) {
	for _, tanks := range []int{10, 40} {
		without, with := fought(t, fdk.Local(), tanks, newListener), fought(t, fdk.Local(), tanks, newAsker)
		assert.EqualValues(t, tanks*(tanks-1), without.rate())
		assert.InEpsilon(t, 2.1*float64(tanks), with.rate(), 0.01, "a query, an answer and a tenth of a motion")
	}
}

func TestTheCommanderSeesLessOfWhatIsFarther(t *testing.T) {
	b := fought(t, fdk.Local(), 40, newAsker)
	assert.Positive(t, b.retired.Load())
	assert.Positive(t, b.commander.far)
	assert.Less(t, b.commander.far, b.commander.near, "though the far field is three times as large")
	assert.Equal(t, 12*int(battleEnd/summaryPeriod), b.commander.summaries)
}

func TestTheManualQuotesTheStudy(t *testing.T) {
	var printed strings.Builder
	require.NoError(t, study(t.Context(), &printed, 10, 20, 40))
	table, _, _ := strings.Cut(printed.String(), "of ")
	manual, err := os.ReadFile("../../docs/studies.md")
	require.NoError(t, err)
	assert.True(t, strings.Contains(string(manual), table), "docs/studies.md lacks:\n%s", table)
}
