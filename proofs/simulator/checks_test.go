package simulator

import (
	"slices"

	"github.com/sddm/sddm/internal/script/scenario"
	"github.com/sddm/sddm/proofs/oracle"
	"github.com/sddm/sddm/stm"
)

func byFederate(events []scenario.Event) map[string][]scenario.Event {
	own := map[string][]scenario.Event{}
	for _, e := range events {
		own[e.Fed] = append(own[e.Fed], e)
	}
	return own
}

// foretell returns the oracle's events, or nil if they depend on when federates are admitted.
func (w *world) foretell() map[string][]scenario.Event {
	if w.script.Federation.Open {
		return nil
	}
	return byFederate(oracle.Run(w.script))
}

// see holds each event, grant and refusal against the oracle as it happens, where that can be done.
func (m *member) see(e scenario.Event) {
	m.seen = append(m.seen, e)
	if n := len(m.seen); m.due != nil {
		if err := scenario.Compare(m.due[min(n-1, len(m.due)):min(n, len(m.due))], m.seen[n-1:]); err != nil {
			violated("%v departs from the oracle after %d events: of those still due, %w", m, n-1, err)
		}
	}
}

// checkOutcome compares all that was seen with the oracle's events for the starts that joiners were given.
// An observer that was cut short must have got the first of them.
func (w *world) checkOutcome() {
	starts := map[string]int64{}
	for _, m := range w.members {
		if len(m.seen) > 0 && m.seen[0].Kind == scenario.Joined {
			starts[m.Name] = m.seen[0].At
		}
	}
	due := w.foretell()
	if due == nil {
		due = byFederate(oracle.RunJoined(w.script, starts))
	}
	for _, m := range w.members {
		want := due[m.Name]
		if m.cutShort {
			want = want[:min(len(want), len(m.seen))]
		}
		if err := scenario.Compare(want, m.seen); err != nil {
			violated("%v departs from the oracle, given the starts %v: %w", m, starts, err)
		}
		if m.seat != nil {
			must(m.seat.SchemeFault())
			w.reached.addStats(m)
		}
	}
}

// checkStart holds a joiner's start against the times that have been granted.
func (w *world) checkStart(joiner *member) {
	w.reached.note(admissionMidRun, joiner.core.Now() > 1)
	for _, m := range w.members {
		// Until the news reached the joiner, others may have gone on, but not past what it could send.
		if m != joiner && m.core != nil && !joiner.Observer && m.core.Now() > max(joiner.core.Earliest(), stm.Time(m.Start)) {
			violated("%v is admitted behind %v", joiner, m)
		}
	}
}

func (m *member) askBound() {
	if m.asksBound {
		bound := m.process.gateway.Bound(m.seat)
		if m.bound.Before(bound) {
			m.bound = bound
		}
	}
}

func (m *member) checkNamesSomebody() {
	if !m.woken && !m.world.declared.Declared.Open && m.world.chance(10) && len(m.process.gateway.Blockers(m.seat)) == 0 && !m.Observer {
		violated("%v names nobody", m)
	}
}

// checkOthersBoundsAllow shows that the bounds were true, given the stamp of an accepted call.
func (m *member) checkOthersBoundsAllow(at stm.Time) {
	for _, other := range m.world.members {
		if other != m && at < other.bound.Time {
			violated("%v acts at %d, below the bound %v of %v", m, at, other.bound, other)
		}
	}
}

// checkNobodyWaitsNeedlessly is for when only paused members can still act. They may hold back the grants
// that they could still affect, and no others; an observer may hold back none.
func (w *world) checkNobodyWaitsNeedlessly(paused []*member) {
	horizon := stm.Forever
	for _, m := range paused {
		switch {
		case m.Observer, m.core == nil && m.joins():
		case m.core == nil:
			horizon = min(horizon, stm.Time(m.Start)-1)
		default:
			horizon = min(horizon, m.core.Earliest()-1) // an open instant allows a message at now
		}
	}
	// What lies beyond a cut waits until its federate has saved.
	for _, m := range w.members {
		if m.stage == waiting && m.due != nil && w.Crashes == 0 && !m.Observer && m.nextGrant() < horizon {
			violated("%v is left waiting among %v", m, w.members)
		}
	}
	w.reached.note(allWaitForPaused, len(paused) > 0)
}

func (m *member) nextGrant() stm.Time {
	ahead := m.due[len(m.seen):]
	i := slices.IndexFunc(ahead, func(e scenario.Event) bool { return e.Kind == scenario.Grant })
	if i < 0 {
		violated("%v waits for a grant that the oracle never gives", m)
	}
	return stm.Time(ahead[i].At)
}
