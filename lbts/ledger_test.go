package lbts_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// The federates of every script.
const ann, bob, cid = 0, 1, 2

// A post carries reports between ledgers, in order on each link, and only when the script says so.
type post struct {
	ledgers  [3]*lbts.Ledger
	underway [3][3][]lbts.Report
}

func newPost() *post {
	p, founder := new(post), lbts.Stance{Now: -1, Request: -1}
	for i := range p.ledgers {
		p.ledgers[i] = lbts.NewLedger(i, []lbts.Stance{founder, founder, founder})
	}
	return p
}

func (p *post) announce(from int, s lbts.Stance) stm.Set {
	report, to := p.ledgers[from].Announce(s, false)
	for i := range to.All() {
		copied := *report
		copied.Links = slices.Clone(report.Links)
		p.underway[from][i] = append(p.underway[from][i], copied)
	}
	return to
}

func (p *post) deliver(from int, receivers ...int) {
	for _, to := range receivers {
		for _, report := range p.underway[from][to] {
			p.ledgers[to].Hear(from, &report)
		}
		p.underway[from][to] = nil
	}
}

// tell announces, and has all the sender's reports arrive.
func (p *post) tell(from int, s lbts.Stance) {
	p.announce(from, s)
	p.deliver(from, ann, bob, cid)
}

// advancing is the stance of a federate with no lookahead that asks for a time.
func advancing(now, to stm.Time) lbts.Stance {
	return lbts.Stance{Now: now, Request: to, Promise: at(to + 1), Forecast: at(to + 1)}
}

// sleeping is that of one which waits from time 0 for its next event, and knows of none before wake.
func sleeping(wake, lookahead stm.Time) lbts.Stance {
	after := func(t stm.Time) lbts.Moment { return round(t, lbts.Closed).After(lookahead) }
	return lbts.Stance{Phase: lbts.Next, Request: stm.MaxTime, Lookahead: lookahead, Promise: after(0), Forecast: after(wake)}
}

func leaving(phase lbts.Phase) lbts.Stance {
	return lbts.Stance{Phase: phase, Promise: lbts.Never, Forecast: lbts.Never}
}

func TestTheBoundIsTheLeastPromiseOfTheOthers(t *testing.T) {
	p := newPost()
	p.tell(ann, advancing(-1, 3))
	p.tell(bob, advancing(-1, 10))
	require.Equal(t, at(0), p.ledgers[ann].Bound(at(4)), "cid has not joined")
	require.Equal(t, stm.SetOf(cid), p.ledgers[ann].Blockers(at(3)))

	p.tell(cid, advancing(-1, 20))
	require.Equal(t, at(11), p.ledgers[ann].Bound(at(4)))
	p.tell(bob, leaving(lbts.Resigned))
	require.Equal(t, at(21), p.ledgers[ann].Bound(at(4)))
	p.tell(cid, leaving(lbts.Gone))
	require.Equal(t, lbts.Never, p.ledgers[ann].Bound(at(4)))
}

func TestSleepersCrossAnyDistanceWithOneReportEach(t *testing.T) {
	p, stance := newPost(), sleeping(stm.MaxTime, 0)
	for i := range p.ledgers {
		p.tell(i, stance)
	}
	for _, l := range p.ledgers {
		require.Equal(t, at(stm.MaxTime+1), l.Bound(stance.Forecast))
	}
}

func TestASleeperCanAnswerTheEarliestSenderAfterItsLookahead(t *testing.T) {
	p := newPost()
	p.tell(bob, sleeping(1000, 7))
	p.tell(cid, sleeping(1000, 9))
	require.Equal(t, at(57), p.ledgers[ann].Bound(at(50)))
}

func TestAnEventInFlightVoidsItsReceiversForecast(t *testing.T) {
	p, asleep := newPost(), sleeping(1000, 0)
	p.tell(cid, asleep)

	// Bob sends cid an event for time 5 and falls asleep. Ann hears of it before cid does.
	p.ledgers[bob].SentEvents(stm.SetOf(cid))
	p.announce(bob, asleep)
	p.deliver(bob, ann)
	require.Equal(t, at(1), p.ledgers[ann].Bound(asleep.Forecast), "all seem asleep until 1000, but cid is about to wake")

	p.deliver(bob, cid)
	p.tell(cid, sleeping(5, 0))
	require.Equal(t, at(6), p.ledgers[ann].Bound(asleep.Forecast))
}

