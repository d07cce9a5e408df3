package gateway

import (
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/stm"
)

const (
	// A trial lasts for at least so many copies, first and late, and so many requests of the slowest federate.
	trialCopies, trialSteps = 2048, 2
	// Holding back pays once one copy in so many is a late one, as that costs as much as those.
	lateShare = 8
	// It then lasts for so many trials, and twice as many each time in a row that it is found to pay.
	shortestPause, longestPause = 8, 256
)

// holding is the thesis's self-adjustment. With a long lookahead, updates race with subscription changes for
// the same times, and many must be resent or retracted. While that is so, batches wait until every federate
// has asked for their times, by when the changes have nearly all arrived. No event changes.
//
// They also wait until every founder has asked for a time: no grant is possible sooner, and first
// subscriptions are on their way.
type holding struct {
	batches stm.Agenda[heldBatch]
	made    uint64

	remaining, pause int   // in trials: how long it holds back yet, and will the next time
	copies, late     int64 // the router's counts when this trial began
	earlier          int64 // the first copies of the trial before
	steps            int   // how often the slowest request has risen since
	slowest          stm.Time
	released         int64 // how many batches have gone after being held
}

type heldBatch struct {
	member *Member
	batch  *exchange.Batch
}

func (h *holding) on() bool { return h.remaining > 0 }

// routable returns the latest time whose batches may be routed now, for members that hold back.
func (g *Gateway) routable() stm.Time {
	if slowest := g.progress.all.Request; slowest < 0 || g.holding.on() {
		return slowest
	}
	return stm.Forever
}

func (g *Gateway) submit(m *Member, b *exchange.Batch) {
	started := g.progress.all.Request >= 0
	if b.At.Time <= g.routable() || started && !m.holdsBack {
		g.router.Route(m.Publisher, b)
		return
	}
	g.holding.made++
	g.holding.batches.Push(b.At.Time, g.holding.made, heldBatch{m, b})
}

// routeHeld routes the batches whose time has come, and reports whether there were any.
func (g *Gateway) routeHeld() bool {
	h := &g.holding
	h.endTrial(g.router.Copies, g.router.LateCopies, g.progress.all.Request)
	had := h.released
	for last := g.routable(); h.batches.Len() > 0 && h.batches.Next() <= last; h.released++ {
		held := h.batches.Pop()
		g.router.Route(held.member.Publisher, held.batch)
	}
	return h.released > had
}

// endTrial ends a trial if it has seen enough.
func (h *holding) endTrial(copies, late int64, slowest stm.Time) {
	if slowest > h.slowest {
		h.slowest = slowest
		h.steps++
	}
	first, amended := copies-h.copies, late-h.late
	if first+amended < trialCopies {
		return
	}
	// Late copies come in bursts, so within a trial they are set against the whole of the last one too.
	pays := !h.on() && amended*lateShare > first+h.earlier
	if h.steps < trialSteps && !pays {
		return
	}
	h.copies, h.late, h.earlier, h.steps = copies, late, first, 0
	switch {
	case h.on():
		h.remaining--
	case amended*lateShare > first:
		h.remaining, h.pause = h.pause, min(2*h.pause, longestPause)
	default:
		h.pause = max(shortestPause, h.pause/2)
	}
}

// Held reports whether batches wait for a federate to ask for their time, and how many have gone so far.
func (g *Gateway) Held() (waiting bool, released int64) {
	return g.holding.on() && g.holding.batches.Len() > 0, g.holding.released
}

// HoldBack starts to hold back for so many trials. With 0 it lets go, which the driver must do if nothing
// has been released for long: a federate that is idle never asks.
func (g *Gateway) HoldBack(trials int) { g.holding.remaining, g.holding.pause = trials, shortestPause }
