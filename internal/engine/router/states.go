package router

import (
	"slices"

	"github.com/sddm/sddm/distlist"
	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/stm"
)

// A loggedState is an object's state in the log. Unlike a passel it holds over a span of time, so it goes to
// every federate that asks for scope events and is near it at any time from its start. It is never
// retracted: the exact match makes a needless one harmless, and its holders are told when it ends.
type loggedState struct {
	*exchange.State
	publisher *Publisher
	until     stm.Time      // the start of the object's next state, or stm.Forever
	holders   distlist.Roll // federates, not listeners
}

// A placedState is a face of a loggedState in one tile.
type placedState struct {
	cells uint64
	face  int
	*loggedState
}

func (t *tile) dropEndedStates(floor stm.Time) {
	t.states = slices.DeleteFunc(t.states, func(p placedState) bool { return p.until <= floor })
}

// Publish ends an object's current state, and logs and sends its next.
func (r *Router) Publish(pub *Publisher, state *exchange.State) {
	r.log.latest = max(r.log.latest, state.Since)
	ended := pub.states[state.Object]
	delete(pub.states, state.Object)
	s := &loggedState{State: state, publisher: pub, until: stm.Forever}
	if ended != nil {
		ended.until = state.Since
	}
	if ended != nil && ended.until > r.floor {
		r.log.keepEnded(ended)
	}
	if len(state.Faces) > 0 {
		r.keepState(s)
		r.placeState(s, s.Faces, r.levels)
		r.complete(s)
		s.holders = r.watchersOf(s)
		r.sendState(s, s.holders)
	}
	if ended != nil {
		r.sendSighting(ended.holders.Minus(s.holders), exchange.Sighting{From: pub.id, Object: state.Object, Until: state.Since})
	}
	r.tidy(r.space(state.Class))
}

// Abandon is for a publisher that has resigned. It returns the last stamp at which a state that it never ended
// holds, or -1. There are such states only if no stamp was left at which to remove its objects.
func (r *Router) Abandon(pub *Publisher) stm.Time {
	if len(pub.states) == 0 {
		return -1
	}
	r.log.latest = stm.MaxTime
	return stm.MaxTime
}

func (r *Router) keepState(s *loggedState) {
	const fewStates = 64
	if s.publisher.states == nil {
		s.publisher.states = map[uint64]*loggedState{}
	}
	s.publisher.states[s.Object] = s
	if len(r.states) > 2*r.statesAtSweep+fewStates {
		r.states = slices.DeleteFunc(r.states, func(s *loggedState) bool { return s.until <= r.floor })
		r.statesAtSweep = len(r.states)
	}
	r.states = append(r.states, s)
}

// placeState puts the last so many faces of a loggedState in their tiles on some levels.
func (r *Router) placeState(s *loggedState, faces []exchange.Face, levels interest.Levels) {
	space := r.space(s.Class)
	for i, face := range faces {
		r.scratch.patches = r.patchesOf(r.scratch.patches, face.Area, levels)
		for _, patch := range r.scratch.patches {
			t := space.Use(patch.Tile)
			if len(t.states) == cap(t.states) { // half stays free, so that this is seldom done
				t.dropEndedStates(r.floor)
				t.states = slices.Grow(t.states, len(t.states))
			}
			t.states = append(t.states, placedState{patch.Cells, len(s.Faces) - len(faces) + i, s})
		}
	}
}

// complete gives a state the attributes that its class has gained since. Nothing can have associated them
// yet, so they are in the whole space. It reports whether there were any.
func (r *Router) complete(s *loggedState) bool {
	class := r.schema.Classes[s.Class.Number]
	if class.Members == s.Class.Members {
		return false
	}
	whole := exchange.Area{Shape: interest.Shape{exchange.Unbounded}, Dims: 1}
	state := *s.State
	state.Class, state.Faces = class, append(slices.Clip(s.Faces), exchange.Face{Attributes: class.Members.Minus(s.Class.Members), Area: whole})
	s.State = &state
	r.placeState(s, s.Faces[len(s.Faces)-1:], r.levels)
	return true
}

func (r *Router) completeStates() {
	for _, s := range r.states {
		if s.until <= r.floor {
			continue
		}
		if grown := r.complete(s); grown {
			r.sendState(s, s.holders)
		}
	}
}

func (r *Router) watchersOf(s *loggedState) distlist.Roll {
	for _, face := range s.Faces {
		r.eachTile(r.space(s.Class), face.Area, func(t *tile, patch interest.Patch) {
			for slot, cells := range t.covers.All() {
				if l := r.listeners.slots[slot]; r.watches(l, s, &face) && coversFrom(cells, patch.Cells, max(s.Since, r.floor)) {
					r.scratch.listed.Add(l.Federate)
				}
			}
		})
	}
	return r.scratch.listed.Take(distlist.Roll{})
}

func (r *Router) watches(l *listener, s *loggedState, face *exchange.Face) bool {
	return l.watches && r.hears(s.publisher, l.slot) && l.Meets(&exchange.Topic{Class: s.Class, Attributes: face.Attributes})
}

// coversFrom reports whether a listener covers any of the chosen cells at any time from one on.
func coversFrom(cells *stm.Timeline[uint64], chosen uint64, from stm.Time) bool {
	first, later := cells.From(from)
	return first&chosen != 0 || slices.ContainsFunc(later, func(v stm.Version[uint64]) bool { return v.Value&chosen != 0 })
}

// reviewStates sends a listener's federate the states that a flip may have brought near.
func (r *Router) reviewStates(l *listener, t *tile, flip *interest.Flip) {
	if !l.watches {
		return
	}
	for _, p := range t.states {
		if p.cells&flip.Cells != 0 && p.until > max(flip.At, r.floor) && !p.holders.Has(l.Federate) && r.watches(l, p.loggedState, &p.Faces[p.face]) {
			p.holders = p.holders.With(l.Federate)
			r.sendState(p.loggedState, distlist.Roll{}.With(l.Federate))
		}
	}
}

func (r *Router) sendState(s *loggedState, to distlist.Roll) {
	r.sendSighting(to, exchange.Sighting{From: s.publisher.id, Object: s.Object, State: s.State, Until: s.until})
}

func (r *Router) sendSighting(to distlist.Roll, s exchange.Sighting) {
	if !to.Empty() {
		r.scratch.watchers = slices.AppendSeq(r.scratch.watchers[:0], to.All())
		r.out.Sight(r.scratch.watchers, s)
	}
}
