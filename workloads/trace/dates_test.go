package trace

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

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
		"13:05:00 2024-01-31", "13:05 31-Jan-2024", "1:05 PM 1/31/2024", "14:05:00+01 31.01.2024", "2024-01-31 13:05:00:000", "2024-01-30 37:05:00",
		"1706706300", "1706706300000", "1706706300000000", "1706706300000000000", "1.7067063E9",
	} {
		trace := mustLoad(t, fmt.Sprintf("id,time,x,y\na,\"%s\",1,2\n", text), Options{})
		require.Equal(t, want, trace.Start, text)
		require.True(t, trace.Dated, text)
	}
	for _, text := range []string{
		"2024-02-30 10:00", "2024-13-01", "2024-01-31 48:00", "2024-01-31 10:00:00:5", "2024-01-31 10:61", "2024-01-31 10:00 IST", "2024-01-31T10",
		"2024-01", "2024-01-31 10:00+2x", "31/31/2024", "yesterday", "2024-01-31 10:00:00 10:00:00", "2024-01-31 10:00 (Paris)",
	} {
		_, err := loadText(t, fmt.Sprintf("id,time,x,y\na,%s,1,2\n", text), Options{})
		require.ErrorContains(t, err, "standard input:2: the ", text)
		require.ErrorContains(t, err, text)
	}
}
