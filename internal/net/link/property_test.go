package link

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/internal/net/transport"
)

// A trial is a federation on a faulty network, and what each process is owed by each other.
type trial struct {
	*network
	size int
	owed map[[2]transport.Peer][][]byte // by receiver and sender
	sets [][]int
}

func newTrial(t *rapid.T) *trial {
	tr := &trial{network: newNetwork(t), size: rapid.IntRange(2, 5).Draw(t, "processes"), owed: map[[2]transport.Peer][][]byte{}}
	tr.random = rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	tr.faults = faults{
		loss:        rapid.SampledFrom([]float64{0, 0.05, 0.3}).Draw(t, "loss"),
		duplication: rapid.SampledFrom([]float64{0, 0.2}).Draw(t, "duplication"),
		maxDelay:    rapid.IntRange(0, 20).Draw(t, "delay"),
		maxJoin:     rapid.IntRange(0, 50).Draw(t, "join"),
	}
	for range tr.size {
		set := rapid.SliceOfN(rapid.IntRange(0, tr.size-1), 1, 2*tr.size).Draw(t, "set")
		tr.sets = append(tr.sets, slices.Compact(slices.Sorted(slices.Values(set))))
	}
	return tr
}

// send leaves out those whom the sender has not been told of.
func (tr *trial) send(from *node, to []int, payload []byte) {
	to = slices.DeleteFunc(slices.Clone(to), func(i int) bool { return i >= len(tr.nodes) || from.newsOf(tr.nodes[i]) == nil })
	from.send(payload, to...)
	for _, i := range to {
		pair := [2]transport.Peer{idOf(i), from.config.Self}
		tr.owed[pair] = append(tr.owed[pair], payload)
	}
}

func (tr *trial) act(t *rapid.T) {
	i := rapid.IntRange(0, tr.size-1).Draw(t, "process")
	for len(tr.nodes) <= i {
		tr.open()
	}
	nd, to := tr.nodes[i], rapid.SampledFrom(tr.sets).Draw(t, "to")
	switch rapid.SampledFrom([]string{"send", "wait", "burst", "large", "busy", "outage", "visitor", "shrink"}).Draw(t, "action") {
	case "send":
		tr.send(nd, to, tr.noise(tr.random.IntN(20)))
	case "burst":
		for range rapid.SampledFrom([]int{5, 50, windowPieces + 50}).Draw(t, "packets") {
			tr.send(nd, to, tr.noise(4))
		}
	case "large":
		tr.send(nd, to, append(tr.noise(tr.random.IntN(3*testFrameBytes)), make([]byte, 2*testFrameBytes)...))
	case "busy":
		nd.busy = !nd.busy
	case "outage":
		nd.offline = true
		tr.run(testTimeout / 16)
		nd.offline = false
		tr.run(testTimeout / 16)
	case "shrink":
		require.NoError(t, nd.LimitFrames(testFrameBytes/2))
	case "visitor":
		if len(tr.nodes) == tr.size {
			visitor := tr.open()
			tr.run(testTick * 20)
			visitor.Close()
		}
	}
	for range tr.random.IntN(10) {
		tr.tick()
	}
}

func (tr *trial) hasAll(nd *node) bool {
	owed := 0
	for sender := range tr.size {
		owed += len(tr.owed[[2]transport.Peer{nd.config.Self, idOf(sender)}])
	}
	return len(nd.got) >= owed
}

func (tr *trial) requirePair(t *rapid.T, receiver, sender *node) {
	var got [][]byte
	for _, a := range receiver.got {
		if a.From == sender.config.Self {
			got = append(got, a.Data)
		}
	}
	owed := tr.owed[[2]transport.Peer{receiver.config.Self, sender.config.Self}]
	require.True(t, slices.EqualFunc(owed, got, bytes.Equal), "from %s to %s", sender.config.Name, receiver.config.Name)
	require.Contains(t, [][]string{{"met"}, {"met", "left"}}, receiver.newsOf(sender))
	require.NotEqual(t, receiver.hasSenior(sender), sender.hasSenior(receiver))
}

func TestPacketsArriveOnceAndInOrderOnAFaultyNetwork(t *testing.T) {
	var repairs, groups, visitors, fragments int
	rapid.Check(t, func(t *rapid.T) {
		tr := newTrial(t)
		for range rapid.IntRange(1, 40).Draw(t, "actions") {
			tr.act(t)
		}
		for len(tr.nodes) < tr.size {
			tr.open()
		}
		members := tr.nodes[:tr.size]
		for _, nd := range members {
			nd.busy = false
		}
		for _, nd := range members {
			tr.runUntil("all meet", func() bool {
				return !slices.ContainsFunc(members, func(other *node) bool { return other != nd && nd.newsOf(other) == nil })
			})
			tr.send(nd, []int{0, 1, 2, 3, 4}[:tr.size], []byte("last"))
		}
		// The faults go on while each closes as soon as it has all that it is owed.
		tr.runUntil("all close", func() bool {
			for _, nd := range members {
				if tr.hasAll(nd) {
					nd.Close()
				}
			}
			return !slices.ContainsFunc(members, func(nd *node) bool { return nd.Phase() != Closed })
		})
		requireHealthy(t, members...)
		for _, nd := range members {
			for _, sender := range members {
				if sender != nd {
					tr.requirePair(t, nd, sender)
				}
			}
			repairs, groups = repairs+int(nd.Repairs()), groups+len(nd.groups.groups)
		}
		visitors, fragments = visitors+len(tr.nodes)-tr.size, fragments+len(tr.subjectsOf(kindFragment))
	})
	assert.Positive(t, repairs)
	assert.Positive(t, groups)
	assert.Positive(t, visitors)
	assert.Positive(t, fragments)
}
