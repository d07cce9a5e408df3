// Package oracle says which events the delivery contract requires.
//
// It is a second opinion on the engine and shares no code with it: one thread,
// one global clock, no grid, no messages, and nothing is ever forgotten.
// It is written to be checked by eye against docs/contract.md, not to be fast.
package oracle

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sddm/sddm/internal/script/scenario"
)

// Run returns the events of a script: federates in name order, each in its own order.
// Every federate that joins starts at 1.
func Run(s *scenario.Script) []scenario.Event { return RunJoined(s, nil) }

// RunJoined is [Run] with the start time that each joiner was given. One that is not listed starts at 1.
//
// The clock visits, in order, every moment that a call has named. A federate
// acts only when the clock grants it a moment, and legal calls only affect
// later moments. So when the clock reaches a moment, all that happens there is known.
func RunJoined(s *scenario.Script, starts map[string]int64) []scenario.Event {
	w := newWorld(s, starts)
	for _, f := range w.federates {
		f.act()
	}
	for len(w.agenda) > 0 {
		clock := w.agenda[0]
		w.agenda = w.agenda[1:]
		for _, f := range w.federates {
			if f.waiting != nil && f.now.before(clock) {
				f.deliver(clock, w.eventsDue(f, clock))
			}
		}
		for _, f := range w.federates {
			if f.waiting != nil && f.waiting.until == clock {
				f.grant(clock)
				f.act()
			}
		}
	}
	var events []scenario.Event
	for _, f := range w.federates {
		events = append(events, f.events...)
	}
	return events
}

type world struct {
	scenario.Federation
	federates []*federate // in name order
	agenda    []moment    // rising; the moments that the clock has yet to visit
}

func newWorld(s *scenario.Script, starts map[string]int64) *world {
	w := &world{Federation: s.Federation}
	for _, declared := range s.Federation.Federates {
		w.federates = append(w.federates, newFederate(w, declared))
	}
	for _, joiner := range s.Joiners() {
		joiner.Start = max(starts[joiner.Name], 1)
		f := newFederate(w, joiner)
		f.outside = true
		w.federates = append(w.federates, f)
	}
	for _, f := range w.federates {
		for _, c := range s.Calls {
			if c.Fed == f.name {
				f.calls = append(f.calls, c)
			}
		}
	}
	slices.SortFunc(w.federates, func(a, b *federate) int { return strings.Compare(a.name, b.name) })
	return w
}

func (w *world) visit(m moment) {
	if i, found := slices.BinarySearchFunc(w.agenda, m, moment.compare); !found {
		w.agenda = slices.Insert(w.agenda, i, m)
	}
}

// A moment is a round of an instant.
type moment struct{ time, round int64 }

// closed is the round of a plain grant, which follows every round in which a message can be.
const closed = scenario.MaxTime

func (m moment) compare(other moment) int {
	return cmp.Or(cmp.Compare(m.time, other.time), cmp.Compare(m.round, other.round))
}

func (m moment) before(other moment) bool { return m.compare(other) < 0 }

// A timeline is a step function of time, as the list of its changes in call order.
type timeline[V any] []change[V]

type change[V any] struct {
	stamp int64
	value V
}

// at is the value of the change with the greatest stamp not after t, the later call on a tie.
// Before every change it is the zero value.
func (l timeline[V]) at(t int64) V {
	latest := change[V]{stamp: -1}
	for _, c := range l {
		if latest.stamp <= c.stamp && c.stamp <= t {
			latest = c
		}
	}
	return latest.value
}
