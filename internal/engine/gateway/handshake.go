package gateway

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/lbts"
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
	contested := func(id int) bool { return g.roster.seats[id].taken() && g.roster.seats[id].doneAt != p.id }
	if i := slices.IndexFunc(h.Hosts, contested); i >= 0 {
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
