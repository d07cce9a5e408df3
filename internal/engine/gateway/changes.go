package gateway

import (
	"slices"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/router"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/stm"
)

// flipsPerRecord keeps a record short enough to be worked on while the next is on its way.
const flipsPerRecord = 8192

// A round is some subscription changes that a member has sent to the peers; it has nothing to do with the rounds
// of an instant. Until all that publish have absorbed it, they may still resend and retract from its earliest stamp on.
type round struct {
	number   uint64
	earliest stm.Time
}

// rounds is those of all of a gateway's members.
type rounds struct {
	last  uint64 // the number of the latest
	needs uint64 // the latest that holds a member up
	// The members that wait, with the number of their round for a time. An observer also waits for peers that nobody
	// else needs any more, as they may have kept log for it.
	ofMembers, ofObservers stm.Agenda[*Member]
}

// takeChanges passes a member's subscription changes to the router here, and to those of the peers.
func (g *Gateway) takeChanges(m *Member, s *exchange.Submission) error {
	for _, l := range s.Listeners {
		g.peers.tellChange(&wire.Listener{Federate: m.ID, Listener: l}, g.schema)
		if err := g.router.Introduce(m.ID, l); err != nil {
			return err
		}
	}
	earliest := stm.Forever
	for rest := s.Flips; len(rest) > 0; {
		n := 0
		for ; n < len(rest) && rest[n].Listener == rest[0].Listener; n++ {
			earliest = min(earliest, rest[n].At)
		}
		if err := g.toggle(m, rest[:n]); err != nil {
			return err
		}
		rest = rest[n:]
	}
	for _, number := range s.Retired {
		g.peers.tellChange(&wire.Listener{Federate: m.ID, Listener: exchange.Listener{Number: number}, Retired: true}, g.schema)
		g.router.Retire(router.Address{Federate: m.ID, Number: number})
	}
	if earliest != stm.Forever && !g.schema.Declared.Unsynchronized {
		g.checkKept(m, earliest)
		g.endRound(m, earliest)
	}
	return nil
}

func (g *Gateway) toggle(m *Member, flips []interest.Flip) error {
	m.Flips += int64(len(flips) * (1 + len(g.peers.greeted)))
	for rest := flips; len(rest) > 0 && len(g.peers.greeted) > 0; {
		n := min(len(rest), flipsPerRecord)
		for n < len(rest) && rest[n].Tile == rest[n-1].Tile {
			n++
		}
		g.peers.tellChange(&wire.Flips{Federate: m.ID, Listener: flips[0].Listener, Through: m.through(), Flips: rest[:n]}, g.schema)
		rest = rest[n:]
	}
	return g.router.Toggle(router.Address{Federate: m.ID, Number: flips[0].Listener}, flips, m.through())
}

// through returns how far the member is sure to need the log before it can change its subscriptions again.
func (m *Member) through() stm.Time {
	if m.stance.Phase == exchange.Advancing {
		return m.stance.Limit.Time
	}
	return -1
}

// endRound has a member wait for the peers' answers to what it has just sent them.
func (g *Gateway) endRound(m *Member, earliest stm.Time) {
	if len(g.peers.greeted) == 0 {
		return // a peer that comes later gets all coverage before its members count
	}
	r := &g.rounds
	r.last++
	g.peers.tellChange(&wire.Round{Number: r.last}, g.schema)
	// To wait for a later round from an earlier time is to wait for the older one too.
	m.unabsorbed = slices.DeleteFunc(m.unabsorbed, func(older round) bool { return older.earliest >= earliest })
	m.unabsorbed = append(m.unabsorbed, round{r.last, earliest})
	if m.observer {
		r.ofObservers.Push(stm.Time(r.last), 0, m)
	} else {
		r.ofMembers.Push(stm.Time(r.last), 0, m)
	}
}

// collectAnswers frees the members whose rounds every peer that matters has absorbed.
func (g *Gateway) collectAnswers() {
	r := &g.rounds
	if r.ofMembers.Len()+r.ofObservers.Len() == 0 {
		return
	}
	byNeeded, byPublishers := r.last, r.last
	for _, p := range g.peers.all {
		if p.needed() {
			byNeeded = min(byNeeded, g.peers.account.Absorbed(p.id))
		}
		if p.publishes && !p.last.Gone {
			byPublishers = min(byPublishers, g.peers.account.Absorbed(p.id))
		}
	}
	g.absorb(&r.ofMembers, byNeeded)
	g.absorb(&r.ofObservers, byPublishers)
}

func (g *Gateway) absorb(waiting *stm.Agenda[*Member], through uint64) {
	for waiting.Next() <= stm.Time(through) {
		m := waiting.Pop()
		m.unabsorbed = slices.DeleteFunc(m.unabsorbed, func(r round) bool { return r.number <= through })
		g.refresh(m)
	}
}

// deferredReviews is the patches of a member's listeners whose review some router has deferred.
type deferredReviews struct {
	patches map[reviewKey]interest.Flip // its time is the earliest from which one must go on
	due     stm.Agenda[reviewKey]       // also has earlier entries for patches that are done
}

type reviewKey struct {
	listener int
	tile     uint64
}

func (r *deferredReviews) add(listener int, patch interest.Flip) {
	key := reviewKey{listener, patch.Tile}
	older, known := r.patches[key]
	if !known || patch.At < older.At {
		r.due.Push(patch.At, 0, key)
	} else {
		patch.At = older.At
	}
	if r.patches == nil {
		r.patches = map[reviewKey]interest.Flip{}
	}
	patch.Cells |= older.Cells
	r.patches[key] = patch
}

// pursue has the reviews go on that a member's request has come up to, and asks the peers to answer the
// rounds that hold it up. It must follow whatever gives it a later stop or an earlier review.
func (g *Gateway) pursue(m *Member) {
	for r := &m.reviews; m.stance.Waiting() && r.due.Next() <= m.stance.Stop().Time; {
		at := r.due.Next()
		key := r.due.Pop()
		patch := r.patches[key]
		if patch.Cells == 0 || patch.At != at {
			continue
		}
		delete(r.patches, key)
		patches := []interest.Flip{patch}
		g.peers.tellChange(&wire.Flips{Purpose: wire.Review, Federate: m.ID, Listener: key.listener, Through: m.through(), Flips: patches}, g.schema)
		g.checkKept(m, at)
		g.endRound(m, at)
		g.router.Review(router.Address{Federate: m.ID, Number: key.listener}, patches, m.through())
	}
	for _, r := range m.unabsorbed {
		if m.stance.Waiting() && r.earliest <= m.stance.Stop().Time {
			g.rounds.needs = max(g.rounds.needs, r.number)
		}
	}
	g.refresh(m)
}
