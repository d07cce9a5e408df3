package core

import (
	"cmp"
	"fmt"

	"github.com/sddm/sddm/internal/engine/multicast"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/internal/net/transport"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// Step does all that the calls and packets so far allow, and returns the packets to send, which are
// valid until the next call. It may add to the Events and end the wait for a grant.
//
// A federate that is not waiting must still step now and then, to answer the others.
func (f *Federate) Step() ([]transport.Packet, error) {
	idle := !f.clock.waiting
	f.sendFlips()
	for released := true; released; released = f.release() { // a release can raise the bound
		if err := f.moveOn(); err != nil {
			return nil, err
		}
	}
	if f.ledger.MustAbsorb() || f.views.pending() {
		f.settle()
	}
	f.announce(idle)
	return f.out.Take(), nil
}

// moveOn delivers what is safe, and grants the request if it can.
func (f *Federate) moveOn() error {
	c := &f.clock
	for c.waiting {
		stop, unabsorbed := f.nextStop(), f.unabsorbed()
		bound := f.Bound()
		if !stop.Before(bound) || stop.Time >= unabsorbed {
			if c.phase != lbts.Steady {
				c.final = c.after(lbts.Earlier(f.wake(), f.grantFor(bound)))
			}
			return nil
		}
		events, err := f.deliverThrough(stop)
		if err != nil {
			return err
		}
		// A stop whose messages were all filtered out or retracted causes no grant.
		if c.position = stop; events > 0 || stop == c.limit {
			c.grant()
			f.sub.reclaim(f.effective(c.now + 1))
		}
	}
	return nil
}

// grantFor returns the moment that the current next would be granted for an event at m.
func (f *Federate) grantFor(m lbts.Moment) lbts.Moment {
	if f.clock.phase == lbts.Next {
		m.Round = lbts.Closed
	}
	return lbts.Earlier(m, f.clock.limit)
}

// nextStop returns the earliest moment that could be granted, going by what has arrived.
func (f *Federate) nextStop() lbts.Moment {
	if f.clock.phase == lbts.Steady {
		return f.clock.limit
	}
	return f.grantFor(f.firstQueued())
}

// wake is nextStop, allowing also for resends that this federate's subscriptions may yet cause.
func (f *Federate) wake() lbts.Moment {
	return lbts.Earlier(f.nextStop(), f.grantFor(lbts.Moment{Time: f.unabsorbed()}))
}

func (f *Federate) unabsorbed() stm.Time {
	return max(f.ledger.Unabsorbed(), f.clock.position.Time+1)
}

// promise returns the earliest moment of anything that this federate has yet to send.
func (f *Federate) promise() lbts.Moment { return lbts.Earlier(f.clock.final, f.drafts.first()) }

// forecast returns the earliest moment of anything that this federate has yet to send, unless it is
// woken by an event that has not arrived.
func (f *Federate) forecast() lbts.Moment {
	forecast := f.clock.final
	if f.clock.phase == lbts.Next || f.clock.phase == lbts.NextRound {
		forecast = f.clock.after(f.wake())
	}
	return lbts.Earlier(forecast, f.drafts.first())
}

// announce reports to those who need it, and reclaims what nobody does.
func (f *Federate) announce(idle bool) {
	c := &f.clock
	othersNow, _ := f.ledger.Slowest()
	promise := f.promise()
	f.pub.reclaim(f.effective(min(othersNow+1, promise.Time)))
	f.reclaimGroups()
	if c.phase == lbts.Resigned && othersNow >= f.pub.owesUntil {
		c.phase, f.peers.absent = lbts.Gone, stm.Set{} // even those yet to come must hear of it
	}
	report, to := f.ledger.Announce(lbts.Stance{
		Phase: c.phase, Now: c.now, Request: c.limit.Time, Lookahead: c.lookahead,
		Promise: promise, Forecast: f.forecast(),
	}, idle)
	if to = to.Intersect(f.peers.present()); !to.Empty() {
		f.scratch = wire.AppendReport(f.scratch[:0], report)
		f.out.Add(to, wire.KindReport, f.scratch)
		f.stats.Reports++
	}
}

// Receive takes in a packet, and keeps its bytes. Each sender's packets must come in order.
// After an error the federate is unusable.
func (f *Federate) Receive(p transport.Packet) error {
	if p.From < 0 || p.From >= len(f.schema.Federates) || p.From == f.self {
		return fmt.Errorf("a packet from federate number %d: %w", p.From, wire.ErrMalformed)
	}
	if f.peers.absent.Has(p.From) {
		f.welcome(p.From)
	}
	f.inbox.latest = 0
	f.junk += stm.Time(preloadRecords(p.Data, 128<<10))
	for rest := p.Data; len(rest) > 0; {
		var err error
		if kind := wire.Kind(rest[0]); kind == wire.KindPassel || kind == wire.KindRetraction {
			rest, err = f.enqueue(p.From, rest)
		} else {
			packet := wire.NewReader(rest)
			_, body := packet.Record()
			rest, err = packet.Rest(), cmp.Or(packet.Err(), f.receiveRecord(p.From, kind, body))
		}
		if err != nil {
			return f.blame(p.From, err)
		}
	}
	if p.Given && multicast.Recyclable(p.Data) && f.inbox.senders != nil {
		f.inbox.buffers.Push(f.inbox.latest, 0, p.Data)
	}
	return nil
}

func (f *Federate) blame(from int, err error) error {
	return fmt.Errorf("federate %q, from federate %q: %w", f.name, f.schema.Federates[from].Name, err)
}

func (f *Federate) receiveRecord(from int, kind wire.Kind, body []byte) error {
	switch r := wire.NewReader(body); kind {
	case wire.KindListener:
		return f.meetListener(from, &r)
	case wire.KindFlips:
		return f.takeFlips(from, &r)
	case wire.KindViews:
		return f.takeViews(from, &r)
	case wire.KindMembership:
		return f.pub.network.TakeMembership(&r)
	case wire.KindReport:
		return f.hear(from, &r)
	}
	return wire.ErrMalformed
}

func (f *Federate) hear(from int, r *wire.Reader) error {
	if r.Report(&f.report); r.Err() != nil {
		return r.Err()
	}
	f.ledger.Hear(from, &f.report)
	f.peers.awaited = f.peers.awaited.Without(from)
	if f.report.Phase >= lbts.Resigned {
		f.peers.listening = f.peers.listening.Without(from)
	}
	if f.report.Phase == lbts.Gone {
		f.peers.all = f.peers.all.Without(from)
	}
	return nil
}

// welcome brings a late joiner up to date. To it, all of this is one late subscription.
func (f *Federate) welcome(joiner int) {
	f.sendFlips()
	f.peers.absent, f.peers.listening = f.peers.absent.Without(joiner), f.peers.listening.With(joiner)
	f.sendSnapshot(stm.SetOf(joiner))
	f.ledger.SentEvents(stm.SetOf(joiner)) // so that it gets a report
}

// Resign removes the federate's objects and makes all its messages final. It must keep stepping
// until it is Gone, and make no other call.
func (f *Federate) Resign() {
	c := &f.clock
	if end := max(c.firstChange(), c.latest+1); end <= stm.MaxTime {
		for _, o := range f.pub.objects {
			f.remove(o, end)
		}
	}
	if len(f.pub.objects) > 0 && !f.peers.watching.Empty() {
		f.pub.owesUntil = min(max(c.firstChange(), c.latest+1), stm.MaxTime)
	}
	c.phase, c.final = lbts.Resigned, lbts.Never
	f.inbox.senders, f.scope = nil, nil
}

// Gone reports whether a resigned federate has nothing left to do but send its last packets.
func (f *Federate) Gone() bool { return f.clock.phase == lbts.Gone }

// Bound returns the time before which no other federate will send anything new. It never falls.
// It must not be asked between a Request and the next Step, which sends the changes that it relies on.
func (f *Federate) Bound() lbts.Moment {
	if f.views.pending() { // they may wake a federate, which the ledger knows only once they are sent
		f.settle()
	}
	return f.ledger.Bound(f.forecast())
}

// Blockers returns the names of the federates that keep a request from being granted, or a resigned
// federate from going.
func (f *Federate) Blockers() (names []string) {
	var blockers stm.Set
	switch {
	case f.clock.waiting && !f.peers.awaited.Empty(): // the others wait for them too
		blockers = f.peers.awaited
	case f.clock.waiting:
		blockers = f.ledger.Blockers(f.nextStop())
	case f.clock.phase == lbts.Resigned:
		blockers = f.ledger.Behind(f.pub.owesUntil)
	}
	for i := range blockers.All() {
		names = append(names, f.schema.Federates[i].Name)
	}
	return names
}
