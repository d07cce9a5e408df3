package simulator

import (
	"slices"
	"strings"
	"time"

	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/net/link"
	"github.com/sddm/sddm/internal/net/transport"
)

const (
	tickLength  = 10 * time.Millisecond
	linkTimeout = 8 * time.Second
	frameBytes  = 2048 // small, so that some packets are split

	maxOutageTicks = 60
)

// A linkNetwork runs the production link layer on a publish-subscribe network that is faulty for a
// while, and then heals.
type linkNetwork struct {
	dice
	faults
	healsAt int
	now     int
	schema  *schema.Schema
	nodes   []*node // by member; nil until it opens
	flying  []frameInFlight
	landed  []transport.Packet
	reached tally
}

type faults struct {
	loss, duplication int // in percent of the copies of frames
	maxDelay, maxJoin int // in ticks
	outages           int // in percent of ticks
}

type node struct {
	*link.Link
	subjects map[link.Subject]int // the tick from which each subscription works
	backAt   int                  // the tick at which its outage ends
}

type frameInFlight struct {
	to   *node
	data []byte
	due  int
}

func newLinkNetwork(d dice, s *schema.Schema, reached tally) *linkNetwork {
	return &linkNetwork{
		dice: d, schema: s, nodes: make([]*node, len(s.Federates)), reached: reached, healsAt: pick(d, 100, 500, 2000),
		faults: faults{
			loss: pick(d, 0, 5, 25), duplication: pick(d, 0, 20),
			maxDelay: pick(d, 0, 2, 8), maxJoin: pick(d, 0, 10, 40), outages: pick(d, 0, 1),
		},
	}
}

func (n *linkNetwork) open(member int) {
	l, err := link.New(link.Config{
		Member:      transport.Member{Roster: n.schema.Roster(), Self: member, Declaration: n.schema.Facts()},
		Incarnation: n.Uint64() | 1, MaxFrameBytes: frameBytes, Timeout: linkTimeout,
	})
	must(err)
	n.nodes[member] = &node{Link: l, subjects: map[link.Subject]int{}}
}

func (n *linkNetwork) send(from int, packets []transport.Packet) { n.nodes[from].Send(packets) }

func (n *linkNetwork) receive(member int) []transport.Packet {
	var err error
	n.landed, err = n.nodes[member].Receive(n.landed[:0])
	must(err)
	return n.landed
}

func (n *linkNetwork) close(member int) {
	n.reached[frameRepaired] += n.nodes[member].Repairs()
	n.nodes[member].Close()
}

func (n *linkNetwork) closed() bool {
	return !slices.ContainsFunc(n.nodes, func(nd *node) bool { return nd.Phase() != link.Closed })
}

func (n *linkNetwork) tick() {
	if n.now++; n.now == n.healsAt {
		n.faults = faults{}
	}
	if n.chance(n.outages) {
		n.disconnect(pick(n.dice, n.nodes...))
	}
	for _, nd := range n.nodes {
		if nd != nil {
			if nd.Tick(tickLength); nd.Pending() {
				n.flush(nd)
			}
			must(nd.Err())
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
	if nd == nil || nd.Phase() == link.Closed || n.now < nd.backAt+maxOutageTicks {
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
			if to != nil && to != from {
				n.carry(f, from, to)
			}
		}
	}
}

// carry keeps what a node publishes during an outage until it is back, as a client's buffer does.
func (n *linkNetwork) carry(f link.Frame, from, to *node) {
	leaves := max(n.now, from.backAt)
	switch since, subscribed := to.subjects[f.To]; {
	case !subscribed, n.chance(n.loss):
	case leaves < since:
		n.reached.note(frameBeforeJoin, to.backAt == 0 && strings.HasPrefix(string(f.To), "group."))
	default:
		for again := true; again; again = n.chance(n.duplication) {
			n.flying = append(n.flying, frameInFlight{to, f.Data, leaves + n.IntN(n.maxDelay+1)})
		}
	}
}
