package core

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/lbts"
)

// However a passel's copies and retractions are spread over runs, and wherever a batch ends, it
// comes out once, in order, if more copies came than retractions.
func TestTakeNetsCopiesAgainstRetractionsAcrossRunsAndBatches(t *testing.T) {
	const passels = 12
	rapid.Check(t, func(t *rapid.T) {
		at := lbts.Moment{Time: 5}
		var s sender
		var copies [passels]int
		for range rapid.IntRange(1, 6).Draw(t, "runs") {
			var records []byte
			for number := range passels {
				body := wire.AppendPassel(nil, wire.Header{At: at, Number: uint64(number)}, &wire.Passel{})
				switch rapid.IntRange(0, 3).Draw(t, "record") {
				case 1, 2:
					records = wire.AppendRecord(records, wire.KindPassel, body)
					copies[number]++
				case 3:
					records = wire.AppendRecord(records, wire.KindRetraction, wire.Retraction(body))
					copies[number]--
				}
			}
			if len(records) > 0 {
				first, _ := wire.Run(records)
				s.runs.Push(at.Time, first.Number, run{records: records})
			}
		}
		var want, got [][2]int
		for number, n := range copies {
			if n > 0 {
				want = append(want, [2]int{number, n})
			}
		}
		for room := make([]arrival, rapid.IntRange(1, 4).Draw(t, "batch")); s.first() == at; {
			for _, a := range s.take(at, room) {
				got = append(got, [2]int{int(a.number), a.copies})
			}
		}
		require.Equal(t, want, got)
	})
}
