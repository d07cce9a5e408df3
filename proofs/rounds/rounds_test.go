package rounds

import (
	"flag"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/stm"
)

var sizes = flag.String("processes", "8,64", "the numbers of processes to count for")

const warmUp, measured = 3, 4 // rounds

var workloads = []workload{
	{name: "advance"},
	{name: "advance, send", sends: true},
	{name: "next, send", sends: true, next: true},
	{name: "advance, send, move", sends: true, moves: true},
}

// A count is what one process sends in the measured rounds. It receives as much.
type count struct {
	ticks, packets         int
	copies, reports, bytes int // once for each receiver
}

func perRound(total int) float64 { return float64(total) / measured }

// runUntil counts until the first federate has been granted a time.
func runUntil(r ring, granted stm.Time) (c count) {
	const mostTicksPerRound = 10
	p := r.first()
	for ; p.federate.Now() < granted; c.ticks++ {
		require.Less(p.t, c.ticks, mostTicksPerRound*int(granted+1), "the ring is stuck")
		for _, packet := range r.tick() {
			c.packets, c.copies, c.bytes = c.packets+1, c.copies+len(packet.To), c.bytes+len(packet.To)*len(packet.Data)
			for _, record := range p.records(packet) {
				if _, isReport := record.(*wire.Report); isReport {
					c.reports += len(packet.To)
				}
			}
		}
	}
	return c
}

func measure(r ring) count {
	runUntil(r, warmUp)
	c, p := runUntil(r, warmUp+measured), r.first()
	if p.sends {
		assert.Equal(p.t, 2*(warmUp+measured), p.events, "each round brings an event from either neighbour")
	}
	return c
}

func mirror(t *testing.T, w workload, processes int) ring {
	return mirroredRing{newProcess(t, declare(t, processes), w, 0)}
}

func TestAMirroredRingCountsWhatTheWholeRingDoes(t *testing.T) {
	for _, processes := range []int{3, 8, 24} {
		s := declare(t, processes)
		for _, w := range workloads {
			var whole wholeRing
			for place := range processes {
				whole = append(whole, newProcess(t, s, w, place))
			}
			assert.Equal(t, measure(whole), measure(mirror(t, w, processes)), "%s, with %d processes", w.name, processes)
		}
	}
}

func TestCountOfARoundIsAtMostTwoReportsToEachPeer(t *testing.T) {
	t.Logf("%-20s %9s %6s %8s %8s %8s %9s", "per process, round", "processes", "delays", "packets", "copies", "reports", "bytes")
	for _, w := range workloads {
		for size := range strings.SplitSeq(*sizes, ",") {
			processes, err := strconv.Atoi(size)
			require.NoError(t, err)
			require.GreaterOrEqual(t, processes, 3, "a ring needs three processes")
			c := measure(mirror(t, w, processes))
			t.Logf("%-20s %9d %6g %8g %8g %8g %9.0f", w.name, processes,
				perRound(c.ticks), perRound(c.packets), perRound(c.copies), perRound(c.reports), perRound(c.bytes))
			assert.LessOrEqual(t, c.reports, 2*measured*(processes-1), w.name)
			assert.LessOrEqual(t, c.ticks, 2*measured, w.name)
		}
	}
}

func TestMeetingCostsAtMostThreeReportsToEachPeer(t *testing.T) {
	const processes = 64
	c := runUntil(mirror(t, workloads[0], processes), 0)
	assert.LessOrEqual(t, c.reports, 3*(processes-1))
}
