package core

import (
	"github.com/sddm/sddm/internal/base/invariant"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// stridesAhead bounds how far past a request subscription changes are announced, in lengths of that request.
const stridesAhead = 64

// A timekeeper is where a federate stands in time, and what it has asked for. Its now, position, final
// and lookaheadEnd never fall, and position lies before final once there has been a grant.
type timekeeper struct {
	exchange.Stance

	request      lbts.Moment // where the request ends; Limit is earlier while a cut comes first
	lookaheadEnd stm.Time    // the greatest now + lookahead since the first grant
	latest       stm.Time    // the greatest stamp of an accepted call
	cut          stm.Time    // of the next checkpoint, or stm.Forever

	// As of the gateway's last answer.
	bound      lbts.Moment
	unanswered stm.Time
}

// A Request asks for time to move on.
type Request struct {
	To        stm.Time
	Next      bool // stop at the earliest event
	Available bool // leave the instant open for further rounds
}

func closing(t stm.Time) lbts.Moment { return lbts.Moment{Time: t, Round: lbts.Closed} }

func newTimekeeper(f schema.Federate) timekeeper {
	k := timekeeper{latest: -1, cut: stm.Forever, unanswered: stm.Forever}
	k.Now, k.Position, k.Lookahead = -1, closing(-1), min(f.Lookahead, stm.MaxTime)
	if f.Start > 0 {
		k.Position = closing(f.Start)
		k.grant()
	}
	k.Limit = k.Position
	return k
}

// The earliest legal stamps for subscriptions, for objects and update regions, and for messages.
func (k *timekeeper) firstSubscription() stm.Time { return k.Now + 1 }
func (k *timekeeper) firstChange() stm.Time       { return max(k.Now+1, k.lookaheadEnd) }
func (k *timekeeper) firstMessage() stm.Time      { return k.Final.Time }

// accept notes the stamp of a call that has passed its checks.
func (k *timekeeper) accept(at stm.Time) { k.latest = max(k.latest, at) }

// expectGrant notes that the next grant will be at m or later, so that no call can come before a lookahead after it.
func (k *timekeeper) expectGrant(m lbts.Moment) { k.Final = lbts.Later(k.Final, m.After(k.Lookahead)) }

func (k *timekeeper) grant() {
	k.Now, k.Phase = k.Position.Time, exchange.Running
	k.lookaheadEnd = max(k.lookaheadEnd, k.Now.Plus(k.Lookahead))
	k.expectGrant(k.Position)
	if invariant.Enabled {
		invariant.Check(k.Final.Time <= k.firstChange(), "no legal stamp lies before what is final")
	}
}

func (k *timekeeper) setLookahead(lookahead stm.Time) {
	k.Lookahead = min(lookahead, stm.MaxTime)
	if k.Now >= 0 {
		k.lookaheadEnd = max(k.lookaheadEnd, k.Now.Plus(k.Lookahead))
		k.expectGrant(lbts.Earlier(k.Position, closing(k.Now)))
	}
}

// ask starts a wait.
func (k *timekeeper) ask(r Request) {
	k.request = lbts.Moment{Time: r.To}
	switch {
	case !r.Available, r.To == k.Now && k.Position.Round == lbts.Closed: // an instant that is closed stays so
		k.request.Round = lbts.Closed
	case r.To == k.Now: // the open instant again, for its next round; a later time begins at round 0
		k.request.Round = k.Position.Round + 1
	}
	switch {
	case !r.Next:
		k.Phase = exchange.Advancing
		k.expectGrant(k.request)
	case r.Available:
		k.Phase = exchange.NextRound
	default:
		k.Phase = exchange.Next
	}
	k.setCut(k.cut)
}

func (k *timekeeper) setCut(at stm.Time) {
	k.cut = at
	if k.Waiting() {
		k.Limit = lbts.Earlier(k.request, closing(at))
	}
}

// atCut reports whether the federate waits for a time beyond a cut, and has done all up to it.
func (k *timekeeper) atCut() bool {
	return k.Waiting() && k.Position == closing(k.cut) && k.request.Time > k.cut
}

// raiseFinal is for a wait that an event may end: no event can come before the bound, or the earliest stop if
// that is sooner.
func (k *timekeeper) raiseFinal() {
	if k.Wakeable() {
		k.expectGrant(lbts.Earlier(k.EarliestStop(k.unanswered), k.GrantFor(k.bound)))
	}
}

// publishable returns the moment before which drafts may go. Those beyond a cut must be in its checkpoint.
func (k *timekeeper) publishable() lbts.Moment { return lbts.Earlier(k.Final, closing(k.cut)) }

// horizon returns how far subscription changes are worth announcing. Publishers run a lookahead ahead, and
// need not resend for what they hear in time; but a change that comes before announced ones has to undo them.
func (k *timekeeper) horizon() stm.Time {
	switch {
	case k.Wakeable(): // an event may yet wake it at the bound, and it may then change what lies beyond
		return min(k.Stop().Time, k.bound.Time)
	case k.Waiting():
		stride := min(k.Limit.Time-k.Now, stm.MaxTime/stridesAhead)
		return k.Limit.Time.Plus(min(k.Lookahead, stridesAhead*stride))
	}
	return k.Now
}

// arrive moves to a stop, all of whose events have been delivered, and grants the request if it ends there.
// A stop whose copies were all filtered out or retracted causes no grant.
func (k *timekeeper) arrive(stop lbts.Moment, events int) {
	k.Position = lbts.Later(k.Position, stop)
	if stop == k.request || k.Wakeable() && events > 0 {
		k.grant()
	}
}

// resign returns the stamp at which the federate's objects go, which may lie beyond stm.MaxTime.
func (k *timekeeper) resign() (end stm.Time) {
	end = max(k.firstChange(), k.latest+1)
	if (lbts.Moment{Time: end}).Before(k.Final) { // it was interrupted in a request, and has promised more
		end = k.Final.Time + stm.Time(min(k.Final.Round, 1)) // a removal lies at round 0
	}
	k.Phase, k.Final, k.cut = exchange.Resigned, lbts.Never, stm.Forever
	return end
}
