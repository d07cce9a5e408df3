package replay

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/workloads/trace"
)

const second = 1_000_000

var background = context.Background()

// passerBy stands for 3 s, walks east at 10 m/s for 4 s, and stands again. A watcher sees it all.
func passerBy(t *testing.T, s Settings) *Plan {
	s.Federates, s.Period, s.Lookahead, s.Duration, s.Motion, s.Visibility = 2, second, second, 10*second, trace.Linear, 1000
	p, err := NewPlan(&trace.Trace{Tracks: []trace.Track{
		{ID: "walker", Fixes: []trace.Fix{{At: 3 * second}, {At: 7 * second, X: 40}}},
		{ID: "watcher", Fixes: []trace.Fix{{}}},
	}}, s)
	require.NoError(t, err)
	return p
}

func verified(t require.TestingT, p *Plan, outcomes []Outcome) *Summary {
	verdict, err := p.Verify(background, outcomes, nil)
	require.NoError(t, err)
	s := Summarize(outcomes)
	s.Judge(verdict)
	return s
}

func recorded(t require.TestingT, p *Plan) []Outcome {
	outcomes, err := p.Run(background, Options{Record: true})
	require.NoError(t, err)
	return outcomes
}

func TestWhatAWatcherHearsOfAPasserBy(t *testing.T) {
	for name, c := range map[string]struct {
		settings Settings
		instants []uint32
		maxError float64
	}{
		"reckon 0":  {Settings{Reckon: true}, []uint32{0, 4, 8}, 0},
		"reckon 10": {Settings{Reckon: true, Threshold: 10}, []uint32{0, 5, 9}, 10},
		"reckon 40": {Settings{Reckon: true, Threshold: 40}, []uint32{0}, 40},
		"every 1":   {Settings{Every: 1}, []uint32{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, 0},
		"every 4":   {Settings{Every: 4}, []uint32{0, 4, 8}, 30},
		"both":      {Settings{Reckon: true, Every: 2}, []uint32{0, 8}, 40},
	} {
		p := passerBy(t, c.settings)
		outcomes := recorded(t, p)
		var instants []uint32
		for _, d := range outcomes[1].Deliveries {
			instants = append(instants, d.Instant)
		}
		s := verified(t, p, outcomes)
		assert.Equal(t, c.instants, instants, name)
		assert.True(t, s.Exact, name)
		assert.Equal(t, &c.maxError, s.MaxError, name)
	}
}

func TestVerifyNoticesAWrongPictureBehindRightDeliveries(t *testing.T) {
	p := passerBy(t, Settings{Reckon: true, Threshold: 10})
	outcomes := recorded(t, p)
	outcomes[1].Accuracy.Sum++
	assert.Equal(t, &Verdict{}, verified(t, p, outcomes).Verdict)
}

// drawPlan has entities that come and go, and drift in and out of sight, between instants too.
func drawPlan(t *rapid.T) *Plan {
	tracks := rapid.SliceOfN(rapid.Custom(drawTrack), 2, 6).Draw(t, "tracks")
	for i, track := range tracks {
		for k, fix := range track.Fixes {
			sin, cos := math.Sincos(float64(fix.At) / float64(40+17*i))
			track.Fixes[k] = trace.Fix{At: fix.At, X: 100 * sin, Y: 70 * cos, Z: float64(k)}
		}
	}
	p, err := NewPlan(&trace.Trace{Tracks: tracks}, Settings{
		Federates: rapid.IntRange(2, 4).Draw(t, "federates"), Assignment: trace.RoundRobin, Visibility: 80, Duration: 2000,
		Period: rapid.Int64Range(20, 90).Draw(t, "period"), Lookahead: rapid.Int64Range(1, 400).Draw(t, "lookahead"),
		Motion: rapid.SampledFrom([]trace.Motion{trace.Jump, trace.Linear}).Draw(t, "motion"),
		Reckon: rapid.Bool().Draw(t, "reckon"), Threshold: rapid.SampledFrom([]float64{0, 30, 120}).Draw(t, "threshold"),
		Every: rapid.SampledFrom([]int64{0, 0, 3}).Draw(t, "every"),
	})
	require.NoError(t, err)
	return p
}

func TestThinnedReplaysAreExactAndWithinTheirThreshold(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := drawPlan(t)
		s := verified(t, p, recorded(t, p))
		require.True(t, s.Exact, "%+v", s.Verdict)
		if p.Reckon && p.Every == 0 {
			require.LessOrEqual(t, *s.MaxError, p.Threshold)
		}
	})
}
