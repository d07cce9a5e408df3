package synthetic

import (
	"bytes"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/workloads/trace"
)

func small(t testing.TB, name string, entities int) Workload {
	w, err := Named(name)
	require.NoError(t, err)
	w.Entities = entities
	require.NoError(t, w.Validate())
	return w
}

func TestWrittenFilesLoadBitForBit(t *testing.T) {
	for _, name := range Names() {
		w := small(t, name, 45)
		made := w.Trace()
		var text bytes.Buffer
		require.NoError(t, WriteNodes(&text, made))
		require.NoError(t, WriteMobility(&text, made))
		loaded, err := trace.Load(t.Context(), []string{"-"}, trace.Options{Stdin: &text})
		require.NoError(t, err)
		require.Equal(t, made.Tracks, loaded.Tracks, name)
		require.Empty(t, loaded.Warnings)

		lo, hi := made.Bounds()
		require.True(t, lo.At == 0 && hi.At <= w.Duration && min(lo.X, lo.Y) >= 0 && max(hi.X, hi.Y) <= w.Side, name)
		for _, track := range made.Tracks {
			for _, f := range track.Fixes {
				require.False(t, math.Signbit(f.X) || math.Signbit(f.Y), "-0 would not survive the files")
			}
		}
	}
}

func TestTheSeedDecidesAndALongerRunExtendsAShorter(t *testing.T) {
	for _, name := range Names() {
		w := small(t, name, 20)
		long := w.Trace()
		w.Duration /= 2
		for i, track := range w.Trace().Tracks {
			require.Equal(t, long.Tracks[i].Fixes[:len(track.Fixes)], track.Fixes, name)
		}
		w.Seed++
		require.NotEqual(t, long.Tracks[0].Fixes[0], w.Trace().Tracks[0].Fixes[0], name)
	}
}

func TestRandomWalkMeans(t *testing.T) {
	w := small(t, "large", 2000)
	var steps, distance, drift float64
	for _, track := range w.Trace().Tracks {
		for i, f := range track.Fixes[1:] {
			step := f.X - track.Fixes[i].X
			steps, distance, drift = steps+1, distance+math.Abs(step), drift+step
		}
	}
	require.InEpsilon(t, 200, float64(w.Duration/second)*float64(w.Entities)/steps, 0.03)
	require.InEpsilon(t, 100, distance/steps, 0.03)
	require.InDelta(t, 0, drift/steps, 3)
}

func TestInThesisLargeEveryFederateAlwaysSeesEveryEntity(t *testing.T) {
	w := small(t, "thesis-large", 160)
	made := w.Trace()
	// If the boxes around two whole tracks are within sight at their farthest, so are the entities.
	type box struct{ lo, hi trace.Fix }
	boxes := make([]box, w.Entities)
	for i := range boxes {
		boxes[i].lo, boxes[i].hi = (&trace.Trace{Tracks: made.Tracks[i : i+1]}).Bounds()
	}
	for i, a := range boxes {
		seenBy := map[int]bool{}
		for j, b := range boxes {
			if max(a.hi.X-b.lo.X, b.hi.X-a.lo.X, a.hi.Y-b.lo.Y, b.hi.Y-a.lo.Y) < w.Visibility {
				seenBy[j*w.Federates/w.Entities] = true
			}
		}
		require.Len(t, seenBy, w.Federates, "entity %d", i)
	}
}

func TestTanksStepAlongOneAxisOrHoldAtTheEdge(t *testing.T) {
	w := small(t, "dogfight", 100)
	holds := 0
	for _, track := range w.Trace().Tracks {
		require.Len(t, track.Fixes, 101)
		for i, f := range track.Fixes[1:] {
			dx, dy := math.Abs(f.X-track.Fixes[i].X), math.Abs(f.Y-track.Fixes[i].Y)
			require.Zero(t, min(dx, dy))
			if dx+dy == 0 {
				holds++
				require.Less(t, min(f.X, f.Y, w.Side-f.X, w.Side-f.Y), 4000.0)
			} else {
				require.InDelta(t, 4000, dx+dy, 1e-6)
			}
		}
	}
	require.Positive(t, holds)
}

func TestFCSIsAStandInWithFourKindsOfUnit(t *testing.T) {
	w := small(t, "fcs", forceSize)
	require.Contains(t, w.About, "generated stand-in")
	tracks := w.Trace().Tracks
	for at := int64(0); at <= w.Duration; at += w.Period {
		leader, last := tracks[0].Position(at, trace.Jump), tracks[platoonSize-1].Position(at, trace.Jump)
		require.Less(t, math.Hypot(leader.X-last.X, leader.Y-last.Y), 500.0)
		require.Positive(t, tracks[firstPlane].Position(at, trace.Jump).Z)
		require.Less(t, tracks[firstShip].Position(at, trace.Jump).X, coast*w.Side)
	}
	require.Len(t, tracks[firstPost].Fixes, 1)
}

func TestRefusals(t *testing.T) {
	_, err := Named("huge")
	require.ErrorContains(t, err, "thesis-large, thesis-medium")
	require.Error(t, Workload{}.Validate())
	w := small(t, "churn", 1)
	w.Duration = math.MaxInt64
	require.ErrorContains(t, w.Validate(), "records")
	w.Entities = 0
	require.ErrorContains(t, w.Validate(), "at least one entity")
}

func BenchmarkMillion(b *testing.B) {
	w := small(b, "million", 1_000_000)
	for b.Loop() {
		w.Trace()
	}
}
