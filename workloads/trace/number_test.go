package trace

import (
	"fmt"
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
		got, ok := parseNumber([]byte(text))
		require.True(t, ok)
		require.Equal(t, want, got)
	})
	for _, text := range []string{"", "-", ".", "1e", "inf", "NaN", "0x10", "1_0", "1e999", "1.2.3", "1,2,3"} {
		require.False(t, isNumber([]byte(text)), text)
	}
}

func TestTimesAreRoundedExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := decimals.Draw(t, "text")
		unit := rapid.SampledFrom([]time.Duration{time.Nanosecond, time.Millisecond, time.Second, time.Hour}).Draw(t, "unit")
		exact, _ := new(big.Rat).SetString(text)
		exact.Mul(exact, big.NewRat(int64(unit), 1000))
		got, err := parseTime([]byte(text), unit)
		if size, _ := new(big.Rat).Abs(exact).Float64(); size > maxTime {
			require.ErrorContains(t, err, "limit")
			return
		}
		require.NoError(t, err)
		want, _ := new(big.Int).SetString(exact.FloatString(0), 10) // rounds halves away from zero
		require.Equal(t, want.Int64(), got)
	})
	at, err := parseTime([]byte("1700000000.1234565"), time.Second)
	require.NoError(t, err)
	require.Equal(t, int64(1700000000_123457), at)
}

func TestDateSpellings(t *testing.T) {
	want := time.Date(2024, 1, 31, 13, 5, 0, 0, time.UTC).UnixMicro()
	for _, text := range []string{
		"2024-01-31T13:05:00Z", "2024-01-31 13:05", "2024-01-31 15:05:00+02", "2024-01-31T08:05:00.000-0500",
		"2024-01-31 18:35:00 +05:30", "2024/01/31 13:05:00 UTC", "2024-01-31 14:05:00 CET", "2024-01-31 15:05:00 GMT+2",
		"31/01/2024 13:05:00", "1/31/2024 1:05 PM", "1/31/24 1:05:00\u202fpm", "31.01.2024 13:05:00,0", "31.1.2024 13.05.00",
		"31 Jan 2024 13:05", "31-JAN-24 13:05:00", "January 31st, 2024 at 1:05 PM", "Wed, 31 Jan 2024 13:05:00 GMT",
		"Wed Jan 31 13:05:00 UTC 2024", "20240131T130500Z", "20240131130500", "2024-01-31T13:04:59.9999996Z",
		"20240131130500000", "202401311305", "2024:01:31 13:05:00", "31/Jan/2024:15:05:00 +0200",
		"Wed Jan 31 2024 14:05:00 GMT+0100 (Central European Standard Time)",
		"1706706300", "1706706300000", "1706706300000000", "1706706300000000000", "1.7067063E9",
	} {
		trace := mustLoad(t, fmt.Sprintf("id,time,x,y\na,\"%s\",1,2\n", text), Options{})
		require.Equal(t, want, trace.Start, text)
		require.True(t, trace.Dated, text)
	}
	for _, text := range []string{
		"2024-02-30 10:00", "2024-13-01", "2024-01-31 25:00", "2024-01-31 10:61", "2024-01-31 10:00 IST", "2024-01-31T10",
		"2024-01", "2024-01-31 10:00+2x", "31/31/2024", "yesterday", "2024-01-31 10:00:00 10:00:00", "2024-01-31 10:00 (Paris)",
	} {
		_, err := loadText(t, fmt.Sprintf("id,time,x,y\na,%s,1,2\n", text), Options{})
		require.ErrorContains(t, err, "standard input:2: the ", text)
		require.ErrorContains(t, err, text)
	}
}
