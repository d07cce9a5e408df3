package replay

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/workloads/trace"
)

func risingTimes(t *rapid.T, least, most int) []int64 {
	return slices.Sorted(slices.Values(rapid.SliceOfNDistinct(rapid.Int64Range(-50, 2000), least, most, rapid.ID).Draw(t, "times")))
}

func drawTrack(t *rapid.T) (track trace.Track) {
	for _, at := range risingTimes(t, rapid.SampledFrom([]int{1, 150}).Draw(t, "fixes"), 200) {
		track.Fixes = append(track.Fixes, trace.Fix{At: at, X: float64(at)})
	}
	for ends := range slices.Chunk(risingTimes(t, 0, 7), 2) {
		track.Life = append(track.Life, trace.Span{From: ends[0], Until: slices.Concat(ends, []int64{math.MaxInt64})[1]})
	}
	return track
}

// allMoves is the schedule's plain twin.
func allMoves(p *Plan, from int64) (moves []move) {
	for i, t := range p.Tracks {
		var times []int64
		for _, span := range t.Life {
			times = append(times, span.From, span.Until)
		}
		for _, fix := range t.Fixes {
			if p.Motion == trace.Jump {
				times = append(times, fix.At)
			}
		}
		for _, at := range append(slices.DeleteFunc(times, func(at int64) bool { return at <= 0 }), 0) {
			if at >= from && at <= p.Duration {
				moves = append(moves, move{t.Position(at, p.Motion), int32(i), t.Exists(at)})
			}
		}
	}
	slices.SortStableFunc(moves, func(a, b move) int { return cmp.Compare(a.At, b.At) })
	return moves
}

func TestWindowsGiveEveryMoveInOrderFromAnyTime(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := &Plan{Tracks: rapid.SliceOfN(rapid.Custom(drawTrack), 0, 6).Draw(t, "tracks")}
		p.Federates, p.Owners = 1, make([]int, len(p.Tracks))
		p.Duration = rapid.Int64Range(0, 2100).Draw(t, "duration")
		p.Motion = rapid.SampledFrom([]trace.Motion{trace.Jump, trace.Linear}).Draw(t, "motion")
		for _, from := range []int64{0, rapid.Int64Range(1, 2200).Draw(t, "from")} {
			var got []move
			for s := newSchedule(p, p.tracksByOwner()[0], from); s.next() != never; {
				got = append(got, *s.take())
			}
			require.Equal(t, allMoves(p, from), got)
		}
	})
}
