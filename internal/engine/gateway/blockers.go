package gateway

import (
	"slices"

	"github.com/sddm/sddm/lbts"
)

// Blockers returns the names of the federates that keep a member from its grant or, once it has resigned,
// from going. Of those at a peer it knows only the worst.
func (g *Gateway) Blockers(m *Member) (names []string) {
	var ids []int
	switch {
	case m.Gone && g.members.present == 0: // its gateway waits to meet the others
		return g.Absent()
	case m.Gone, m.woken && !m.resigned:
	case m.resigned:
		ids = g.behind(m, func(s lbts.Standing) bool { return s.Floor <= m.owes }, func(p *peer) int { return p.last.Laggard })
	case m.stance.Waiting():
		ids = g.blockersOfGrant(m)
	}
	for _, id := range ids {
		names = append(names, g.schema.Federates[id].Name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// blockersOfGrant names one that only waits for events itself when no other is to blame.
func (g *Gateway) blockersOfGrant(m *Member) (ids []int) {
	stop, blocker := m.stance.Stop(), func(p *peer) int { return p.last.Blocker }
	for _, blocks := range [...]func(lbts.Standing) bool{
		func(s lbts.Standing) bool { return s.Request < 0 && !stop.Before(s.Forecast) },
		func(s lbts.Standing) bool { return !s.Wakeable() && !stop.Before(s.Forecast) },
		func(s lbts.Standing) bool { return !stop.Before(s.Forecast) },
		func(s lbts.Standing) bool { return s.Request < stop.Time && g.holding.batches.Len() > 0 },
	} {
		if ids := g.behind(m, blocks, blocker); len(ids) > 0 {
			return ids
		}
	}
	for _, p := range g.peers.all { // it waits for an answer, or for news in flight
		if p.needed() {
			ids = append(ids, p.hosts[:min(1, len(p.hosts))]...)
		}
	}
	return ids
}

// behind returns the federates but m whose standings hold it up.
func (g *Gateway) behind(m *Member, holdsUp func(lbts.Standing) bool, worst func(*peer) int) (ids []int) {
	for slot, s := range g.members.standings.All() {
		if slot != m.slot && holdsUp(s) {
			ids = append(ids, g.members.slots[slot].ID)
		}
	}
	for id, s := range g.roster.absent.All() {
		if holdsUp(s) {
			ids = append(ids, id)
		}
	}
	for _, p := range g.peers.all {
		if p.reported && worst(p) >= 0 && holdsUp(g.peers.account.Of(p.id)) {
			ids = append(ids, worst(p))
		}
	}
	return ids
}
