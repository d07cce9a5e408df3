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
	"github.com/sddm/sddm/stm"
)

// A trial is a federation on a faulty network, and what each member is owed by each other.
type trial struct {
	*network
	members []*node // nil until opened
	rivals  []*node
	owed    [][][][]byte // by receiver and sender
	sets    []stm.Set
}

func newTrial(t *rapid.T) *trial {
	size := rapid.IntRange(2, 5).Draw(t, "members")
	tr := &trial{network: newNetwork(t, size), members: make([]*node, size)}
	tr.random = rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	tr.faults = faults{
		loss:        rapid.SampledFrom([]float64{0, 0.05, 0.3}).Draw(t, "loss"),
		duplication: rapid.SampledFrom([]float64{0, 0.2}).Draw(t, "duplication"),
		maxDelay:    rapid.IntRange(0, 20).Draw(t, "delay"),
		maxJoin:     rapid.IntRange(0, 50).Draw(t, "join"),
	}
	for range size {
		tr.owed = append(tr.owed, make([][][]byte, size))
		tr.sets = append(tr.sets, stm.SetOf(rapid.SliceOfN(rapid.IntRange(0, size-1), 1, 2*size).Draw(t, "set")...))
	}
	return tr
}

func (tr *trial) member(i int) *node {
	if tr.members[i] == nil {
		tr.members[i] = tr.open(i)
	}
	return tr.members[i]
}

func (tr *trial) send(from int, to stm.Set, payload []byte) {
	if nd := tr.member(from); nd.Phase() == Open {
		nd.Send([]transport.Packet{{To: to, Data: payload}})
		for receiver := range to.All() {
			tr.owed[receiver][from] = append(tr.owed[receiver][from], payload)
		}
	}
}

func (tr *trial) act(t *rapid.T) {
	i := rapid.IntRange(0, len(tr.members)-1).Draw(t, "member")
	nd, to := tr.member(i), rapid.SampledFrom(tr.sets).Draw(t, "to").Without(i)
	switch rapid.SampledFrom([]string{"send", "wait", "burst", "large", "busy", "outage", "rival"}).Draw(t, "action") {
	case "send":
		tr.send(i, to, tr.noise(tr.random.IntN(20)))
	case "burst":
		for range rapid.SampledFrom([]int{5, 50, windowPieces + 50}).Draw(t, "packets") {
			tr.send(i, to, tr.noise(4))
		}
	case "large":
		tr.send(i, to, append(tr.noise(tr.random.IntN(3*testFrameBytes)), make([]byte, 2*testFrameBytes)...))
	case "busy":
		nd.busy = !nd.busy
	case "outage":
		nd.offline = true
		tr.run(testTimeout / 16)
		nd.offline = false
		tr.run(testTimeout / 16)
	case "rival":
		// A member that is still meeting the others cannot tell a rival from the rightful holder.
		if !slices.ContainsFunc(tr.members, func(m *node) bool { return m == nil || len(m.Awaited()) > 0 }) {
			tr.rivals = append(tr.rivals, tr.open(i, rapid.SliceOfN(rapid.Just("other"), 0, 1).Draw(t, "declaration")...))
		}
	}
	for range tr.random.IntN(10) {
		tr.tick()
	}
}

func (tr *trial) hasAll(receiver int) bool {
	return len(tr.members[receiver].got) >= len(slices.Concat(tr.owed[receiver]...))
}

func TestPacketsArriveOnceAndInOrderOnAFaultyNetwork(t *testing.T) {
	var repairs, groups, rivals int
	rapid.Check(t, func(t *rapid.T) {
		tr := newTrial(t)
		for range rapid.IntRange(1, 40).Draw(t, "actions") {
			tr.act(t)
		}
		for i := range tr.members {
			tr.send(i, tr.member(i).others, []byte("last"))
			tr.members[i].busy = false
		}
		tr.runUntil("rivals are refused", func() bool {
			return !slices.ContainsFunc(tr.rivals, func(r *node) bool { return r.Err() == nil })
		})
		// The faults go on while each closes as soon as it has all that it is owed.
		tr.runUntil("all close", func() bool {
			for i, nd := range tr.members {
				if nd.Phase() == Open && tr.hasAll(i) {
					nd.Close()
				}
			}
			return !slices.ContainsFunc(tr.members, func(nd *node) bool { return nd.Phase() != Closed })
		})
		requireHealthy(t, tr.members...)
		for receiver, nd := range tr.members {
			got := make([][][]byte, len(tr.members))
			for _, p := range nd.got {
				got[p.From] = append(got[p.From], p.Data)
			}
			for sender := range got {
				require.True(t, slices.EqualFunc(tr.owed[receiver][sender], got[sender], bytes.Equal), "from %d to %d", sender, receiver)
			}
			repairs, groups = repairs+int(nd.Repairs()), groups+len(nd.groups.groups)
		}
		for _, r := range tr.rivals {
			require.Empty(t, r.got)
		}
		rivals += len(tr.rivals)
	})
	assert.Positive(t, repairs)
	assert.Positive(t, groups)
	assert.Positive(t, rivals)
}
