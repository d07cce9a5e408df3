package link

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/net/transport"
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
	drop       func(to *node, on Subject, f frame) bool
	frameBytes int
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
	busy     bool                // its owner does not call Receive
	got      []transport.Arrival // of kind Data
	news     []transport.Arrival // of the other kinds
	warnings []string
	needsAll bool // its owner relies on every peer that it meets
}

func newNetwork(t require.TestingT) *network {
	return &network{t: t, random: rand.New(rand.NewPCG(1, 2)), frameBytes: testFrameBytes}
}

// idOf returns the identity of the node that was opened after that many others.
func idOf(node int) transport.Peer { return transport.Peer(0x1000 + node) }

// open starts a process that relies on all whom it meets.
func (n *network) open(adjust ...func(*Config)) *node {
	c := Config{Name: fmt.Sprintf("f%d", len(n.nodes)), Self: idOf(len(n.nodes)), MaxFrameBytes: n.frameBytes, Timeout: testTimeout}
	for _, change := range adjust {
		change(&c)
	}
	l, err := New(c)
	require.NoError(n.t, err)
	nd := &node{Link: l, subjects: map[Subject]int{}, needsAll: true}
	n.nodes = append(n.nodes, nd)
	n.flush(nd)
	return nd
}

// openAll returns when the new processes have met each other.
func (n *network) openAll(count int) (nodes []*node) {
	for range count {
		nodes = append(nodes, n.open())
	}
	n.settle()
	n.runUntil("all meet", func() bool {
		return !slices.ContainsFunc(nodes, func(nd *node) bool { return len(nd.peers) < count-1 })
	})
	n.settle()
	return nodes
}

// openOnlooker starts a process that relies on the others, and that they do not rely on.
func (n *network) openOnlooker() *node {
	for _, nd := range n.nodes {
		nd.needsAll = false
	}
	onlooker := n.open()
	n.settle()
	return onlooker
}

func (n *network) flush(from *node) {
	pending := from.Pending()
	out := from.Flush()
	if !pending && len(out.Frames)+len(out.Join)+len(out.Leave) > 0 || from.Pending() {
		require.Fail(n.t, "Pending disagrees with Flush")
	}
	from.warnings = append(from.warnings, out.Warnings...)
	for _, s := range out.Join {
		from.subjects[s] = n.steps + n.random.IntN(n.maxJoin+1)
	}
	for _, s := range out.Leave {
		require.Contains(n.t, from.subjects, s)
		delete(from.subjects, s)
	}
	for _, f := range out.Frames {
		if len(f.Data) > from.config.MaxFrameBytes {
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
		if n.drop != nil && n.drop(to, f.To, n.decode(f)) {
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
			nd.read()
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

func (nd *node) read() {
	arrivals, _ := nd.Receive(nil)
	for _, a := range arrivals {
		if a.Kind == transport.Data {
			nd.got = append(nd.got, a)
			continue
		}
		nd.news = append(nd.news, a)
		if a.Kind == transport.Met && nd.needsAll {
			nd.Rely(a.From, true)
		}
	}
}

func (nd *node) send(data []byte, to ...int) {
	packet := transport.Packet{Data: data}
	for _, i := range to {
		packet.To = append(packet.To, idOf(i))
	}
	nd.Send([]transport.Packet{packet})
}

func (nd *node) say(text string, to ...int) { nd.send([]byte(text), to...) }

// newsOf returns what the owner was told of a node, but for its packets.
func (nd *node) newsOf(other *node) (news []string) {
	for _, a := range nd.news {
		if a.From == other.config.Self {
			news = append(news, map[transport.ArrivalKind]string{transport.Met: "met", transport.Left: "left", transport.Lost: "lost: "}[a.Kind]+a.Reason)
		}
	}
	return news
}

func (nd *node) hasSenior(other *node) bool {
	return slices.ContainsFunc(nd.news, func(a transport.Arrival) bool { return a.From == other.config.Self && a.Senior })
}

func (nd *node) texts() (texts []string) {
	for _, p := range nd.got {
		texts = append(texts, string(p.Data))
	}
	return texts
}

// requireHealthy wants no node to have failed, or to have lost another.
func requireHealthy(t require.TestingT, nodes ...*node) {
	for _, nd := range nodes {
		require.NoError(t, nd.Err(), "at %s", nd.config.Name)
		for _, other := range nodes {
			for _, news := range nd.newsOf(other) {
				require.NotContains(t, news, "lost", "at %s of %s", nd.config.Name, other.config.Name)
			}
		}
	}
}
