package simulator

import (
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/script/scenario"
	"github.com/sddm/sddm/proofs/oracle"
)

// A run that takes more than this, for each call of its script, is going nowhere.
const (
	ticksPerCall        = 1000
	stepsPerCallAndPeer = 50
)

// A world is one federation on one thread. In each tick the network moves, and then some members
// take a turn. A broken promise panics with a violation.
type world struct {
	dice
	conditions
	schema  *schema.Schema
	members []*member // by number
	network network
	reached tally

	ticks, steps int
}

type violation struct{ error }

func violated(format string, args ...any) { panic(violation{fmt.Errorf(format, args...)}) }

func must(err error) {
	if err != nil {
		panic(violation{err})
	}
}

// simulate runs a script under the schedule that the dice pick, and returns the first thing that
// went wrong. It adds the branches that it took to reached.
func simulate(s *scenario.Script, c conditions, d dice, reached tally) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case violation:
			err = cause.error
		default:
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	newWorld(s, c, d, reached).run(len(s.Calls) + 10*len(s.Federation.Federates))
	return nil
}

func newWorld(s *scenario.Script, c conditions, d dice, reached tally) *world {
	w := &world{dice: d, conditions: c, reached: reached}
	var err error
	w.schema, err = c.schema(&s.Federation)
	must(err)
	due := oracle.Run(s)
	for number := range w.schema.Federates {
		m := newMember(w, number, s)
		own := 0
		for own < len(due) && due[own].Fed == m.name {
			own++
		}
		m.due, due = due[:own], due[own:]
		w.members = append(w.members, m)
	}
	if c.OverLinks {
		w.network = newLinkNetwork(d, w.schema, reached)
	} else {
		w.network = newPlainNetwork(d, len(w.members))
	}
	return w
}

func (w *world) run(calls int) {
	order := slices.Clone(w.members)
	for ; !w.over(); w.ticks++ {
		if w.ticks > ticksPerCall*calls || w.steps > stepsPerCallAndPeer*calls*len(w.members) {
			violated("livelock: no end after %d ticks and %d steps: %v", w.ticks, w.steps, w.members)
		}
		w.network.tick()
		w.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
		for _, m := range order {
			if w.chance(m.pace) {
				m.turn()
			}
		}
		if !slices.ContainsFunc(w.members, (*member).active) {
			w.endOnePause()
		}
	}
	for _, m := range w.members {
		m.checkNothingIsMissing()
		must(m.core.SchemeFault())
		w.reached.addStats(m.core.Stats())
	}
}

func (w *world) over() bool {
	return !slices.ContainsFunc(w.members, func(m *member) bool { return m.stage != gone }) && w.network.closed()
}

// endOnePause is for when nothing else will ever happen.
func (w *world) endOnePause() {
	paused := slices.DeleteFunc(slices.Clone(w.members), func(m *member) bool { return !m.paused() })
	holder := slices.IndexFunc(w.members, func(m *member) bool { return m.stage != absent && m.core.Holding() })
	if holder >= 0 && len(paused) > 0 { // it loses patience; with none paused it must have no need to
		w.members[holder].core.HoldBack(false)
		w.members[holder].unstepped = true
		w.reached[heldForPaused]++
		return
	}
	w.checkNobodyWaitsNeedlessly(paused)
	if len(paused) > 0 {
		pick(w.dice, paused...).resumesAt = w.ticks
	}
}
