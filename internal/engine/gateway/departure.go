package gateway

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// Idle reports whether the gateway has no members and no applicants, and so may leave.
func (g *Gateway) Idle() bool { return g.members.present == 0 && len(g.admission.own) == 0 }

// Met reports whether every federate but the observers has been heard from. A gateway that left sooner might
// be awaited for ever.
func (g *Gateway) Met() bool { return !g.Missing() || len(g.hosts()) == 0 }

// Missing reports whether some federate that is no observer has yet to be heard from.
func (g *Gateway) Missing() bool { return g.roster.missing > 0 }

// Alone reports whether the gateway has no peer.
func (g *Gateway) Alone() bool { return len(g.peers.all) == 0 }

// Observed reports whether an observer elsewhere, or one yet to join, may still want something from the log.
func (g *Gateway) Observed() bool {
	return g.schema != nil && g.progress.all.ObserverFloor <= g.router.Latest()
}

// Leave sends the last report of a gateway that is idle.
func (g *Gateway) Leave() {
	if g.schema == nil {
		return
	}
	if g.schema.Declared.Open {
		g.tellWhoIsDone()
	}
	r := g.current()
	r.Gone = true
	if g.Observed() {
		r.Forgotten = g.router.Latest()
	}
	g.send(&r)
	// A peer that is still in its handshake gets no report, and may have nobody else to tell it.
	own := &wire.Departure{Peer: g.Self, Hosts: g.hosts(), Last: r}
	own.Last.Counts = g.peers.allCounts()
	for _, p := range g.peers.all {
		if p.stage < synced {
			g.peers.tell(p.alone(), own, g.schema)
		}
	}
}

// Part takes in that a peer has closed in good order.
func (g *Gateway) Part(id wire.Peer) error {
	p := g.peers.find(id)
	if p != nil && p.needed() && p.reported {
		return g.lost(p, "it left before its federates were done")
	}
	if p != nil && p.needed() { // it does not wait to meet a gateway that has only observers
		g.learnOfBlindLoss(stm.MaxTime)
	}
	if err := g.loseAdmitted(p, "it left as it was admitted"); err != nil {
		return err
	}
	g.remove(p)
	return nil
}

// loseAdmitted is for a peer that has gone between accepting an admission and joining. Others may have heard
// from the federate, so it cannot be taken back, unless it is an observer.
func (g *Gateway) loseAdmitted(p *peer, reason string) error {
	if p == nil {
		return nil
	}
	for _, id := range p.admitted {
		switch s := &g.roster.seats[id]; {
		case s.taken():
		case s.observer:
			g.seat(p, id)
		default:
			return &LostError{g.schema.Federates[id].Name, reason}
		}
	}
	return nil
}

// Lose takes in that a peer has failed or vanished. The error is a *LostError if the federation needed it.
func (g *Gateway) Lose(id wire.Peer, reason string) error {
	p := g.peers.find(id)
	if p != nil && g.Idle() && g.Met() { // nothing here depends on it any more
		g.remove(p)
		return nil
	}
	diedJoining := p != nil && p.stage == met && g.awaits(p.name) && !strings.HasPrefix(reason, RefusedReason)
	if diedJoining || p != nil && p.needed() {
		return g.lost(p, reason)
	}
	if err := g.loseAdmitted(p, reason); err != nil {
		return err
	}
	if p != nil && p.publishes && !p.last.Gone { // what it had kept for observers has gone with it
		g.learnOfLoss(-1, p.last.Floor)
	}
	g.remove(p)
	return nil
}

// RefusedReason begins the reason with which a gateway that has been refused aborts. It ends nobody else.
const RefusedReason = "refused: "

// awaits reports whether the federation needs a federate of that name which has not joined.
func (g *Gateway) awaits(name string) bool {
	return g.Expects(name) && !g.schema.Federates[g.schema.ID(name)].Observer
}

// AbortReason returns the reason with which a gateway aborts because a federate is lost: its name in quotes, then why.
func (e *LostError) AbortReason() string { return strconv.Quote(e.Federate) + e.Reason }

// lost names the federate that a reason blames, or else the first at the peer that has not resigned.
func (g *Gateway) lost(p *peer, reason string) error {
	if quoted, err := strconv.QuotedPrefix(reason); err == nil {
		name, _ := strconv.Unquote(quoted) // QuotedPrefix has checked it
		return &LostError{name, reason[len(quoted):]}
	}
	name := p.name
	if i := slices.IndexFunc(p.hosts, func(id int) bool { return !g.roster.seats[id].resigned && !g.roster.seats[id].observer }); i >= 0 {
		name = g.schema.Federates[p.hosts[i]].Name
	}
	return &LostError{name, reason}
}

