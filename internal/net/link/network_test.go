package link

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/net/transport"
	"github.com/sddm/sddm/stm"
)

const (
	testTick       = 10 * time.Millisecond
	testTimeout    = 8 * time.Second
	testFrameBytes = 4096
)

// faults are what a network does to each copy of a frame, and to each subscription.
type faults struct {
	loss, duplication float64
	maxDelay, maxJoin int // in steps
}

// A network moves frames between links. In each step every live node flushes, then handles what is due.
type network struct {
	t      require.TestingT
	random *rand.Rand
	faults
	drop       func(to *node, f frame) bool
	frameBytes int
	roster     []string
	nodes      []*node
	flying     []flight
	published  []Frame
	steps      int
}

type flight struct {
	to   *node
	data []byte
	due  int
}

type node struct {
	*Link
	subjects map[Subject]int // the step from which each subscription works
	crashed  bool
	offline  bool
	busy     bool // its owner does not call Receive
	got      []transport.Packet
	refused  []error
}

func newNetwork(t require.TestingT, members int) *network {
	n := &network{t: t, random: rand.New(rand.NewPCG(1, 2)), frameBytes: testFrameBytes}
	for i := range members {
		n.roster = append(n.roster, fmt.Sprintf("f%d", i))
	}
	return n
}

// open starts a process for a member, with an incarnation above all before it.
func (n *network) open(member int, declaration ...string) *node {
	l, err := New(Config{
		Member:        transport.Member{Federation: "test", Roster: n.roster, Self: member, Declaration: declaration},
		Incarnation:   uint64(1000 + len(n.nodes)),
		MaxFrameBytes: n.frameBytes,
		Timeout:       testTimeout,
	})
	require.NoError(n.t, err)
	nd := &node{Link: l, subjects: map[Subject]int{}}
	n.nodes = append(n.nodes, nd)
	n.flush(nd)
	return nd
}

func (n *network) openAll() (nodes []*node) {
	for member := range n.roster {
		nodes = append(nodes, n.open(member))
	}
	n.settle()
	return nodes
}

func (n *network) flush(from *node) {
	pending := from.Pending()
	out := from.Flush()
	if !pending && len(out.Frames)+len(out.Join)+len(out.Leave) > 0 || from.Pending() {
		require.Fail(n.t, "Pending disagrees with Flush")
	}
	from.refused = append(from.refused, out.Refused...)
	for _, s := range out.Join {
		from.subjects[s] = n.steps + n.random.IntN(n.maxJoin+1)
	}
	for _, s := range out.Leave {
		require.Contains(n.t, from.subjects, s)
		delete(from.subjects, s)
	}
	for _, f := range out.Frames {
		if len(f.Data) > n.frameBytes {
			require.Fail(n.t, "oversized frame", "%d bytes", len(f.Data))
		}
		if !from.offline {
			n.publish(from, f)
		}
	}
}

func (n *network) publish(from *node, f Frame) {
	n.published = append(n.published, f)
	for _, to := range n.nodes {
		if since, ok := to.subjects[f.To]; !ok || since > n.steps || to == from || n.random.Float64() < n.loss {
			continue
		}
		if n.drop != nil && n.drop(to, n.decode(f)) {
			continue
		}
		for again := true; again; again = n.random.Float64() < n.duplication {
			n.flying = append(n.flying, flight{to, f.Data, n.steps + n.random.IntN(n.maxDelay+1)})
		}
	}
}

func (n *network) decode(f Frame) frame {
	decoded, err := decode(f.Data)
	require.NoError(n.t, err)
	return decoded
}

// step is one hop of the network, in which no time passes.
func (n *network) step() {
	for _, nd := range n.nodes {
		if !nd.crashed {
			n.flush(nd)
		}
	}
	n.flying = slices.DeleteFunc(n.flying, func(f flight) bool {
		if f.due <= n.steps && !f.to.crashed && !f.to.offline {
			f.to.Handle(f.data)
		}
		return f.due <= n.steps
	})
	for _, nd := range n.nodes {
		if !nd.busy {
			nd.got, _ = nd.Receive(nd.got)
		}
	}
	n.steps++
}

// settle steps until the network is quiet.
func (n *network) settle() {
	for hops := 0; len(n.flying) > 0 || slices.ContainsFunc(n.nodes, func(nd *node) bool { return !nd.crashed && nd.Pending() }); hops++ {
		require.Less(n.t, hops, 1000, "the links keep talking")
		n.step()
	}
}

func (n *network) tick() {
	for _, nd := range n.nodes {
		if !nd.crashed {
			nd.Tick(testTick)
		}
	}
	n.step()
}

func (n *network) run(d time.Duration) {
	for range d / testTick {
		n.tick()
	}
}

func (n *network) runUntil(what string, done func() bool) {
	for ticks := 0; !done(); ticks++ {
		if ticks == 20_000 {
			require.Fail(n.t, "never happened: "+what)
		}
		n.tick()
	}
}

// subjectsOf returns where the frames of one kind went since the last call.
func (n *network) subjectsOf(k kind) (subjects []Subject) {
	for _, f := range n.published {
		if n.decode(f).message.kind() == k {
			subjects = append(subjects, f.To)
		}
	}
	n.published = nil
	return subjects
}

func (n *network) noise(size int) []byte {
	b := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(n.random.Uint32())}).Read(b)
	return b
}

func (nd *node) say(text string, to ...int) {
	nd.Send([]transport.Packet{{To: stm.SetOf(to...), Data: []byte(text)}})
}

func (nd *node) texts() (texts []string) {
	for _, p := range nd.got {
		texts = append(texts, string(p.Data))
	}
	return texts
}

func requireHealthy(t require.TestingT, nodes ...*node) {
	for _, nd := range nodes {
		require.NoError(t, nd.Err(), "at %s", nd.roster[nd.self])
	}
}

func requireLost(t require.TestingT, nd *node, federate, reason string) {
	var lost *transport.LostError
	require.ErrorAs(t, nd.Err(), &lost)
	require.Equal(t, federate, lost.Federate)
	require.Contains(t, lost.Reason, reason)
}
