package scriptgen

import "github.com/sddm/sddm/internal/script/scenario"

// A clock is what an author can know of its federate's time without running the
// script. A next request may be granted early, so it errs on the side of legal stamps.
type clock struct {
	now       int64 // exact until the first next request, an upper bound afterwards
	exact     bool
	granted   bool
	open      bool // whether the instant is surely still open for messages
	lookahead int64
	slack     int64 // at least floor - now
}

func newClock(f scenario.Federate) clock {
	c := clock{now: f.Start, exact: true, granted: f.Start > 0}
	c.setLookahead(f.Lookahead)
	return c
}

func (c *clock) setLookahead(lookahead int64) {
	c.lookahead = lookahead
	if c.granted {
		c.slack = max(c.slack, lookahead)
	}
}

// request notes a request for the time that lies some ticks past now.
func (c *clock) request(call scenario.Call, ticks int64) {
	c.open = call.Available && (ticks > 0 || c.open || !c.granted)
	c.now = scenario.After(ticks).Time(c.now)
	c.granted = true
	if call.Op == scenario.Advance {
		c.slack -= ticks
	} else {
		c.exact = false
	}
	c.setLookahead(c.lookahead)
}

// lead is how many ticks past now a stamp must lie to be legal for the op.
func (c *clock) lead(op scenario.Op) int64 {
	switch {
	case !c.granted, op == scenario.Advance, op == scenario.Next:
		return 0
	case op == scenario.Subscribe, op == scenario.Unsubscribe, op == scenario.SubscriptionRegion:
		return 1
	case c.open && (op == scenario.Update || op == scenario.Send):
		return c.slack
	default:
		return max(c.slack, 1)
	}
}
