package gateway

import (
	"slices"

	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

func (g *Gateway) hearReport(p *peer, r *wire.Report) {
	g.peers.account.Hear(p.id, &r.Summary)
	for _, t := range r.Counts {
		p.counts[t.With] = t
	}
	if !p.informed { // its first report follows at once on this gateway's coverage
		g.learnOfBlindLoss(r.Outrun)
	}
	p.last, p.last.Counts, p.reported, p.informed = *r, nil, true, true
	absorbed := g.peers.account.Absorbed(p.id)
	for len(p.arriving) > 0 && (p.arriving[0].round <= absorbed || r.Gone) {
		g.roster.arrive(p.arriving[0].federate)
		p.arriving = p.arriving[1:]
	}
	g.progress.greatest = max(g.progress.greatest, r.Greatest)
	g.learnOfLoss(r.Outrun, r.Forgotten) // before any observer takes its round for answered
	if r.Gone {
		g.peers.listReceivers()
	}
}

// current returns what a report would say now, but for its counts and names.
func (g *Gateway) current() wire.Report {
	p := &g.progress
	r := wire.Report{
		Summary: lbts.Summary{Standing: p.here, Promise: p.here.Forecast, Reached: p.bound.Time},
		Status: wire.Status{
			Needs: g.rounds.needs, Greatest: p.greatest, Outrun: p.ownOutrun, Forgotten: -1, Needed: g.members.needed > 0,
			Eager: g.holding.on() || g.members.owing.Len() > 0 || len(p.congested) > 0 || g.members.present == 0,
		},
	}
	r.Alarm, r.Unread = lbts.Never, stm.Forever
	allowForStrangers(&r.Standing, g.roster.absent.Least().Forecast)
	if r.Wakeable() { // whatever wakes a member lies at the bound or later
		r.Promise = lbts.Earlier(r.Promise, p.bound.After(r.Lookahead))
	}
	if r.Wakeable() && g.schema.Declared.Open { // or comes from a joiner
		r.Promise = lbts.Earlier(r.Promise, lbts.Moment{Time: p.greatest + 1})
	}
	if g.schema.Declared.Open { // a joiner's event may lie before the bound, and wake an observer
		r.Reached = min(r.Reached, p.greatest+1)
	}
	return r
}

// allowForStrangers lowers a standing for the federates that count as absent here, who may send from a moment on.
// Another gateway may have met them, and heard that they are far ahead. What they will resend once they meet this
// one is then in nobody's forecast, and not yet counted as in flight.
func allowForStrangers(s *lbts.Standing, from lbts.Moment) {
	if from == lbts.Never {
		return
	}
	if s.Wakeable() {
		s.Forecast, s.Floor = lbts.Earlier(s.Forecast, from.After(s.Lookahead)), min(s.Floor, from.Time)
	}
	if s.ObserverFloor != stm.Forever {
		s.ObserverFloor = min(s.ObserverFloor, from.Time)
	}
}

// report sends a report if some peer may be waiting for it.
func (g *Gateway) report() {
	if len(g.peers.synced) == 0 {
		return
	}
	if r := g.current(); g.pressing(&r) {
		g.send(&r)
	}
}

func (g *Gateway) pressing(now *wire.Report) bool {
	then := &g.peers.told
	movesBound := now.Forecast != then.Forecast || now.Request != then.Request && then.Request < 0
	asks := now.Needs != then.Needs || now.Eager && !then.Eager
	warns := now.Needed != then.Needed || now.Outrun != then.Outrun || g.peers.partedTold < len(g.peers.parted)
	if g.peers.reportDue || movesBound || asks || warns {
		return true
	}
	return slices.ContainsFunc(g.peers.all, func(p *peer) bool {
		unanswered := p.told.Absorbed < p.last.Needs && p.told.Absorbed < p.tally.Absorbed
		// The others doubt a forecast until they hear that what was in flight has arrived.
		doubted := (then.Wakeable() || p.last.Eager) && p.told.Received < p.tally.Received
		awaited := p.last.Eager && (now.Request != then.Request || now.Floor != then.Floor || now.ObserverFloor != then.ObserverFloor)
		return p.stage == synced && (unanswered || doubted || awaited)
	})
}

// Flush reports what has not been pressing: it only lets others reclaim memory, or name whom they wait for.
// The driver calls it now and then.
func (g *Gateway) Flush() {
	if len(g.peers.synced) == 0 {
		return
	}
	now, then := g.current(), &g.peers.told
	g.blame(&now)
	changed := slices.ContainsFunc(g.peers.all, func(p *peer) bool { return p.stage == synced && p.told != p.tally })
	if changed || now.Standing != then.Standing || now.Status != then.Status {
		g.send(&now)
	}
}

// reportFirst sends every count to a peer that has seen none. The others have them already.
func (g *Gateway) reportFirst(to *peer) {
	ps := &g.peers
	g.survey()
	r := g.current()
	r.Counts = ps.allCounts()
	g.blame(&r)
	ps.reportBytes += ps.tell(to.alone(), &r, g.schema)
	ps.reportDue = true // so that all have heard the same again, which pressing relies on
}

func (ps *peers) allCounts() []lbts.Tally {
	counts := slices.Clone(ps.parted)
	for _, p := range ps.all {
		if p.tally != (lbts.Tally{With: p.id}) {
			counts = append(counts, p.tally)
		}
	}
	return counts
}

func (g *Gateway) send(r *wire.Report) {
	ps := &g.peers
	r.Counts, ps.partedTold = append(r.Counts, ps.parted[ps.partedTold:]...), len(ps.parted)
	for _, p := range ps.all {
		if p.told != p.tally {
			p.told, r.Counts = p.tally, append(r.Counts, p.tally)
		}
	}
	g.blame(r)
	ps.reportBytes += ps.tell(ps.synced, r, g.schema)
	ps.told, ps.told.Counts, ps.reportDue = *r, nil, false
}

// blame names the members that hold the others back most.
func (g *Gateway) blame(r *wire.Report) {
	least := g.members.standings.Least()
	r.Blocker = g.findMember(func(s *lbts.Standing) bool { return s.Forecast == least.Forecast && s.Forecast != lbts.Never })
	r.Laggard = g.findMember(func(s *lbts.Standing) bool { return s.Floor == least.Floor && s.Floor != stm.Forever })
}

func (g *Gateway) findMember(is func(*lbts.Standing) bool) (id int) {
	if slot := g.members.standings.Find(is); slot >= 0 {
		return g.members.slots[slot].ID
	}
	return -1
}
