// Package gateway is what the federates of one process share: one router, one account of the bound, and one
// stream of packets to each other process. Like the federates it does no I/O, starts no goroutine and reads
// no clock.
//
// Its driver calls [Gateway.Exchange] for a member, or passes on what has come from a peer, and then calls
// [Gateway.Settle], wakes the members that it names, and sends the packets.
//
// Between two members a message is a hand-over in memory, and a subscription change is answered before
// Exchange returns. Between gateways, changes go out in numbered rounds, and a peer's reports say which
// it has absorbed.
package gateway

import (
	"fmt"

	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/groups"
	"github.com/sddm/sddm/internal/engine/router"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// Config describes a gateway.
type Config struct {
	Self    wire.Peer
	Compile router.Compiler // nil if it cannot run where expressions
	// ObserverLogBytes is how much log it keeps for observers alone.
	ObserverLogBytes int
}

// A Gateway is not safe for concurrent use. After an error from a peer it is unusable.
type Gateway struct {
	Config
	schema *schema.Schema // nil until it is declared, or learnt from a peer
	facts  schema.Facts   // of the declaration; nil until a peer needs them
	router *router.Router

	roster    roster
	members   members
	peers     peers
	rounds    rounds
	progress  progress
	holding   holding
	admission admission

	// Warnings has what the driver should log, and may empty.
	Warnings []string
}

// New returns a gateway that has no declaration yet.
func New(c Config) *Gateway {
	return &Gateway{Config: c, peers: newPeers(c.Self), progress: newProgress(), holding: holding{pause: shortestPause}}
}

// Schema returns the schema, or nil.
func (g *Gateway) Schema() *schema.Schema { return g.schema }

// Declare gives a gateway its schema, which must have admitted nobody, and any admissions since.
func (g *Gateway) Declare(declared *schema.Schema, admissions []schema.Admission) error {
	g.schema, g.router = declared, router.New(declared, outlet{g}, g.Compile)
	g.progress.greatest = declared.Declared.ResumedAt
	g.roster.grow(declared)
	for _, a := range admissions {
		if err := g.admit(a); err != nil {
			return err
		}
	}
	for _, p := range g.peers.all {
		g.sayHello(p)
	}
	return nil
}

// Facts returns what the gateways of a federation must agree on.
func (g *Gateway) Facts() schema.Facts {
	if g.facts == nil {
		declared, _ := schema.New(g.schema.Declared) // it has been checked before
		g.facts = declared.Facts()
	}
	return g.facts
}

// Options is what a member chooses for itself.
type Options struct {
	Groups    groups.Scheme // nil: a group for each update region
	MaxGroups int           // for the whole federation; 0: no limit
	HoldBack  bool          // its batches may wait until all have asked for their times
}

// Join makes a federate of the schema a member.
func (g *Gateway) Join(id int, o Options) (*Member, error) {
	if g.roster.seats[id].taken() {
		return nil, fmt.Errorf("%w: federate %q has joined already", schema.ErrNameTaken, g.schema.Federates[id].Name)
	}
	m := g.members.add(id, g.schema.Federates[id], g.roster.absent.Of(id))
	m.Publisher, m.holdsBack = g.router.NewPublisher(id, o.Groups, o.MaxGroups), o.HoldBack
	g.roster.seats[id].member = m
	g.roster.arrive(id)
	g.router.Join(id)
	g.peers.tell(g.peers.addressed, &wire.Roll{Federate: id}, g.schema)
	g.peers.reportDue = true // the peers count it as absent until the next one
	if g.schema.Declared.Open && !m.observer {
		// No sponsor may give a joiner a start without asking this gateway, once it can grant a time.
		g.endRound(m, max(g.schema.Federates[id].Start+1, m.start.Floor))
		if g.members.needed == 1 {
			g.admission.announced, g.rounds.needs = g.rounds.last, g.rounds.last
		}
	}
	g.refresh(m)
	return m, nil
}

// Exchange takes a member's submission. The driver must then Settle, and give the member its Answer.
func (g *Gateway) Exchange(m *Member, s *exchange.Submission) error {
	if m.resigned || m.Err != nil {
		return m.Err
	}
	m.restate(s.Stance)
	if err := g.takeChanges(m, s); err != nil {
		return err
	}
	for _, state := range s.States {
		m.owes = max(m.owes, state.Since)
		g.router.Publish(m.Publisher, state)
	}
	for _, b := range s.Batches {
		m.owes = max(m.owes, b.At.Time)
		g.submit(m, b)
	}
	for _, release := range s.Released {
		g.router.Release(m.Publisher, release)
	}
	if s.Stance.Phase == exchange.Resigned {
		g.resign(m)
	}
	g.pursue(m)
	return nil
}

// Answer fills in what has come for a member since its last answer, whose storage it takes back.
func (g *Gateway) Answer(m *Member, a *exchange.Answer) {
	clear(a.Parcels)
	clear(a.Sightings)
	clear(a.Spare)
	a.Parcels, m.parcels = m.parcels, a.Parcels[:0]
	a.Sightings, m.sightings = m.sightings, a.Sightings[:0]
	a.Spare, m.Spare = m.Spare, a.Spare[:0]
	a.Freed, m.Freed = m.Freed, a.Freed[:0]
	a.Schema, a.Unanswered, a.Ready, a.Bound = g.schema, m.unanswered(), m.woken, g.progress.bound
	if g.schema.Declared.Open {
		a.Bound = m.permit
	}
}

// resign ends a member's part in time. What it has sent stays in the log.
func (g *Gateway) resign(m *Member) {
	g.endAttempt() // before the others take another gateway for the sponsor, which applicants will then ask
	m.resign()
	g.roster.seats[m.ID].resigned = true
	g.router.Leave(m.ID)
	g.peers.tell(g.peers.addressed, &wire.Roll{Federate: m.ID, Resigned: true}, g.schema)
	g.members.owing.Push(max(m.owes, g.router.Abandon(m.Publisher)), 0, m)
}

// Withdraw ends an observer at once. Nobody else is the worse for it.
func (g *Gateway) Withdraw(m *Member) {
	if !m.resigned {
		m.restate(exchange.Stance{Phase: exchange.Resigned, Final: lbts.Never, FirstDraft: lbts.Never, FirstEvent: lbts.Never, FirstChange: stm.Forever})
		g.resign(m)
		g.refresh(m)
	}
}

// CheckFilter returns why a where expression cannot be subscribed with, or nil.
func (g *Gateway) CheckFilter(expression string) error {
	if err := g.router.Check(expression); err != nil {
		return err
	}
	for _, p := range g.peers.all {
		if p.needed() && !p.filters {
			return fmt.Errorf("the process of federate %q cannot run where expressions", p.name)
		}
	}
	return nil
}

// Wanted reports whether some listener that wants a topic is known to share a cell with one of some areas.
func (g *Gateway) Wanted(m *Member, topic *exchange.Topic, areas []exchange.Area, at stm.Time) bool {
	return g.router.Wanted(m.Publisher, topic, areas, at)
}

// A LostError says that a federate failed or vanished.
type LostError struct {
	Federate string
	Reason   string
}

func (e *LostError) Error() string { return "federate " + e.Federate + " was lost: " + e.Reason }
