package main

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
)

// followed is the tally of following each chain of events to the end, with no federation.
func (m phold) followed() (total tally) {
	for first := range uint64(m.events) {
		for at, seed := fdk.Time(0), first; ; {
			random := rand.New(rand.NewPCG(seed, 0))
			at += lookahead + fdk.Time(random.ExpFloat64()*float64(meanDelay))
			seed = random.Uint64()
			if at > m.until {
				break
			}
			total = tally{total.events + 1, total.checksum + (seed ^ uint64(at))}
		}
	}
	return total
}

func TestBothStylesHandleTheSameEvents(t *testing.T) {
	for _, federates := range []int{1, 2, 8} {
		m := phold{federates, 128, 50 * fdk.Second}
		require.Greater(t, m.followed().events, uint64(2000))
		for name, move := range map[string]style{"one by one": (*process).oneByOne, "in windows": (*process).inWindows} {
			got, err := m.run(t.Context(), fdk.Local(), move)
			require.NoError(t, err)
			require.Equal(t, m.followed(), got, "%d federates, %s", federates, name)
		}
	}
}

// BenchmarkStyles runs the two in turns. Its ratio is the time with Handle over the time in windows.
func BenchmarkStyles(b *testing.B) {
	for _, federates := range []int{2, 8} {
		b.Run(fmt.Sprint(federates, " federates"), func(b *testing.B) {
			m := phold{federates, 4096, 100 * fdk.Second}
			var spent [2]time.Duration
			var events float64
			for b.Loop() {
				for i, move := range []style{(*process).oneByOne, (*process).inWindows} {
					began := time.Now()
					total, err := m.run(b.Context(), fdk.Local(), move)
					require.NoError(b, err)
					spent[i] += time.Since(began)
					events += float64(total.events) / 2
				}
			}
			b.ReportMetric(events/spent[0].Seconds(), "handle-events/s")
			b.ReportMetric(events/spent[1].Seconds(), "window-events/s")
			b.ReportMetric(spent[0].Seconds()/spent[1].Seconds(), "handle/windows")
		})
	}
}
