package gateway

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// Two gateways that meet go through three steps, each on its own:
//
//  1. It says hello, with its declaration and the federates that have joined there.
//  2. If the other's hello is in order, it sends its members' coverage. To the other, all of that is one late
//     subscription.
//  3. Once the other's coverage has come and been answered, it reports.
//
// So a report always vouches for resends, and until the first one the other's federates count as absent.

// An Introduction is what a transport knows of a peer.
type Introduction struct {
	Name   string
	Senior bool // it opened before this gateway
}

// Meet takes in a peer that can now be sent to.
func (g *Gateway) Meet(id wire.Peer, i Introduction) {
	p := &peer{id: id, name: i.Name, senior: i.Senior, counts: map[wire.Peer]lbts.Tally{}}
	p.tally.With = id
	place, _ := slices.BinarySearchFunc(g.peers.all, p, byID)
	g.peers.all = slices.Insert(g.peers.all, place, p)
	if g.schema != nil {
		g.sayHello(p)
	}
}

func (g *Gateway) sayHello(p *peer) {
	hello := &wire.Hello{Declaration: g.schema.Declared, Admissions: g.schema.Admissions, Hosts: g.hosts(), Filters: g.Compile != nil}
	g.peers.tell(p.alone(), hello, g.schema)
	for _, id := range hello.Hosts {
		if g.roster.seats[id].resigned {
			g.peers.tell(p.alone(), &wire.Roll{Federate: id, Resigned: true}, g.schema)
		}
	}
	g.peers.listReceivers()
}

func (g *Gateway) hosts() (ids []int) {
	for id, s := range g.roster.seats {
		if s.member != nil {
			ids = append(ids, id)
		}
	}
	return ids
}

func (g *Gateway) hearHello(p *peer, h *wire.Hello) error {
	declared, err := schema.New(h.Declaration)
	if err != nil || p.stage != met {
		return errors.Join(wire.ErrMalformed, err)
	}
	if g.schema == nil {
		if err := g.Declare(declared, nil); err != nil {
			return err
		}
	}
	if err := g.Facts().Check(p.name, declared.Facts()); err != nil {
		return g.disagree(p, h, err, declared.Facts().Check(g.name(), g.Facts()))
	}
	for id := len(g.schema.Admissions); id < len(h.Admissions); id++ {
		if err := g.takeAdmitted(&wire.Admitted{Federate: len(g.schema.Federates), Admission: h.Admissions[id]}); err != nil {
			return err
		}
	}
	if i := slices.IndexFunc(h.Hosts, func(id int) bool { return g.roster.seats[id].taken() }); i >= 0 {
		return g.contest(p, h.Hosts[i])
	}
	p.filters = h.Filters
	for _, id := range h.Hosts {
		g.seat(p, id)
	}
	g.greet(p)
	return nil
}

// name returns what messages call this gateway.
func (g *Gateway) name() string {
	if hosts := g.hosts(); len(hosts) > 0 {
		return g.schema.Federates[hosts[0]].Name
	}
	return "the federation"
}

// disagree settles a difference of declarations: the junior is refused. One with no federates has no say.
func (g *Gateway) disagree(p *peer, h *wire.Hello, ours, theirs error) error {
	switch {
	case len(h.Hosts) == 0 || g.members.present == 0:
		g.ignore(p)
	case p.senior:
		return ours
	default:
		g.refuse(p, theirs)
	}
	return nil
}

// contest settles two claims to one name. Between the two claimants the junior is refused; a third keeps
// to the first that it has heard.
func (g *Gateway) contest(p *peer, id int) error {
	err := fmt.Errorf("%w: there is another live process with the federate name %s", schema.ErrNameTaken, g.schema.Federates[id].Name)
	if g.roster.seats[id].resigned {
		err = fmt.Errorf("%w: federate %s has been in this run already", schema.ErrNameTaken, g.schema.Federates[id].Name)
	}
	if p.needed() || p.senior && g.roster.seats[id].member != nil {
		return err
	}
	g.refuse(p, err)
	return nil
}

func (g *Gateway) refuse(p *peer, why error) {
	g.Warnings = append(g.Warnings, why.Error())
	g.peers.tell(p.alone(), refusalFor(0, why), g.schema)
	g.ignore(p)
}

func (g *Gateway) ignore(p *peer) {
	g.forget(p)
	p.stage = ignored
	g.peers.listReceivers()
}

var causes = map[wire.Cause]error{
	wire.Mismatch: schema.ErrMismatch, wire.NameTaken: schema.ErrNameTaken, wire.Closed: schema.ErrClosed, wire.Nonsense: schema.ErrDeclaration,
}

func refusalFor(ticket uint64, why error) *wire.Refusal {
	r := &wire.Refusal{Ticket: ticket, Cause: wire.Nonsense}
	for cause, err := range causes {
		if errors.Is(why, err) {
			r.Cause = cause
		}
	}
	r.Detail = strings.TrimPrefix(why.Error(), causes[r.Cause].Error()+": ")
	return r
}

func errorOf(r *wire.Refusal) error { return fmt.Errorf("%w: %s", causes[r.Cause], r.Detail) }

// seat notes that a federate has joined at a peer.
func (g *Gateway) seat(p *peer, id int) {
	g.roster.seats[id].peer = p
	p.hosts, p.arriving = append(p.hosts, id), append(p.arriving, arrival{id, g.rounds.last})
	if !g.schema.Federates[id].Observer {
		p.publishes, p.reported = true, false
		g.rounds.needs = g.rounds.last
	}
	g.router.Join(id)
}

func (g *Gateway) greet(p *peer) {
	ps, to := &g.peers, p.alone()
	for _, d := range ps.departed {
		ps.tell(to, d, g.schema)
	}
	isMember := func(id int) bool { return g.roster.seats[id].member != nil }
	g.router.Snapshot(isMember, func(id int, l exchange.Listener, flips []interest.Flip) {
		ps.regionBytes += ps.tell(to, &wire.Listener{Federate: id, Listener: l}, g.schema)
		// The peer's federates start later than anything that this gateway has granted, so all is reviewed now.
		ps.regionBytes += ps.tell(to, &wire.Flips{Federate: id, Listener: l.Number, Through: wholeLog, Flips: flips}, g.schema)
	})
	ps.tell(to, &wire.Round{Number: g.rounds.last}, g.schema)
	p.stage = greeted
	ps.listReceivers()
	g.extendHold(p)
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
	d := &wire.Departure{Peer: p.id, Last: p.last}
	for _, id := range p.hosts {
		g.router.Leave(id)
		g.roster.seats[id].peer = nil
		if p.reported || g.roster.seats[id].observer {
			d.Hosts = append(d.Hosts, id)
		}
	}
	p.hosts, p.arriving, p.publishes = nil, nil, false
	d.Last.Standing, d.Last.Promise = lbts.Unbounded, lbts.Never
	for _, with := range slices.Sorted(maps.Keys(p.counts)) {
		d.Last.Counts = append(d.Last.Counts, p.counts[with])
	}
	g.noteDeparture(d)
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
			s.resigned = true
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
