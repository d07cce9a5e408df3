package lbts

import (
	"slices"

	"github.com/sddm/sddm/stm"
)

// A Ledger is one federate's account of the federation's progress.
//
// Deprecated: its cost grows with the square of the federates. The engine keeps a [Tournament] of each
// gateway's members, and one [Account] of the other gateways.
type Ledger struct {
	self   int
	peers  []peer // by federate; the entry for self is Gone, so that it constrains nothing
	others stm.Set
	own    Report
	bound  Moment

	changes []change // own batches that some publisher may not have absorbed; both fields rise

	told       Report  // the last report that went to everybody
	sentEvents stm.Set // since the last report
}

type peer struct {
	Report
	firstStamp stm.Time // it has no message before this
	answered   Count    // the last Absorbed that it was told
}

type change struct {
	number   Count
	earliest stm.Time
}

// NewLedger returns the ledger of federate self, given where every federate starts.
//
// Deprecated: see [Ledger].
func NewLedger(self int, starts []Stance) *Ledger {
	l := &Ledger{self: self, peers: make([]peer, len(starts))}
	for i, start := range starts {
		l.peers[i] = peer{Report: Report{Stance: start}, firstStamp: start.Promise.Time}
		if i != self {
			l.others = l.others.With(i)
		}
	}
	l.own = Report{Stance: starts[self], Links: make([]Link, len(starts))}
	l.peers[self].Stance = Stance{Phase: Gone, Promise: Never, Forecast: Never}
	return l
}

// link returns what federate i last said of its exchange with j.
func (l *Ledger) link(i, j int) Link {
	if links := l.peers[i].Links; links != nil {
		return links[j]
	}
	return Link{}
}

// Hear takes in a report, after everything that its sender sent before it. It keeps no reference.
func (l *Ledger) Hear(from int, r *Report) {
	p := &l.peers[from]
	links := append(p.Links[:0], r.Links...)
	p.Report = *r
	p.Links = links
	l.own.Links[from].Received = links[l.self].Sent
}

// SentEvents notes that something which may wake those federates is on its way to them.
func (l *Ledger) SentEvents(to stm.Set) { l.sentEvents = l.sentEvents.Union(to) }

// SentChanges notes a batch of subscription changes, and the earliest stamp among them.
func (l *Ledger) SentChanges(earliest stm.Time) {
	// Waiting for a later batch from an earlier time covers waiting for an older one.
	l.changes = slices.DeleteFunc(l.changes, func(c change) bool { return c.earliest >= earliest })
	for len(l.changes) > 1 && l.changes[1].earliest <= l.own.Now {
		l.changes = slices.Delete(l.changes, 0, 1)
	}
	l.own.Changes++
	l.changes = append(l.changes, change{l.own.Changes, earliest})
}

// Absorb notes that the resends and retractions for all changes heard so far have been sent.
func (l *Ledger) Absorb() {
	for i := range l.peers {
		l.own.Links[i].Absorbed = l.peers[i].Changes
	}
}

// MustAbsorb reports whether some federate's request waits for this one to Absorb.
func (l *Ledger) MustAbsorb() bool {
	for i := range l.peers {
		if p := &l.peers[i]; p.Phase < Resigned && l.own.Links[i].Absorbed.lags(p.Needs) {
			return true
		}
	}
	return false
}

// Unabsorbed returns the earliest stamp that a resend or retraction can still have in answer to
// this federate's subscription changes, or stm.Forever.
func (l *Ledger) Unabsorbed() stm.Time {
	earliest := stm.Forever
	for i := 0; i < len(l.peers) && len(l.changes) > 0; i++ {
		earliest = min(earliest, l.unabsorbedBy(i))
	}
	if earliest == stm.Forever {
		l.changes = l.changes[:0]
	}
	return earliest
}

func (l *Ledger) unabsorbedBy(publisher int) stm.Time {
	earliest, p := stm.Forever, &l.peers[publisher]
	if p.Phase != Gone {
		absorbed := l.link(publisher, l.self).Absorbed
		for i := len(l.changes) - 1; i >= 0 && absorbed.lags(l.changes[i].number); i-- {
			earliest = max(l.changes[i].earliest, p.firstStamp)
		}
	}
	return earliest
}

// Bound returns a moment before which no other federate will originate a message, given the moment
// before which this one will not unless it is woken. The bound never falls.
func (l *Ledger) Bound(ownForecast Moment) Moment {
	steady, wakeable := Never, false
	for i := range l.peers {
		if p := &l.peers[i]; p.Phase.wakeable() {
			wakeable = true
		} else {
			steady = Earlier(steady, p.Promise)
		}
	}
	bound := steady
	if wakeable {
		// Nothing can happen before the least forecast, since whatever wakes a federate must itself
		// be sent by one. This is what crosses any distance in one step when all wait.
		first := Earlier(steady, ownForecast)
		for i := range l.peers {
			if l.peers[i].Phase.wakeable() {
				first = Earlier(first, l.forecast(i))
			}
		}
		for i := range l.peers {
			if p := &l.peers[i]; p.Phase.wakeable() {
				bound = Earlier(bound, Later(p.Promise, Earlier(l.forecast(i), p.wokenAt(first))))
			}
		}
	}
	l.bound = Later(l.bound, bound)
	return l.bound
}

// forecast returns a federate's forecast if no events were in flight to it, and else its promise.
func (l *Ledger) forecast(i int) Moment {
	p := &l.peers[i]
	if l.sentEvents.Has(i) || p.Links[l.self].Received.lags(l.own.Links[i].Sent) {
		return p.Promise
	}
	for sender := range l.peers {
		if p.Links[sender].Received.lags(l.link(sender, i).Sent) {
			return p.Promise
		}
	}
	return p.Forecast
}

// Slowest returns the least Now and the least Request among the others that have not resigned.
// No subscription can change at or before the first. With nobody left both are stm.MaxTime.
func (l *Ledger) Slowest() (now, request stm.Time) {
	now, request = stm.MaxTime, stm.MaxTime
	for i := range l.peers {
		if p := &l.peers[i]; p.Phase < Resigned {
			now, request = min(now, p.Now), min(request, p.Request)
		}
	}
	return now, request
}

// Blockers returns the federates that keep this one from moving to m. One that only waits for
// events itself is named when no other is to blame.
func (l *Ledger) Blockers(m Moment) stm.Set {
	var direct, indirect stm.Set
	for i := range l.peers {
		p := &l.peers[i]
		if !p.Phase.wakeable() && !m.Before(p.Promise) || l.unabsorbedBy(i) <= m.Time {
			direct = direct.With(i)
		} else if !m.Before(p.Promise) {
			indirect = indirect.With(i)
		}
	}
	if direct.Empty() {
		return indirect
	}
	return direct
}

// Behind returns the federates that have neither resigned nor reached t.
func (l *Ledger) Behind(t stm.Time) (behind stm.Set) {
	for i := range l.peers {
		if p := &l.peers[i]; p.Phase < Resigned && p.Now < t {
			behind = behind.With(i)
		}
	}
	return behind
}
