package lbts

import (
	"math"

	"github.com/sddm/sddm/stm"
)

// A Moment is a time, and a round of exchange within that time.
type Moment struct {
	Time  stm.Time
	Round int64
}

// Closed is the round that comes after all others of its time.
const Closed = math.MaxInt64

// Never lies after every moment at which anything happens.
var Never = Moment{Time: stm.Forever}

// Before reports whether m is earlier than n.
func (m Moment) Before(n Moment) bool {
	return m.Time < n.Time || m.Time == n.Time && m.Round < n.Round
}

// After returns the earliest moment at which a federate that is granted m may send. It is always
// later than m, which is why a federation makes progress even with no lookahead.
func (m Moment) After(lookahead stm.Time) Moment {
	switch {
	case m.Time > stm.MaxTime:
		return m
	case m.Time.Plus(lookahead) > m.Time:
		return Moment{Time: m.Time.Plus(lookahead)}
	case m.Round == Closed:
		return Moment{Time: m.Time + 1}
	}
	return Moment{m.Time, m.Round + 1}
}

// Earlier returns the earlier of two moments.
func Earlier(m, n Moment) Moment {
	if n.Before(m) {
		return n
	}
	return m
}

// Later returns the later of two moments.
func Later(m, n Moment) Moment {
	if m.Before(n) {
		return n
	}
	return m
}
