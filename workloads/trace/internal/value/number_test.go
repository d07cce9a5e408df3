package value

import (
	"math/big"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

var decimals = rapid.StringMatching(`-?[0-9]{1,10}(\.[0-9]{0,9})?([eE]-?[0-9])?`)

func TestNumbersHaveTheBitsOfParseFloat(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := decimals.Draw(t, "text")
		want, err := strconv.ParseFloat(text, 64)
		require.NoError(t, err)
		got, ok := Number([]byte(text))
		require.True(t, ok)
		require.Equal(t, want, got)
	})
	for _, text := range []string{"", "-", ".", "1e", "inf", "NaN", "0x10", "1_0", "1e999", "1.2.3", "1,2,3"} {
		require.False(t, IsNumber([]byte(text)), text)
	}
}

func TestTimesAreRoundedExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := decimals.Draw(t, "text")
		unit := rapid.SampledFrom([]time.Duration{time.Nanosecond, time.Millisecond, time.Second, time.Hour}).Draw(t, "unit")
		exact, _ := new(big.Rat).SetString(text)
		exact.Mul(exact, big.NewRat(int64(unit), 1000))
		got, err := count([]byte(text), unit)
		if size, _ := new(big.Rat).Abs(exact).Float64(); size > MaxTime {
			require.ErrorContains(t, err, "limit")
			return
		}
		require.NoError(t, err)
		want, _ := new(big.Int).SetString(exact.FloatString(0), 10) // rounds halves away from zero
		require.Equal(t, want.Int64(), got)
	})
	at, err := count([]byte("1700000000.1234565"), time.Second)
	require.NoError(t, err)
	require.Equal(t, int64(1700000000_123457), at)
}
