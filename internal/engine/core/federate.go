// Package core is one federate's engine. It joins interest, distlist and lbts, and does no I/O,
// starts no goroutine and reads no clock: calls and packets go in, packets and events come out.
//
// An update goes this way. It waits as a draft until it is final, which is when the federate can no
// longer make a call at or before its stamp (drafts.go). It is then split into passels, logged, and
// sent to its regions' lists (publisher.go). The receiver queues it (inbox.go), and once the bound
// has passed it (step.go) matches it exactly against its own subscriptions (deliver.go).
//
// A subscription change moves the subscriber's coverage, whose flips go to every publisher
// (subscriber.go). There the matcher restates the lists, and the log resends or retracts.
package core

import (
	"fmt"
	"slices"

	"github.com/sddm/sddm/fdk/groups"
	"github.com/sddm/sddm/internal/engine/multicast"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// Config is what a federate chooses for itself.
type Config struct {
	Name   string
	Groups groups.Scheme // nil: a group for each update region

	MaxGroups int // for the whole federation; 0: no limit
}

// A Federate is the state of one federate. It is not safe for concurrent use.
type Federate struct {
	schema *schema.Schema
	self   int
	name   string

	clock  clock
	ledger *lbts.Ledger
	peers  peers
	out    *multicast.Outbox

	pub    publisher
	drafts drafts
	sub    subscriber
	inbox  inbox
	views  views
	scope  *scope // nil unless this federate asks for scope events

	events  eventBuffer
	stats   Stats
	report  lbts.Report // scratch
	scratch []byte
	junk    stm.Time // see preload.go
}

// peers sorts the other federates by what they are sent.
type peers struct {
	all stm.Set // those that have not gone
	// A founder sends a late joiner nothing until it hears from it, and then brings it up to date.
	absent    stm.Set
	listening stm.Set // present, and not resigned
	awaited   stm.Set // founders that have not yet reported
	watching  stm.Set // they ask for scope events
}

func (p *peers) present() stm.Set { return p.all.Minus(p.absent) }

// New returns a federate at its start.
func New(s *schema.Schema, c Config) (*Federate, error) {
	self := slices.Index(s.Roster(), c.Name)
	if self < 0 {
		return nil, fmt.Errorf("federate %q is %w; the federation has %q", c.Name, ErrUndeclared, s.Roster())
	}
	f := &Federate{
		schema: s, self: self, name: c.Name,
		clock:  newClock(s.Federates[self]),
		out:    multicast.NewOutbox(self, len(s.Federates)),
		report: lbts.Report{Links: make([]lbts.Link, len(s.Federates))},
	}
	starts := make([]lbts.Stance, len(s.Federates))
	for i, peer := range s.Federates {
		start := newClock(peer)
		starts[i] = lbts.Stance{Now: start.now, Request: start.now, Promise: start.final, Forecast: start.final}
		if i != self {
			f.peers.add(i, peer, s.Federates[self])
		}
	}
	f.ledger = lbts.NewLedger(self, starts)
	if c.Groups == nil {
		c.Groups = groups.Region()
	}
	f.initPublisher(c.Groups)
	f.superviseGroups(c.MaxGroups)
	f.initSubscriber()
	f.inbox.senders = make([]sender, len(s.Federates))
	if s.Federates[self].ScopeEvents {
		f.scope = newScope(s.Grid.Dimensions())
	}
	return f, nil
}

func (p *peers) add(number int, peer, self schema.Federate) {
	p.all = p.all.With(number)
	if peer.Start > 0 && self.Start == 0 {
		p.absent = p.absent.With(number)
	} else {
		p.listening = p.listening.With(number)
	}
	if peer.Start == 0 {
		p.awaited = p.awaited.With(number)
	}
	if peer.ScopeEvents {
		p.watching = p.watching.With(number)
	}
}

// Number returns the federate's place in the roster.
func (f *Federate) Number() int { return f.self }

// Stats is what a federate has done. Sends, resends, retractions and groups count at the publisher.
type Stats struct {
	multicast.Counts
	Messages      int64 // updates and interactions made
	Deliveries    int64 // reflect and receive events
	Resends       int64
	Retractions   int64
	Extra         int64 // copies dropped by the exact match
	Duplicates    int64 // copies dropped because another gave all that they had
	RegionChanges int64 // copies of flips
	Reports       int64
	Bytes         int64
	Logged        int64 // updates in the log now
}

// Stats returns the counts so far.
func (f *Federate) Stats() Stats {
	stats := f.stats
	stats.Counts, stats.Bytes, stats.Logged = f.pub.network.Counts, f.out.Bytes(), int64(f.pub.lists.Logged())
	return stats
}

// LateCopies returns the resends and retractions so far.
func (f *Federate) LateCopies() (resends, retractions int64) {
	return f.stats.Resends, f.stats.Retractions
}
