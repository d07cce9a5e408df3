package gateway

import (
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/multicast"
	"github.com/sddm/sddm/internal/engine/router"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// grantsAhead is about how many grants a member may be ahead of the slowest while the log is large.
const grantsAhead = 8

// A Member is a federate that has joined at this gateway.
type Member struct {
	*router.Publisher
	ID int
	// Err is why an observer has been dropped, or nil.
	Err error
	// Gone says that it has resigned, and that nobody can need anything that it sent.
	Gone bool
	// Reports counts the submissions that moved its forecast, and Flips the changes of its coverage, once
	// for each gateway.
	Reports, Flips int64

	// Strays counts the copies that groups brought it from before its start.
	Strays int64

	startsAt  stm.Time      // or -1 for a founder
	slot      int           // in members.standings
	start     lbts.Standing // which it never falls behind; its Request follows the member's
	observer  bool
	holdsBack bool
	resigned  bool

	// stance is its latest, but with a FirstEvent that counts what has come for it since.
	stance    exchange.Stance
	stated    bool        // it has made a submission
	woken     bool        // it has work to do, and has been told so since its last submission
	permit    lbts.Moment // the bound as it has been told it, in an open federation
	parcels   []exchange.Parcel
	sightings []exchange.Sighting

	unabsorbed []round // its own, whose numbers and stamps both rise
	reviews    deferredReviews
	owes       stm.Time // the greatest stamp that it has published, or -1

	grants      int
	marks       [2]stm.Time // its time at the last two multiples of grantsAhead
	invitations multicast.Invitations
}

// members is those of one gateway.
type members struct {
	slots     []*Member // nil where one has gone
	vacant    []int
	standings lbts.Tournament
	owing     stm.Agenda[*Member] // resigned ones, by what they owe

	present, needed int // how many have not gone, with and without observers
	woken           []*Member
}

func (ms *members) add(id int, f schema.Federate, start lbts.Standing) *Member {
	m := &Member{ID: id, start: start, observer: f.Observer, owes: -1, marks: [2]stm.Time{-1, -1}}
	m.startsAt = min(start.Floor, start.ObserverFloor) - 1 // whichever it has is the tick after its start
	m.stance = exchange.Stance{FirstEvent: lbts.Never, FirstChange: stm.Forever, Position: lbts.Moment{Time: -1}}
	if last := len(ms.vacant) - 1; last >= 0 {
		m.slot, ms.vacant = ms.vacant[last], ms.vacant[:last]
	} else {
		m.slot, ms.slots = len(ms.slots), append(ms.slots, nil)
	}
	ms.slots[m.slot] = m
	ms.present++
	if !m.observer {
		ms.needed++
	}
	return m
}

func (ms *members) remove(m *Member) {
	m.Gone, m.Spare = true, nil
	ms.slots[m.slot], ms.vacant = nil, append(ms.vacant, m.slot)
	ms.standings.Set(m.slot, lbts.Unbounded)
	ms.present--
	if !m.observer {
		ms.needed--
	}
	ms.woken = append(ms.woken, m)
}

// restate takes in a new stance. What has come for the member since its last answer still lies ahead.
func (m *Member) restate(s exchange.Stance) {
	if len(m.parcels)+len(m.sightings) > 0 {
		s.FirstEvent = lbts.Earlier(s.FirstEvent, m.firstUntaken(s.Position))
	}
	if s.Now != m.stance.Now {
		m.grants++
		if m.grants%grantsAhead == 0 {
			m.marks = [2]stm.Time{m.marks[1], s.Now}
		}
	}
	if s.Final != m.stance.Final || s.Limit != m.stance.Limit {
		m.Reports++
	}
	if s.Waiting() {
		m.start.Request = max(m.start.Request, s.Limit.Time)
	}
	m.stance, m.stated, m.woken = s, true, false
}

func (m *Member) firstUntaken(position lbts.Moment) lbts.Moment {
	first := lbts.Never
	for i := range m.parcels {
		first = lbts.Earlier(first, m.parcels[i].Batch.At)
	}
	for i := range m.sightings {
		first = lbts.Earlier(first, lbts.Moment{Time: max(m.sightings[i].First(), position.Time+1)})
	}
	return first
}

func (m *Member) resign() {
	m.resigned, m.stance.FirstEvent = true, lbts.Never
	m.parcels, m.sightings, m.unabsorbed, m.reviews = nil, nil, nil, deferredReviews{}
}

// unanswered returns the earliest stamp at which a publisher may yet resend or retract for the member.
func (m *Member) unanswered() stm.Time {
	if len(m.unabsorbed) > 0 {
		return min(m.unabsorbed[0].earliest, m.reviews.due.Next())
	}
	return m.reviews.due.Next()
}

func (m *Member) standing() lbts.Standing {
	if m.resigned {
		return lbts.Unbounded
	}
	s, stance, unanswered := m.start, &m.stance, m.unanswered()
	s.Unread = stance.FirstEvent.Time
	if !m.stated {
		return s
	}
	if !m.woken {
		s.Alarm = stance.Alarm(unanswered)
	}
	if m.observer {
		s.ObserverFloor = max(s.ObserverFloor, stance.Floor(unanswered))
		return s
	}
	s.Forecast, s.Floor = lbts.Later(s.Forecast, stance.Forecast(unanswered)), max(s.Floor, stance.Floor(unanswered))
	if stance.Wakeable() {
		s.Lookahead = stance.Lookahead
	}
	return s
}

// refresh must follow every change of a member's standing.
func (g *Gateway) refresh(m *Member) {
	if !m.Gone {
		g.members.standings.Set(m.slot, m.standing())
	}
}

// notice lowers a member's first event for something that has come.
func (g *Gateway) notice(m *Member, at lbts.Moment) {
	if at.Before(m.stance.FirstEvent) {
		m.stance.FirstEvent = at
		g.refresh(m)
	}
}

func (g *Gateway) handParcel(m *Member, p *exchange.Parcel) {
	if m == nil || m.resigned || m.Err != nil {
		return
	}
	if p.Listener == exchange.Unasked && p.Batch.At.Time <= m.startsAt {
		m.Strays += int64(len(p.Picks)) // a late joiner is in groups for the sake of later times
		return
	}
	m.parcels = append(m.parcels, *p)
	g.notice(m, p.Batch.At)
}

func (g *Gateway) handSighting(m *Member, s *exchange.Sighting) {
	if m == nil || m.resigned || m.Err != nil {
		return
	}
	m.sightings = append(m.sightings, *s)
	g.notice(m, lbts.Moment{Time: max(s.First(), m.stance.Position.Time+1)})
}
