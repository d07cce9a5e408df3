package replay

import (
	"os"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/checkpoint"
)

// A run to the end leaves its last checkpoint, which may lie anywhere in the second half. Resuming
// with a shorter stretch then saves what was restored, and the third run restores that.
func TestAResumedReplayHasTheOutcomesOfAnUnbrokenOne(t *testing.T) {
	root := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		p := drawPlan(t)
		folder, err := os.MkdirTemp(root, "")
		require.NoError(t, err)
		run := func(every int64, o Options) []Outcome {
			place, err := checkpoint.Folder(folder)
			require.NoError(t, err)
			o.Checkpoints = fdk.Checkpoints{Store: checkpoint.NewStore(place, nil), Every: fdk.Time(every), Resume: true}
			outcomes, err := p.Run(background, o)
			require.NoError(t, err)
			return outcomes
		}
		cut := rapid.Int64Range(1000, 1900).Draw(t, "cut")
		run(cut, Options{Record: rapid.Bool().Draw(t, "the first records")})
		require.Equal(t, cut, run(1950, Options{Record: rapid.Bool().Draw(t, "the second records")})[0].ResumedAt)
		got, want := run(1950, Options{Record: true}), recorded(t, p)
		require.True(t, verified(t, p, got).Exact)
		for i := range want {
			require.EqualValues(t, 1950, got[i].ResumedAt)
			require.Equal(t, want[i].Deliveries, got[i].Deliveries)
			require.Equal(t, want[i].Accuracy, got[i].Accuracy)
			require.Equal(t, want[i].Stats.Updates, got[i].Stats.Updates)
			require.Equal(t, want[i].Stats.Deliveries, got[i].Stats.Deliveries)
		}
	})
}

func TestUnrecordedDeliveriesAreOnlyPutBackIfTheirDigestAgrees(t *testing.T) {
	p := passerBy(t, Settings{})
	outcomes := recorded(t, p)
	outcomes[1].Deliveries, outcomes[1].Unrecorded = nil, unrecorded{p.instants(), outcomes[1].Digest + 1}
	_, err := p.Verify(t.Context(), outcomes, nil)
	require.ErrorContains(t, err, "federate 1 received before its checkpoint")
}
