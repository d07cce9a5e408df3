package gateway

import (
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// A roster says where each federate of the schema is. Every federate counts towards the bound in just one
// way: as a member here, in a peer's reports, or until then as absent, with the standing of its start.
type roster struct {
	seats   []seat // by id
	absent  lbts.Tournament
	missing int // how many are absent, observers aside
	heirs   int // how many of those were admitted, and so may come to sponsor
}

// A seat is one federate's place.
type seat struct {
	member   *Member   // if it has joined here
	peer     *peer     // if it has joined there
	doneAt   wire.Peer // where it has resigned, if that is known only from another
	absent   bool
	observer bool
	heir     bool
	resigned bool
}

func (s *seat) taken() bool { return s.member != nil || s.peer != nil || s.resigned }

// unaccounted reports whether nobody speaks for the federate, though it may be known to have resigned.
func (s *seat) unaccounted() bool {
	return s.member == nil && s.peer == nil && (s.absent || !s.resigned)
}

// grow adds the federates that a schema has gained.
func (r *roster) grow(s *schema.Schema) {
	for id := len(r.seats); id < len(s.Federates); id++ {
		f := s.Federates[id]
		heir := !f.Observer && id >= len(s.Declared.Federates)
		r.seats = append(r.seats, seat{absent: true, observer: f.Observer, heir: heir})
		r.absent.Set(id, startOf(s, id))
		if !f.Observer {
			r.missing++
		}
		if heir {
			r.heirs++
		}
	}
}

// arrive notes that a federate now counts in another way.
func (r *roster) arrive(id int) {
	if s := &r.seats[id]; s.absent {
		s.absent = false
		r.absent.Set(id, lbts.Unbounded)
		if !s.observer {
			r.missing--
		}
		if s.heir {
			r.heirs--
		}
	}
}

// startOf returns the standing of a federate that has made no call.
func startOf(s *schema.Schema, id int) lbts.Standing {
	f, standing := s.Federates[id], lbts.Unbounded
	forecast, floor, request := lbts.Moment{}, stm.Time(0), stm.Time(-1)
	switch resumedAt := s.Declared.ResumedAt; {
	case s.Resumes(id):
		forecast, floor = lbts.Moment{Time: resumedAt}, resumedAt
	case f.Start > 0:
		forecast, floor, request = lbts.Moment{Time: f.Start, Round: lbts.Closed}.After(min(f.Lookahead, stm.MaxTime)), f.Start+1, f.Start
	}
	if f.Observer {
		standing.ObserverFloor = floor
	} else {
		standing.Forecast, standing.Floor, standing.Request = forecast, floor, request
	}
	return standing
}

// Absent returns the names of the founders that have not joined, as far as is known.
func (g *Gateway) Absent() (names []string) {
	for id, s := range g.roster.absent.All() {
		if s.Request < 0 && !g.roster.seats[id].taken() {
			names = append(names, g.schema.Federates[id].Name)
		}
	}
	return names
}

// Expects reports whether a declared federate has yet to join.
func (g *Gateway) Expects(name string) bool {
	if g.schema == nil {
		return false
	}
	id := g.schema.ID(name)
	return id >= 0 && !g.roster.seats[id].taken()
}

// Complete reports whether every federate has joined.
func (g *Gateway) Complete() bool {
	for i := range g.roster.seats {
		if !g.roster.seats[i].taken() {
			return false
		}
	}
	return true
}
