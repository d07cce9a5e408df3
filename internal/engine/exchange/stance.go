package exchange

import (
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// A Phase says what a federate is doing.
type Phase uint8

// The phases of a federate.
const (
	Running   Phase = iota // its model has control
	Advancing              // it waits for a time that no event can lower
	Next                   // it waits for its next event, to be granted that event's whole time
	NextRound              // it waits for its next event, to be granted just that event's round
	Resigned               // it originates and receives nothing more
)

// A Stance is where a federate stands in time. The federate and its gateway both reason from it, and so
// agree on when it can move. While it waits, Position ≤ EarliestStop ≤ Stop ≤ Limit.
type Stance struct {
	Phase     Phase
	Now       stm.Time    // its last grant, or -1
	Position  lbts.Moment // events up to here are done with; ahead of Now only within a request
	Limit     lbts.Moment // where its latest request ends at the latest
	Lookahead stm.Time
	Final     lbts.Moment // no call that it may yet make can send or change anything before this

	FirstDraft  lbts.Moment // of what it has been asked to publish, and has not yet submitted
	FirstEvent  lbts.Moment // of the copies and states that it has got, and not yet matched
	FirstChange stm.Time    // of the subscription changes that it has not yet turned into flips
}

// Waiting reports whether it has asked for time.
func (s *Stance) Waiting() bool { return s.Phase != Running && s.Phase != Resigned }

// Wakeable reports whether an event would end its wait.
func (s *Stance) Wakeable() bool { return s.Phase == Next || s.Phase == NextRound }

// GrantFor returns the moment that the request would be granted if the first event were at m.
func (s *Stance) GrantFor(m lbts.Moment) lbts.Moment {
	switch s.Phase {
	case Next:
		return lbts.Earlier(lbts.Moment{Time: m.Time, Round: lbts.Closed}, s.Limit)
	case NextRound:
		return lbts.Earlier(m, s.Limit)
	}
	return s.Limit
}

// Stop returns the earliest moment that could be granted, going by what has arrived.
func (s *Stance) Stop() lbts.Moment { return s.GrantFor(s.FirstEvent) }

// EarliestStop is Stop, allowing also for resends. A late subscription can cause one that lowers its own
// federate's grant, from the stamp of the first change that is unanswered.
func (s *Stance) EarliestStop(unanswered stm.Time) lbts.Moment {
	return lbts.Earlier(s.Stop(), s.GrantFor(lbts.Moment{Time: min(unanswered, s.FirstChange)}))
}

// CanStop reports whether every copy up to Stop has arrived: nobody will originate one, and every
// publisher has answered the federate's own changes that far.
func (s *Stance) CanStop(bound lbts.Moment, unanswered stm.Time) bool {
	stop := s.Stop()
	return stop.Before(bound) && s.answeredThrough(stop, unanswered)
}

func (s *Stance) answeredThrough(stop lbts.Moment, unanswered stm.Time) bool {
	return stop.Time < min(unanswered, s.FirstChange)
}

// Forecast returns the earliest moment of anything that the federate has yet to send, unless it is
// woken by an event that has not arrived.
func (s *Stance) Forecast(unanswered stm.Time) lbts.Moment {
	earliestCall := s.Final
	if s.Wakeable() {
		earliestCall = lbts.Later(s.Final, s.EarliestStop(unanswered).After(s.Lookahead))
	}
	return lbts.Earlier(earliestCall, s.FirstDraft)
}

// Floor returns the earliest stamp at which it may still need something from a log. Subscriptions need
// no lookahead, and may start one tick after a grant, so this follows its next grant, not its forecast. An event
// may bring that grant forward to the bound, which the gateway allows for when it reclaims.
func (s *Stance) Floor(unanswered stm.Time) stm.Time {
	switch {
	case s.Phase == Resigned:
		return stm.Forever
	case s.Waiting():
		return min(s.Stop().Time+1, unanswered, s.FirstChange)
	}
	return min(s.Now+1, unanswered)
}

// Alarm returns a moment such that the federate has work to do once the bound is past it.
func (s *Stance) Alarm(unanswered stm.Time) lbts.Moment {
	if !s.Waiting() {
		return lbts.Never
	}
	stop := s.Stop()
	return lbts.Earlier(s.grantAlarm(stop, unanswered), lbts.Earlier(s.changeAlarm(stop), s.draftAlarm(unanswered)))
}

// grantAlarm is for a stop that lacks nothing but the bound.
func (s *Stance) grantAlarm(stop lbts.Moment, unanswered stm.Time) lbts.Moment {
	if s.answeredThrough(stop, unanswered) {
		return stop
	}
	return lbts.Never
}

// changeAlarm is for a change before the stop, which it turns into flips once nothing can wake it sooner.
func (s *Stance) changeAlarm(stop lbts.Moment) lbts.Moment {
	if s.FirstChange <= stop.Time {
		return lbts.Moment{Time: s.FirstChange - 1, Round: lbts.Closed}
	}
	return lbts.Never
}

// draftAlarm is for a draft before the earliest stop, which becomes final once the bound reaches it. As it holds
// the bound back itself, nobody could move on if its federate slept through that. Hence the round before, even -1.
func (s *Stance) draftAlarm(unanswered stm.Time) lbts.Moment {
	if s.Wakeable() && !s.EarliestStop(unanswered).Before(s.FirstDraft) {
		return justBefore(s.FirstDraft)
	}
	return lbts.Never
}

// justBefore returns the last moment before m. An open federation counts an alarm's time as granted, so that
// must not be one that the federate has yet to reach.
func justBefore(m lbts.Moment) lbts.Moment {
	if m.Round == 0 {
		return lbts.Moment{Time: m.Time - 1, Round: lbts.Closed}
	}
	return lbts.Moment{Time: m.Time, Round: m.Round - 1}
}
