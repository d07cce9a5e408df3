package fdk

import (
	"time"

	"github.com/sddm/sddm/internal/core"
)

const (
	grantsPerReview = 4
	// About what a resend or retraction costs its sender and its receiver together.
	lateCopyCost = time.Microsecond
	// Much of a wait would be spent anyway, on the others' own work.
	avoidableShareOfWait = 16
)

// A governor is the thesis's self-adjustment. It weighs resends and retractions against the time
// spent waiting for grants, and halves or doubles how far ahead the federate sends. A nil governor
// does nothing.
type governor struct {
	halvings int // of the lookahead; 0: nothing is held back
	grants   int
	waited   time.Duration
	late     int64 // resends and retractions at the last review
}

// time runs a wait, and notes how long it took.
func (g *governor) time(wait func()) {
	if g != nil {
		defer func(began time.Time) { g.waited += time.Since(began) }(time.Now())
	}
	wait()
}

// granted sets the reach every few grants.
func (g *governor) granted(c *core.Federate) {
	if g == nil {
		return
	}
	if g.grants++; g.grants < grantsPerReview {
		return
	}
	stats := c.Stats()
	late := stats.Resends + stats.Retractions
	c.SetReach(g.review(time.Duration(late-g.late)*lateCopyCost, c.Lookahead()))
	g.grants, g.waited, g.late = 0, 0, late
}

func (g *governor) review(lateCost time.Duration, lookahead Time) (reach Time) {
	switch waitCost := g.waited / avoidableShareOfWait; {
	case lateCost > waitCost && lookahead>>g.halvings > 1:
		g.halvings++
	case lateCost < waitCost/4 && g.halvings > 0:
		g.halvings--
	}
	if g.halvings == 0 {
		return 0
	}
	return max(1, lookahead>>g.halvings)
}
