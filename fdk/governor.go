package fdk

import (
	"time"

	"github.com/sddm/sddm/internal/engine/core"
)

const (
	// About what a resend or retraction costs in all, with the matching that finds it.
	lateCopyCost = 4 * time.Microsecond
	// Fewer late copies than this, in the mean of so many grants, are not worth a change of course.
	fewLateCopies, averagedGrants = 64, 16
	// What a grant cost before is forgotten over about this many, so that it is measured again.
	forgetInGrants = 64
	// One grant may take this many times what it may on average, within the bounds below.
	patienceInGrants            = 4
	leastPatience, mostPatience = 50 * time.Millisecond, 2 * time.Second
)

// A governor is the thesis's self-adjustment. When resends and retractions come to a fair share of the
// time spent waiting for grants, it has the federate hold back its messages until all others have asked
// for their times. It goes on with that while the waits are no longer than both together were before.
// A nil governor does nothing.
type governor struct {
	federates int
	started   bool          // there has been a grant
	late      int64         // resends and retractions at the last grant
	waited    time.Duration // since then

	meanLate float64 // for each grant since holding last ended
	averaged int

	allowance time.Duration // what a grant cost when holding began; 0 while nothing is held back
	credit    time.Duration // how much longer than that the waits may yet be
	heldSince time.Time     // when the keeper first saw something held since the last grant
}

// time runs a wait, and notes how long it took.
func (g *governor) time(wait func()) {
	if g == nil {
		wait()
		return
	}
	began := time.Now()
	wait()
	g.waited += time.Since(began)
}

func (g *governor) granted(c *core.Federate) {
	if g != nil {
		c.HoldBack(g.review(g.newLateCopies(c.LateCopies()), g.waited))
		g.waited, g.heldSince = 0, time.Time{}
	}
}

// newLateCopies takes the totals at a grant, and returns how many of the new ones are likely to recur.
func (g *governor) newLateCopies(resends, retractions int64) int64 {
	fresh := resends + retractions - g.late
	g.late += fresh
	if !g.started {
		// First subscriptions cause resends just once. Regions that move cause as many retractions.
		g.started, fresh = true, retractions+min(resends, retractions)
	}
	return fresh
}

// review takes the account of one grant, and says whether to hold back from now on.
func (g *governor) review(lateCopies int64, waited time.Duration) (hold bool) {
	if g.allowance > 0 {
		g.allowance -= g.allowance / forgetInGrants
		if g.credit = min(g.credit+g.allowance-waited, g.patience()); g.credit < 0 {
			g.allowance = 0
		}
		return g.allowance > 0
	}
	g.averaged = min(g.averaged+1, averagedGrants)
	g.meanLate += (float64(lateCopies) - g.meanLate) / float64(g.averaged)
	// The others have such costs too, and this federate waits for them.
	if cost := time.Duration(g.meanLate) * lateCopyCost * time.Duration(g.federates); g.meanLate >= fewLateCopies && cost > waited/4 {
		g.allowance, g.averaged = cost+waited, 0
		g.credit = g.patience()
	}
	return g.allowance > 0
}

func (g *governor) patience() time.Duration {
	return min(max(patienceInGrants*g.allowance, leastPatience), mostPatience)
}

// losesPatience lets go of what has been held for too long, and reports whether it did. A federate that
// is idle may never ask for a later time, and must not stop those that could go on without it.
func (g *governor) losesPatience(c *core.Federate, now time.Time) bool {
	switch {
	case g == nil || !c.Holding():
	case g.heldSince.IsZero():
		g.heldSince = now
	case now.Sub(g.heldSince) > g.patience():
		g.allowance, g.heldSince = 0, time.Time{}
		c.HoldBack(false)
		return true
	}
	return false
}
