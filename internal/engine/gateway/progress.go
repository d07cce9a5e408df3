package gateway

import (
	"slices"

	"github.com/sddm/sddm/internal/base/invariant"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// windowBytes is how large the log may be before members that are far ahead must wait for the slowest.
const windowBytes = 4 << 20

// progress is how far the federation has come, as this gateway knows it.
type progress struct {
	// bound is the moment before which nobody will originate a message. It falls only when a federate is admitted,
	// which is safe as members of an open federation are told their permits, and not this.
	bound lbts.Moment
	// floor is the earliest stamp that any federate but an observer may still need from a log.
	floor    stm.Time
	here     lbts.Standing // of the members, and the batches held back
	all      lbts.Standing // of every federate
	greatest stm.Time      // the greatest time known to have been granted, in an open federation

	// Logs lack what observers might have wanted, up to these stamps.
	ownOutrun stm.Time // this gateway's, which was cut for its size
	outrun    stm.Time // any gateway's, likewise
	forgotten stm.Time // that of a gateway which has left

	window    int
	congested []*Member
}

func newProgress() progress {
	return progress{
		here: lbts.Unbounded, all: lbts.Standing{Request: -1}, ownOutrun: -1, outrun: -1, forgotten: -1, window: windowBytes,
	}
}

// Settle does all that the latest exchange or packets allow. It returns the members that have work to do,
// have gone, or have been dropped, in a slice that is valid until the next call.
func (g *Gateway) Settle() []*Member {
	if g.schema == nil {
		return nil
	}
	// The order matters: answers and routing move the standings, those the bound, and that all the rest.
	g.collectAnswers()
	g.survey()
	if released := g.routeHeld(); released {
		g.survey()
	}
	g.sponsor()
	g.raiseBound()
	g.wake()
	g.reclaim()
	g.removeDone()
	g.report()
	woken := g.members.woken
	g.members.woken = woken[:0]
	return woken
}

// raiseBound makes the bound the least forecast of all. A federate that waits may be woken, and send sooner than
// it has forecast, but only by what another sends no sooner than its own forecast. Its new forecast may be lower
// than its old one, but not than the bound.
func (g *Gateway) raiseBound() {
	g.progress.bound = lbts.Later(g.progress.bound, g.progress.all.Forecast)
}

// earliestStart returns the earliest start that a joiner can be given. Start 0 would make it a founder.
func (p *progress) earliestStart() stm.Time { return max(p.greatest, 1) }

// survey combines the standings of the members, of those who have not joined, and of the peers.
func (g *Gateway) survey() {
	p := &g.progress
	p.here = g.members.standings.Least()
	p.here.Forecast = lbts.Earlier(p.here.Forecast, lbts.Moment{Time: g.holding.batches.Next()})
	p.all = p.here
	absent, others := g.roster.absent.Least(), g.peers.account.Least()
	p.all.Include(&absent)
	p.all.Include(&others)
}

// wake wakes just those members that the bound has freed.
func (g *Gateway) wake() {
	p, reach := &g.progress, lbts.Earlier(g.progress.bound, g.grantable())
	if !p.here.Alarm.Before(reach) {
		return
	}
	for {
		slot := g.members.standings.Find(func(s *lbts.Standing) bool { return s.Alarm.Before(reach) })
		if slot < 0 {
			return
		}
		m := g.members.slots[slot]
		if g.schema.Declared.Open {
			// It is told no more than it needs, so that a joiner can start right after what has been granted.
			alarm := g.members.standings.Of(slot).Alarm
			m.permit, p.greatest = lbts.Later(m.permit, alarm.After(0)), max(p.greatest, alarm.Time)
		}
		m.woken, g.members.woken = true, append(g.members.woken, m)
		g.refresh(m)
	}
}

// reclaim lets go of the log that nobody can need. The bound alone would be too late a mark, as subscriptions
// need no lookahead; and the floors alone too, as a federate that waits for an event may get one at the bound.
func (g *Gateway) reclaim() {
	p := &g.progress
	floor := min(p.all.Floor, p.bound.Time)
	if g.schema.Declared.Open { // a joiner may start at the greatest time granted
		floor = min(floor, p.earliestStart()+1)
	}
	p.floor = max(p.floor, floor)
	g.router.Reclaim(min(p.floor, p.all.ObserverFloor))
	for g.router.LogBytes() > g.ObserverLogBytes && g.router.Oldest() < p.floor {
		p.ownOutrun = g.router.Oldest()
		g.router.Reclaim(p.ownOutrun + 1)
		g.learnOfLoss(p.ownOutrun, -1)
	}
	g.router.Recycle(p.here.Unread)
	g.peers.recycle(p.here.Unread)
	if invariant.Enabled {
		invariant.Check(g.router.Floor() <= g.holding.batches.Next(), "what is held back lies ahead of the floor")
	}
	if g.router.LogBytes() <= windowBytes {
		p.window = windowBytes
	}
	if len(p.congested) > 0 {
		g.relieve()
	}
}

// removeDone lets the resigned members go that can owe nothing.
func (g *Gateway) removeDone() {
	for owing := &g.members.owing; owing.Len() > 0 && (owing.Next() < g.progress.floor || g.ended()); {
		g.members.remove(owing.Pop())
	}
}

// ended reports whether every federate but the observers has resigned, and all that they sent has been routed.
func (g *Gateway) ended() bool {
	return g.progress.all.Floor == stm.Forever && g.progress.all.Forecast == lbts.Never
}

// Throttle reports whether a member that has been granted a time must wait before it makes more work, as
// the log is large and somebody is many grants behind. If so, it is woken when that is over.
func (g *Gateway) Throttle(m *Member) bool {
	congested := g.farAhead(m)
	if congested && !slices.Contains(g.progress.congested, m) {
		g.progress.congested = append(g.progress.congested, m)
	}
	return congested
}

func (g *Gateway) farAhead(m *Member) bool {
	return g.router.LogBytes() > g.progress.window && g.progress.floor <= m.marks[0] && m.Logged > 0
}

func (g *Gateway) relieve() {
	still := g.progress.congested[:0]
	for _, m := range g.progress.congested {
		if g.farAhead(m) {
			still = append(still, m)
		} else {
			g.members.woken = append(g.members.woken, m)
		}
	}
	g.progress.congested = still
}

// Stalled returns the floor while members are congested, and otherwise -1.
func (g *Gateway) Stalled() stm.Time {
	if len(g.progress.congested) == 0 {
		return -1
	}
	return g.progress.floor
}

// WidenWindow is for when the slowest federate has not moved for long. It may be waiting for something
// that only a congested member can do, so those go on until the log has doubled.
func (g *Gateway) WidenWindow() { g.progress.window = 2 * max(g.progress.window, g.router.LogBytes()) }

// Bound answers a model's question, and has no part in grants. It returns a moment before which no federate but
// this member will send anything new.
func (g *Gateway) Bound(m *Member) lbts.Moment {
	if g.schema.Declared.Open {
		return lbts.Earlier(g.progress.bound, lbts.Moment{Time: g.progress.earliestStart() + 1})
	}
	others := g.members.standings.LeastBut(m.slot)
	absent, remote := g.roster.absent.Least(), g.peers.account.Least()
	others.Include(&absent)
	others.Include(&remote)
	if m.Gone || others.Wakeable() || g.holding.batches.Len() > 0 { // this member may yet wake one
		return g.progress.bound
	}
	return others.Forecast
}
