package lbts

import "github.com/sddm/sddm/stm"

// A Phase says what a federate is doing.
type Phase uint8

// The phases of a federate.
const (
	Steady    Phase = iota // running, or waiting for a time that no event can lower
	Next                   // waiting for its next event, to be granted that event's whole time
	NextRound              // waiting for its next event, to be granted just that event's round
	Resigned               // originates and receives nothing, but still answers late subscriptions
	Gone                   // owes nothing
)

func (p Phase) wakeable() bool { return p == Next || p == NextRound }

// A Stance is where a federate stands in time.
type Stance struct {
	Phase     Phase
	Now       stm.Time // its subscriptions will not change at or before this
	Request   stm.Time // the latest time that it has asked for
	Lookahead stm.Time
	Promise   Moment // it will originate nothing before this
	Forecast  Moment // nor before this, unless an event that it has not yet received wakes it
}

// A Count only rises, and wraps around.
type Count uint32

func (c Count) lags(d Count) bool { return int32(c-d) < 0 }

// A Link is what a federate has exchanged with one other.
type Link struct {
	Sent     Count // batches of events sent to the other
	Received Count // batches of events received from the other
	Absorbed Count // the other's batches of subscription changes that have been answered
}

// A Report is what a federate tells the others.
type Report struct {
	Stance
	Changes Count  // batches of subscription changes sent so far
	Needs   Count  // how many of them must be absorbed before its request can be granted
	Links   []Link // by federate
}

// wokenAt returns the earliest moment at which a wakeable federate can answer an event at m.
func (s *Stance) wokenAt(m Moment) Moment {
	if s.Phase == Next {
		m.Round = Closed
	}
	return m.After(s.Lookahead)
}
