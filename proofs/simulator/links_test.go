package simulator

import (
	"slices"
	"time"

	"github.com/sddm/sddm/internal/net/link"
	"github.com/sddm/sddm/internal/net/transport"
)

const (
	tickLength  = 10 * time.Millisecond
	linkTimeout = 4 * time.Second
	frameBytes  = 2048 // small, so that some packets are split

	maxOutageTicks = 60
)

// A linkNetwork runs the production link layer on a publish-subscribe network that is faulty for a
// while, and then heals.
type linkNetwork struct {
	dice
	faults
	healsAt  int
	now      int
	nodes    []*node
	flying   []frameInFlight
	lastNews int // the tick at which a process last sent or got anything
	reached  tally
}

type faults struct {
	loss, duplication int // in percent of the copies of frames
	maxDelay, maxJoin int // in ticks
	outages           int // in percent of ticks
}

type node struct {
	*link.Link
	process  *process
	subjects map[link.Subject]int // the tick from which each subscription works
	backAt   int                  // the tick at which its outage ends
}

type frameInFlight struct {
	to   *node
	data []byte
	due  int
}

func newLinkNetwork(d dice, reached tally) *linkNetwork {
	return &linkNetwork{
		dice: d, reached: reached, healsAt: pick(d, 100, 500, 2000),
		faults: faults{
			loss: pick(d, 0, 5, 25), duplication: pick(d, 0, 20),
			maxDelay: pick(d, 0, 2, 8), maxJoin: pick(d, 0, 10, 40), outages: pick(d, 0, 1),
		},
	}
}

func (n *linkNetwork) node(p *process) *node {
	return n.nodes[slices.IndexFunc(n.nodes, func(nd *node) bool { return nd.process == p })]
}

func (n *linkNetwork) open(p *process) {
	l, err := link.New(link.Config{Name: p.name, Self: p.id, MaxFrameBytes: frameBytes, Timeout: linkTimeout})
	must(err)
	n.nodes, n.lastNews = append(n.nodes, &node{Link: l, process: p, subjects: map[link.Subject]int{}}), n.now
}

func (n *linkNetwork) send(from *process, packets []transport.Packet) {
	if len(packets) > 0 {
		n.lastNews = n.now
		n.node(from).Send(packets)
	}
}

func (n *linkNetwork) receive(p *process) []transport.Arrival {
	landed, err := n.node(p).Receive(nil)
	must(err)
	if len(landed) > 0 {
		n.lastNews = n.now
	}
	return landed
}

func (n *linkNetwork) rely(p *process, on transport.Peer, needed bool) { n.node(p).Rely(on, needed) }

func (n *linkNetwork) close(p *process) {
	n.reached[frameRepaired] += n.node(p).Repairs()
	n.node(p).Close()
	n.lastNews = n.now
}

func (n *linkNetwork) abort(p *process, reason string) {
	n.node(p).Abort(reason)
	n.lastNews = n.now
}

// quiet cannot see inside the links, so it waits until even a peer that has vanished would have been missed.
func (n *linkNetwork) quiet() bool { return n.now > n.lastNews+int(3*linkTimeout/2/tickLength) }

func (n *linkNetwork) tick() {
	n.now++
	if n.now == n.healsAt {
		n.faults = faults{}
	}
	if n.chance(n.outages) && len(n.nodes) > 0 {
		n.disconnect(pick(n.dice, n.nodes...))
	}
	for _, nd := range n.nodes {
		nd.Tick(tickLength)
		if nd.Pending() {
			n.flush(nd)
		}
	}
	n.flying = slices.DeleteFunc(n.flying, func(f frameInFlight) bool {
		if f.due <= n.now && f.to.backAt <= n.now {
			f.to.Handle(f.data)
		}
		return f.due <= n.now
	})
}

// disconnect cuts a node off for a while, after which it has to subscribe anew.
func (n *linkNetwork) disconnect(nd *node) {
	if nd.Phase() == link.Closed || n.now < nd.backAt+maxOutageTicks {
		return
	}
	nd.backAt = n.now + 1 + n.IntN(maxOutageTicks)
	subscribed := nd.backAt + n.IntN(n.maxJoin+1)
	for subject := range nd.subjects {
		nd.subjects[subject] = subscribed
	}
	n.reached[reconnection]++
}

func (n *linkNetwork) flush(from *node) {
	out := from.Flush()
	for _, subject := range out.Join {
		from.subjects[subject] = n.now + n.IntN(n.maxJoin+1)
	}
	for _, subject := range out.Leave {
		delete(from.subjects, subject)
	}
	for _, f := range out.Frames {
		for _, to := range n.nodes {
			if to != from {
				n.carry(f, from, to)
			}
		}
	}
}

// carry keeps what a node publishes during an outage until it is back, as a client's buffer does.
func (n *linkNetwork) carry(f link.Frame, from, to *node) {
	leaves := max(n.now, from.backAt)
	switch since, subscribed := to.subjects[f.To]; {
	case !subscribed, n.chance(n.loss), leaves < since:
	default:
		for again := true; again; again = n.chance(n.duplication) {
			n.flying = append(n.flying, frameInFlight{to, f.Data, leaves + n.IntN(n.maxDelay+1)})
		}
	}
}
