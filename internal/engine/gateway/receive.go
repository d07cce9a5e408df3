package gateway

import (
	"fmt"

	"github.com/sddm/sddm/internal/engine/router"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/stm"
)

// wholeLog is the time through which a review leaves nothing to defer.
const wholeLog = stm.MaxTime

// Receive takes in a packet, and keeps its bytes. Each peer's packets must come in order, after Meet.
func (g *Gateway) Receive(from wire.Peer, packet []byte) error {
	p := g.peers.find(from)
	for p != nil && p.stage != ignored && len(packet) > 0 {
		record, rest, err := g.peers.spares.Next(packet, g.schema)
		if err != nil {
			return fmt.Errorf("from the process of federate %q: %w", p.name, err)
		}
		if err := g.hear(p, record); err != nil {
			return err
		}
		packet = rest
	}
	return nil
}

func (g *Gateway) hear(p *peer, record wire.Record) error {
	switch r := record.(type) {
	case *wire.Hello:
		return g.hearHello(p, r)
	case *wire.Refusal:
		return g.hearRefusal(r)
	}
	if p.stage == met {
		return g.malformed(p)
	}
	switch r := record.(type) {
	case *wire.Roll:
		return g.hearRoll(p, r)
	case *wire.Listener:
		return g.hearListener(p, r)
	case *wire.Flips:
		return g.hearFlips(p, r)
	case *wire.Round:
		g.hearRound(p, r)
	case *wire.Shipment:
		p.tally.Received++
		g.peers.unread.Push(r.Batch.At.Time, 0, r)
		for i := range r.Deliveries {
			g.handParcel(g.roster.seats[r.Deliveries[i].Federate].member, &r.Deliveries[i].Parcel)
		}
	case *wire.Sighting:
		p.tally.Received++
		for _, id := range r.To {
			g.handSighting(g.roster.seats[id].member, &r.Sighting)
		}
	case *wire.Membership:
		g.roster.seats[r.Federate].member.takeMembership(r)
	case *wire.Report:
		g.hearReport(p, r)
	case *wire.Departure:
		g.hearDeparture(r)
	case *wire.Application:
		g.admission.queue = append(g.admission.queue, application{r, p})
	case *wire.Step:
		g.hearStep(p, r)
	case *wire.Admitted:
		return g.takeAdmitted(r)
	}
	return nil
}

// recycle takes the earliest stamp of a copy that a member has yet to read.
func (ps *peers) recycle(unread stm.Time) {
	const most = 1024 // one member that leaves an old copy unread must not keep every later shipment alive
	for ps.unread.Next() < unread {
		ps.spares.Add(ps.unread.Pop())
	}
	for ps.unread.Len() > most {
		ps.unread.Drop()
	}
}

func (g *Gateway) malformed(p *peer) error {
	return fmt.Errorf("from the process of federate %q: %w", p.name, wire.ErrMalformed)
}

func (g *Gateway) hearRefusal(r *wire.Refusal) error {
	if r.Ticket == 0 {
		return errorOf(r)
	}
	g.conclude(r.Ticket, -1, errorOf(r))
	return nil
}

func (g *Gateway) hearRoll(p *peer, r *wire.Roll) error {
	switch s := &g.roster.seats[r.Federate]; {
	case r.Resigned && s.peer != p:
		return g.malformed(p)
	case r.Resigned:
		s.resigned = true
		g.router.Leave(r.Federate)
	case s.taken():
		return g.contest(p, r.Federate)
	default:
		g.seat(p, r.Federate)
	}
	return nil
}

func (g *Gateway) hearListener(p *peer, r *wire.Listener) error {
	switch {
	case g.roster.seats[r.Federate].peer != p:
		return g.malformed(p)
	case r.Retired:
		g.router.Retire(router.Address{Federate: r.Federate, Number: r.Number})
		return nil
	case r.Filter.Where != "" && g.Compile == nil && g.members.needed > 0:
		return fmt.Errorf("%w: federate %q subscribes with a where expression, and %w",
			schema.ErrMismatch, g.schema.Federates[r.Federate].Name, router.ErrNoFilters)
	}
	return g.router.Introduce(r.Federate, r.Listener)
}

func (g *Gateway) hearFlips(p *peer, r *wire.Flips) error {
	listener, s := router.Address{Federate: r.Federate, Number: r.Listener}, &g.roster.seats[r.Federate]
	switch {
	case r.Purpose == wire.Deferred && s.member != nil:
		outlet{g}.Defer(listener, r.Flips)
		g.pursue(s.member)
	case r.Purpose == wire.Deferred, s.peer != p:
		return g.malformed(p)
	case r.Purpose == wire.Review:
		g.router.Review(listener, r.Flips, r.Through)
	default:
		return g.router.Toggle(listener, r.Flips, r.Through)
	}
	return nil
}

// hearRound needs to do nothing for the round itself: its flips were answered as they came.
func (g *Gateway) hearRound(p *peer, r *wire.Round) {
	p.tally.Absorbed = r.Number
	if p.stage == greeted {
		p.stage = synced
		g.peers.listReceivers()
		g.reportFirst(p)
	}
}
