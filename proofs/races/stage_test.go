package races

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/engine/gateway"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
)

const observerLogBytes = 64 << 10

// A stage is a federation in which nothing happens but what a test does, and all that follows from it.
type stage struct {
	t        *testing.T
	declared *schema.Schema
	sites    []*site
}

// A site is one process.
type site struct {
	*gateway.Gateway
	stage   *stage
	actors  []*actor
	mail    []letter
	delayed []*site // those whose packets do not arrive for now
	left    bool
}

type letter struct {
	from   *site
	packet []byte // nil: the sender has closed
}

func newStage(t *testing.T, d schema.Declaration) *stage {
	d.Dimensions = []schema.Dimension{{Name: "x", Hi: 8, Cell: 1}}
	d.Interactions = []schema.ClassDeclaration{{Name: ping}, {Name: pong}}
	d.Objects = []schema.ClassDeclaration{{Name: "Thing", Members: []string{"mood"}}}
	declared, err := schema.New(d)
	require.NoError(t, err)
	return &stage{t: t, declared: declared}
}

type federate = schema.Federate

func closedTo(federates ...schema.Federate) schema.Declaration {
	return schema.Declaration{Federates: federates}
}

func openWith(founders ...schema.Federate) schema.Declaration {
	return schema.Declaration{Federates: founders, Open: true}
}

// site opens a process, which meets all the others. The packets of some may be delayed from the start.
func (s *stage) site(delayed ...*site) *site {
	config := gateway.Config{Self: wire.Peer(len(s.sites) + 1), ObserverLogBytes: observerLogBytes}
	opened := &site{Gateway: gateway.New(config), stage: s, delayed: delayed}
	require.NoError(s.t, opened.Declare(s.declared, nil))
	for _, senior := range s.sites {
		if !senior.left {
			senior.Meet(opened.Self, gateway.Introduction{})
			opened.Meet(senior.Self, gateway.Introduction{Senior: true})
		}
	}
	s.sites = append(s.sites, opened)
	s.run()
	return opened
}

// run goes on until nothing is left to do.
func (s *stage) run() {
	const mostPasses = 1000
	for pass, busy := 0, true; busy; pass++ {
		require.Less(s.t, pass, mostPasses, "livelock")
		busy = false
		for _, at := range s.sites {
			busy = !at.left && at.turn() || busy
		}
	}
}

// turn reports whether the site has done anything.
func (at *site) turn() (busy bool) {
	mail := at.mail
	at.mail = nil
	for _, l := range mail {
		switch {
		case slices.Contains(at.delayed, l.from):
			at.mail = append(at.mail, l)
		case l.packet == nil:
			require.NoError(at.stage.t, at.Part(l.from.Self))
		default:
			require.NoError(at.stage.t, at.Receive(l.from.Self, l.packet))
		}
	}
	busy = len(at.mail) < len(mail)
	at.settle()
	for _, a := range at.actors {
		busy = a.turn() || busy
	}
	at.Flush()
	return at.post() || busy
}

func (at *site) settle() {
	for _, woken := range at.Settle() {
		at.actors[slices.IndexFunc(at.actors, func(a *actor) bool { return a.member == woken })].due = true
	}
}

func (at *site) post() (sent bool) {
	packets := at.Packets()
	for _, p := range packets {
		for _, to := range p.To {
			receiver := at.stage.sites[to-1]
			receiver.mail = append(receiver.mail, letter{at, p.Data})
		}
	}
	return len(packets) > 0
}

// delay keeps back what some sites send here, and lets the rest arrive.
func (at *site) delay(senders ...*site) {
	at.delayed = senders
	at.stage.run()
}

// leave closes a process whose federates have gone, without waiting for observers.
func (at *site) leave() {
	require.True(at.stage.t, at.Idle())
	at.Leave()
	at.post()
	at.left = true
	for _, other := range at.stage.sites {
		other.mail = append(other.mail, letter{from: at})
	}
	at.stage.run()
}

func (at *site) join(name string) *actor { return at.seat(at.Schema().ID(name)) }

func (at *site) apply(f schema.Federate) *gateway.Ticket {
	ticket := at.Apply(schema.Admission{Federate: f}, schema.Cuts{})
	at.stage.run()
	return ticket
}

func (at *site) admitted(ticket *gateway.Ticket) *actor {
	require.True(at.stage.t, ticket.Done, "the application is undecided")
	require.NoError(at.stage.t, ticket.Err)
	return at.seat(ticket.ID)
}

// admitUnknownTo has a sponsor admit a federate of its own, and delays all that it sends to its one peer from then on.
func (at *site) admitUnknownTo(peer *site, f schema.Federate) *actor {
	ticket := at.Apply(schema.Admission{Federate: f}, schema.Cuts{})
	at.turn()   // asks for a hold
	peer.turn() // holds
	at.turn()
	peer.delay(at)
	return at.admitted(ticket)
}
