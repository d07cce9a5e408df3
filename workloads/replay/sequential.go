package replay

import (
	"cmp"
	"math"
	"slices"

	"github.com/sddm/sddm/proofs/oracle"
	"github.com/sddm/sddm/workloads/trace"
)

// A sequential run works out one update instant after another from the rules alone. It shares
// nothing with the engine, the model or package reckon.
type sequential struct {
	plan *Plan
	at   int64
	// senders has an entry for each track, which is of the instant at if the entity exists then.
	senders []sender
	// scopes lists, for each federate, the rising tracks of the entities in its scope.
	scopes [][]int

	entities []oracle.Entity
	tracks   []int // of entities
	ranges   []oracle.Range
}

// A sender is one entity's part in a sequential run.
type sender struct {
	place   trace.Fix // at its latest instant
	life    int       // 1 plus the span that it was in then, or 0 before its first instant
	updates int64
	taken   bool // whether it sent an update then that subscriptions take

	sent     trace.Fix // the position in its last update
	velocity [3]float64
	// held is the position in the last update of this life that subscriptions take, if holds is set.
	held  trace.Fix
	holds bool
}

func newSequential(p *Plan) *sequential {
	return &sequential{plan: p, at: -p.Period, senders: make([]sender, len(p.Tracks))}
}

// step moves on to the next instant.
func (s *sequential) step() {
	p := s.plan
	s.at += p.Period
	s.entities, s.tracks, s.ranges = s.entities[:0], s.tracks[:0], s.ranges[:0]
	for i := range p.Tracks {
		if !p.Tracks[i].Exists(s.at) {
			continue
		}
		fix, team := p.Tracks[i].Position(s.at, p.Motion), p.team(p.Owners[i])
		s.senders[i].step(p, &p.Tracks[i], fix)
		s.tracks = append(s.tracks, i)
		s.entities = append(s.entities, oracle.Entity{Federate: p.Owners[i], Update: s.square(fix, p.body(), team), Subscription: s.square(fix, p.sight(), 1-team)})
	}
	s.scopes = oracle.Instant(s.entities, p.Federates)
	for _, scope := range s.scopes {
		for k, entity := range scope {
			scope[k] = s.tracks[entity]
		}
	}
}

func (s *sequential) square(centre trace.Fix, reach, team float64) []oracle.Range {
	first := len(s.ranges)
	s.ranges = append(s.ranges, oracle.Range{Lo: centre.X - reach, Hi: centre.X + reach}, oracle.Range{Lo: centre.Y - reach, Hi: centre.Y + reach})
	if s.plan.Teams {
		s.ranges = append(s.ranges, oracle.Range{Lo: team, Hi: team})
	}
	return s.ranges[first:]
}

func (e *sender) step(p *Plan, t *trace.Track, place trace.Fix) {
	life := max(e.life, 1)
	for life < len(t.Life) && t.Life[life].From <= place.At {
		life++
	}
	before, born := e.place, life != e.life
	e.place, e.life, e.taken = place, life, false
	if born {
		before, e.holds = place, false
	}
	if p.Reckon && !born && e.offBy() <= p.Threshold {
		return
	}
	seconds := float64(p.Period) / 1e6
	e.sent, e.velocity = place, [3]float64{(place.X - before.X) / seconds, (place.Y - before.Y) / seconds, (place.Z - before.Z) / seconds}
	e.taken = e.updates%max(p.Every, 1) == 0
	e.updates++
	if e.taken {
		e.held, e.holds = place, true
	}
}

// reckoned returns the x and y at which the last update puts the entity now. The conversions here
// and in offBy forbid fused multiply-adds.
func (e *sender) reckoned() [3]float64 {
	seconds := float64(e.place.At-e.sent.At) / 1e6
	return [3]float64{e.sent.X + float64(e.velocity[0]*seconds), e.sent.Y + float64(e.velocity[1]*seconds)}
}

func (e *sender) offBy() float64 {
	reckoned := e.reckoned()
	x, y := reckoned[0]-e.place.X, reckoned[1]-e.place.Y
	return math.Sqrt(float64(x*x) + float64(y*y))
}

// due returns the rising tracks whose updates a federate gets at this instant.
func (s *sequential) due(federate int) []int {
	return slices.DeleteFunc(slices.Clone(s.scopes[federate]), func(track int) bool { return !s.senders[track].taken })
}

// deliver puts what is due into the order of delivery, and adds it to a digest.
func (s *sequential) deliver(due []int, d *digest) {
	slices.SortStableFunc(due, func(a, b int) int { return cmp.Compare(s.plan.Owners[a], s.plan.Owners[b]) })
	var buffer [motionBytes]byte
	for _, track := range due {
		e := &s.senders[track]
		payload := appendPosition(buffer[:0], e.place.X, e.place.Y, e.place.Z)
		if s.plan.Reckon {
			payload = appendPosition(payload, e.velocity[0], e.velocity[1], e.velocity[2])
		}
		d.add(s.at, track, payload)
	}
}

// measure adds how far off a federate is about the entities in its scope: by the last update with
// dead reckoning, and else by the last position that subscriptions took.
func (s *sequential) measure(federate int, a *accuracy) {
	for _, track := range s.scopes[federate] {
		switch e := &s.senders[track]; {
		case s.plan.Reckon:
			a.add(s.at, track, e.reckoned(), vector(e.place))
		case e.holds:
			a.add(s.at, track, vector(e.held), vector(e.place))
		}
	}
}
