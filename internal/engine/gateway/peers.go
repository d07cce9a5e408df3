package gateway

import (
	"cmp"
	"slices"

	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// A stage is how far the handshake with a peer has come. It only rises.
type stage uint8

const (
	met     stage = iota // it has been sent a hello, if this gateway has a schema
	greeted              // its hello was in order; it has been sent all coverage, and gets every change
	synced               // its own coverage has come, so that reports to it are true
	ignored              // its hello was not in order
)

// A peer is another gateway.
type peer struct {
	id     wire.Peer
	name   string
	senior bool // it opened before this one
	stage  stage

	hosts     []int     // the federates that have joined there
	arriving  []arrival // those of them that still count as absent
	admitted  []int     // those admitted at its asking, which may not have joined yet
	publishes bool      // one of them is no observer
	filters   bool
	relied    bool // as the driver was last told

	last     wire.Report // its latest, without counts
	counts   map[wire.Peer]lbts.Tally
	reported bool // it has sent one since the last of its hosts that publishes joined
	informed bool // it has sent one at all, and so has this gateway's coverage

	departure *wire.Departure // if another has told of it already

	tally, told lbts.Tally // this gateway's counts with it: now, and as last reported
}

// An arrival is a federate that has joined at a peer. Its standing is believed once that peer has absorbed
// the rounds that had been sent by then, as nobody waited for those while it had nothing to publish.
type arrival struct {
	federate int
	round    uint64
}

func byID(a, b *peer) int { return cmp.Compare(a.id, b.id) }

func (p *peer) alone() []wire.Peer { return []wire.Peer{p.id} }

// needed reports whether the federation cannot do without the peer.
func (p *peer) needed() bool { return p.publishes && !p.last.Gone && (p.last.Needed || !p.reported) }

// peers is the other gateways, and what is on its way to them.
type peers struct {
	all      []*peer // those that have not left, by id
	departed []*wire.Departure
	// Who is sent what, in order of id. These slices are replaced, never changed, as packets keep them.
	addressed []wire.Peer // changes of the roster
	greeted   []wire.Peer // changes of coverage
	synced    []wire.Peer // reports

	// The last counts with peers that sent events and have left, and how many of them have been reported.
	// Without them, the others would take those events to be in flight for ever.
	parted     []lbts.Tally
	partedTold int

	account   *lbts.Account
	told      wire.Report // the last report, without counts
	reportDue bool        // even if it says nothing new
	outbox    wire.Outbox
	packer    packer
	record    []byte // scratch

	unread stm.Agenda[*wire.Shipment] // those received that members may still be reading
	spares wire.Spares

	reportBytes, regionBytes int64
}

func newPeers(self wire.Peer) peers { return peers{account: lbts.NewAccount(self)} }

func (ps *peers) find(id wire.Peer) *peer {
	if i, found := slices.BinarySearchFunc(ps.all, &peer{id: id}, byID); found {
		return ps.all[i]
	}
	return nil
}

// listReceivers must follow each change of a peer's stage.
func (ps *peers) listReceivers() {
	ps.addressed, ps.greeted, ps.synced = nil, nil, nil
	for _, p := range ps.all {
		if p.stage == ignored || p.last.Gone {
			continue
		}
		ps.addressed = append(ps.addressed, p.id)
		if p.stage >= greeted {
			ps.greeted = append(ps.greeted, p.id)
		}
		if p.stage == synced {
			ps.synced = append(ps.synced, p.id)
		}
	}
}

// tell sends a record, and returns its size for all its receivers together.
func (ps *peers) tell(to []wire.Peer, r wire.Record, s *schema.Schema) (bytes int64) {
	const keptBytes = 1 << 20
	if len(to) == 0 {
		return 0
	}
	ps.record = wire.Append(ps.record[:0], r, s)
	ps.outbox.Add(to, ps.record)
	bytes = int64(len(ps.record) * len(to))
	if cap(ps.record) > keptBytes {
		ps.record = nil
	}
	return bytes
}

func (ps *peers) tellChange(r wire.Record, s *schema.Schema) {
	ps.regionBytes += ps.tell(ps.greeted, r, s)
}

// tellEvent sends a record that may wake a federate, and counts it as in flight from now on.
func (ps *peers) tellEvent(to []*peer, r wire.Record, s *schema.Schema) {
	ids := make([]wire.Peer, len(to))
	for i, p := range to {
		ids[i] = p.id
		p.tally.Sent++
		ps.account.Sent(p.id, p.tally.Sent)
	}
	ps.tell(ids, r, s)
}

// Packets returns what is to be sent.
func (g *Gateway) Packets() []wire.Packet { return g.peers.outbox.Take() }

// Traffic returns the bytes of reports and of subscription changes that have been sent, once for each peer.
func (g *Gateway) Traffic() (reportBytes, regionBytes int64) {
	return g.peers.reportBytes, g.peers.regionBytes
}

// Reliance tells of each peer that has come to be needed, or ceased to be, since the last call.
func (g *Gateway) Reliance(tell func(id wire.Peer, needed bool)) {
	for _, p := range g.peers.all {
		if p.relied != p.needed() {
			p.relied = p.needed()
			tell(p.id, p.relied)
		}
	}
}