func (g *Gateway) remove(p *peer) {
	if p == nil {
		return
	}
	g.forget(p)
	if p.tally.Sent+p.tally.Received > 0 {
		g.peers.parted = append(g.peers.parted, p.tally)
	}
	g.peers.all = slices.DeleteFunc(g.peers.all, func(other *peer) bool { return other == p })
	g.peers.listReceivers()
	if p.departure != nil {
		g.hearDeparture(p.departure)
	}
}

// forget stops counting on a peer. If it has reported, its federates are done with, and others who never met
// it are told so; if not, those that publish stay absent until somebody tells of them.
func (g *Gateway) forget(p *peer) {
	g.dropApplicant(p)
	g.peers.account.Drop(p.id)
	if len(p.hosts) == 0 {
		return
	}
	d := p.farewell(func(id int) bool { return p.reported || g.roster.seats[id].observer })
	for _, id := range p.hosts {
		g.router.Leave(id)
		g.roster.seats[id].peer = nil
	}
	p.hosts, p.arriving, p.publishes = nil, nil, false
	g.noteDeparture(d)
}

// farewell returns the news that some of a peer's federates are done with.
func (p *peer) farewell(done func(id int) bool) *wire.Departure {
	d := &wire.Departure{Peer: p.id, Last: p.last}
	d.Hosts = slices.DeleteFunc(slices.Clone(p.hosts), func(id int) bool { return !done(id) })
	d.Last.Standing, d.Last.Promise = lbts.Unbounded, lbts.Never
	for _, with := range slices.Sorted(maps.Keys(p.counts)) {
		d.Last.Counts = append(d.Last.Counts, p.counts[with])
	}
	return d
}

// tellWhoIsDone is for a gateway that leaves an open federation. A peer that nobody needs may have left unknown to
// it, and before some joiner came, which would then wait for that peer's federates for ever.
func (g *Gateway) tellWhoIsDone() {
	for _, p := range g.peers.all {
		if p.publishes && p.reported && !p.needed() {
			d := p.farewell(func(id int) bool { return g.roster.seats[id].resigned })
			d.Last.Forgotten = max(d.Last.Forgotten, min(g.progress.floor-1, g.progress.greatest))
			g.peers.tell(g.peers.greeted, d, g.schema)
		}
	}
}

// hearDeparture takes in a gateway that has come and gone. One that is still a peer here speaks for itself,
// but may leave without a report, so the news is kept until then.
func (g *Gateway) hearDeparture(d *wire.Departure) {
	if p := g.peers.find(d.Peer); p != nil {
		p.departure = d
	}
	news := slices.ContainsFunc(d.Hosts, func(id int) bool { return g.roster.seats[id].unaccounted() })
	if !news || d.Peer == g.Self {
		return
	}
	g.peers.account.Hear(d.Peer, &d.Last.Summary)
	g.progress.greatest = max(g.progress.greatest, d.Last.Greatest)
	g.learnOfBlindLoss(max(d.Last.Outrun, d.Last.Forgotten))
	g.noteDeparture(d)
}

func (g *Gateway) noteDeparture(d *wire.Departure) {
	for _, id := range d.Hosts {
		if s := &g.roster.seats[id]; s.member == nil && s.peer == nil {
			s.resigned, s.doneAt = true, d.Peer
			g.roster.arrive(id)
		}
	}
	if len(d.Hosts) > 0 {
		g.peers.departed = append(g.peers.departed, d)
		g.peers.tell(g.peers.greeted, d, g.schema)
	}
}

// Inherit tells a new gateway what one that has closed in this process knew, for a federate that joins after
// all the others have left.
func (g *Gateway) Inherit(closed *Gateway) error {
	declared, _ := schema.New(closed.schema.Declared) // it has been checked before
	if err := g.Declare(declared, closed.schema.Admissions); err != nil {
		return err
	}
	own := &wire.Departure{Peer: closed.Self, Hosts: closed.hosts(), Last: closed.peers.told}
	for _, d := range append(closed.peers.departed, own) {
		g.hearDeparture(d)
	}
	return nil
}