func TestAnEventThatChangesNoForecastIsStillAcknowledged(t *testing.T) {
	p, asleep := newPost(), sleeping(1000, 0)
	p.tell(bob, asleep)
	p.tell(cid, asleep)

	p.ledgers[ann].SentEvents(stm.SetOf(cid)) // for some time after 1000
	require.Equal(t, at(1), p.ledgers[ann].Bound(asleep.Forecast), "even before it is announced")
	p.tell(ann, asleep)
	require.Equal(t, at(1), p.ledgers[ann].Bound(asleep.Forecast))

	p.tell(cid, asleep)
	require.Equal(t, at(1001), p.ledgers[ann].Bound(asleep.Forecast))

	p.ledgers[ann].SentEvents(stm.SetOf(cid))
	require.Equal(t, at(1001), p.ledgers[ann].Bound(asleep.Forecast), "the bound never falls")
}

func TestALateSubscriptionWaitsForEveryPublisherThatHasNotGone(t *testing.T) {
	p := newPost()
	p.tell(bob, advancing(-1, 100))
	p.tell(cid, leaving(lbts.Resigned))

	// Both are far ahead when ann subscribes from time 5.
	p.ledgers[ann].SentChanges(5)
	p.tell(ann, advancing(-1, 4))
	require.EqualValues(t, 5, p.ledgers[ann].Unabsorbed())
	require.False(t, p.ledgers[bob].MustAbsorb(), "ann does not need it yet")

	p.tell(ann, advancing(4, 10))
	require.Equal(t, stm.SetOf(bob, cid), p.ledgers[ann].Blockers(at(10)))
	require.True(t, p.ledgers[bob].MustAbsorb())
	p.ledgers[bob].Absorb()
	require.False(t, p.ledgers[bob].MustAbsorb())
	require.Equal(t, stm.SetOf(ann), p.announce(bob, advancing(-1, 100)), "it is news to ann alone")
	p.deliver(bob, ann)
	require.EqualValues(t, 5, p.ledgers[ann].Unabsorbed(), "cid has resigned, but may still resend")

	p.tell(cid, leaving(lbts.Gone))
	require.Equal(t, stm.Forever, p.ledgers[ann].Unabsorbed())
}

func TestAnAnswerDoesNotCoverAChangeThatCrossedIt(t *testing.T) {
	p := newPost()
	p.tell(cid, leaving(lbts.Gone))
	p.ledgers[ann].SentChanges(5)
	p.tell(ann, advancing(-1, 10))

	// Bob answers the first change while a second is on its way.
	p.ledgers[bob].Absorb()
	p.ledgers[ann].SentChanges(8)
	p.announce(ann, advancing(-1, 10))
	p.tell(bob, advancing(-1, 100))
	require.EqualValues(t, 8, p.ledgers[ann].Unabsorbed())

	p.deliver(ann, bob)
	p.ledgers[bob].Absorb()
	p.tell(bob, advancing(-1, 100))
	require.Equal(t, stm.Forever, p.ledgers[ann].Unabsorbed())
}

func TestALateJoinerOwesNoResendBeforeItsFirstStamp(t *testing.T) {
	l := lbts.NewLedger(ann, []lbts.Stance{{Now: -1, Request: -1}, advancing(50, 50)})
	l.SentChanges(5)
	require.EqualValues(t, 51, l.Unabsorbed())
	require.Empty(t, l.Blockers(at(50)))
	require.Equal(t, stm.SetOf(bob), l.Blockers(at(51)))
}

func TestASleeperIsBlamedOnlyWhenNobodyElseIs(t *testing.T) {
	p := newPost()
	p.tell(bob, sleeping(5, 0))
	require.Equal(t, stm.SetOf(cid), p.ledgers[ann].Blockers(at(10)))
	p.tell(cid, advancing(-1, 20))
	require.Equal(t, stm.SetOf(bob), p.ledgers[ann].Blockers(at(10)))
}

func TestNewsThatOnlyFreesMemoryWaitsUntilTheFederateIsIdle(t *testing.T) {
	p := newPost()
	require.Equal(t, stm.SetOf(bob, cid), p.announce(ann, advancing(-1, 10)))
	require.Empty(t, p.announce(ann, advancing(10, 10)))
	_, to := p.ledgers[ann].Announce(advancing(10, 10), true)
	require.Equal(t, stm.SetOf(bob, cid), to)
	_, to = p.ledgers[ann].Announce(advancing(10, 10), true)
	require.Empty(t, to)
}

func TestReclaimingGoesByTheOthersNowAndNotByTheBound(t *testing.T) {
	p := newPost()
	p.tell(bob, advancing(3, 100))
	p.tell(cid, advancing(7, 200))
	now, _ := p.ledgers[ann].Slowest()
	require.EqualValues(t, 3, now, "bob may still subscribe from time 4")
	require.Equal(t, stm.SetOf(bob), p.ledgers[ann].Behind(7))

	p.tell(bob, leaving(lbts.Resigned))
	p.tell(cid, leaving(lbts.Resigned))
	now, _ = p.ledgers[ann].Slowest()
	require.Equal(t, stm.MaxTime, now)
	require.Empty(t, p.ledgers[ann].Behind(stm.MaxTime))
}
