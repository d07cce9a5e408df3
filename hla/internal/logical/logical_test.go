package logical

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/fdk"
)

func float(x float64) Time { return Time(math.Float64bits(x)) }

func TestTheEndsOfTheRanges(t *testing.T) {
	for at, fits := range map[float64]bool{0: true, 0x1p-511: true, 0x1p-512: false, math.Nextafter(0x1p512, 0): true, 0x1p512: false, -1: false} {
		assert.Equal(t, fits, Float.Fits(float(at)), at)
	}
	assert.True(t, Integer.Fits(1<<62-3))
	assert.False(t, Integer.Fits(1<<62-2))
	for _, time := range []Type{Float, Integer} {
		assert.LessOrEqual(t, time.TickFrom(time.Final()), fdk.MaxTime)
		assert.Equal(t, time.Final(), time.Add(time.Final(), time.Final()))
		assert.Equal(t, time.Final(), time.After(time.Final()))
	}
	zero, isNumber := Float.Read(math.MinInt64)
	assert.True(t, zero == 0 && isNumber)
}

// The engine must never promise more than the federate has, or it would refuse a legal stamp.
func TestTheLeastLookaheadHoldsAtEveryEarlierTime(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		number := rapid.OneOf(rapid.Float64Range(0, math.MaxFloat64), rapid.Float64Range(0, 100))
		limit, lookahead := float(number.Draw(t, "limit")), float(number.Draw(t, "lookahead"))
		back := rapid.OneOf(rapid.Int64Range(0, 5), rapid.Int64Range(0, int64(limit))).Draw(t, "back")
		at := max(limit-Time(back), 0)
		require.LessOrEqual(t, Float.Tick(at)+Float.LeastLookahead(lookahead, limit), Float.TickFrom(Float.Add(at, lookahead)))
		require.LessOrEqual(t, Float.Tick(at), Float.Tick(limit))
		require.LessOrEqual(t, Float.Time(Float.Tick(at)), at)
	})
}
