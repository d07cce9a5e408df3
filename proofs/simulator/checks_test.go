package simulator

import (
	"slices"

	"github.com/sddm/sddm/internal/script/scenario"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// see holds each event, grant and refusal against the oracle as it happens. So an event in a granted
// past fails twice over: first when the grant comes without it.
func (m *member) see(e scenario.Event) {
	if err := scenario.Compare(m.due[:min(1, len(m.due))], []scenario.Event{e}); err != nil {
		violated("%v departs from the oracle: of those still due, %w", m, err)
	}
	m.due = m.due[1:]
}

func (m *member) checkNothingIsMissing() {
	if len(m.due) > 0 {
		violated("%v never saw %v", m, m.due[0])
	}
}

func (m *member) askBound() {
	if m.asksBound {
		bound := m.core.Bound()
		if bound.Before(m.bound) {
			violated("the bound of %v fell from %v to %v", m, m.bound, bound)
		}
		m.bound = bound
	}
}

func (m *member) checkAfterStep() {
	m.askBound()
	if m.stage == waiting && m.world.chance(10) && len(m.core.Blockers()) == 0 {
		violated("%v names nobody", m)
	}
	m.checkLogHoldsWhatIsNeeded()
}

// checkOthersBoundsAllow shows that the bounds were true, given the stamp of an accepted call.
func (m *member) checkOthersBoundsAllow(at stm.Time) {
	for _, other := range m.world.members {
		if other != m && at < other.bound.Time {
			violated("%v acts at %d, below the bound %v of %v", m, at, other.bound, other)
		}
	}
}

// checkLogHoldsWhatIsNeeded: a passel is needed while another federate could still subscribe to it.
func (m *member) checkLogHoldsWhatIsNeeded() {
	slowest := stm.Forever
	for _, other := range m.world.members {
		if other != m && other.stage < resigned {
			slowest = min(slowest, other.core.Now())
		}
	}
	m.published = slices.DeleteFunc(m.published, func(p publication) bool { return p.at <= slowest })
	logged := m.core.Stats().Logged
	if m.stage == gone {
		logged = 0
	}
	if logged < int64(len(m.published)) {
		violated("%v can resend %d passels, but %d lie after time %d", m, logged, len(m.published), slowest)
	}
}

func (m *member) checkReportKeepsPromises(from int, r *lbts.Report) {
	if last := m.heard[from]; r.Promise.Before(last.Promise) || r.Now < last.Now {
		violated("%v took back %+v with %+v", m.world.members[from], last, r.Stance)
	}
}

// checkNobodyWaitsNeedlessly is for when only paused members can still act. They may hold back the
// grants that they could still affect, and no others. With none paused, any wait is a deadlock.
func (w *world) checkNobodyWaitsNeedlessly(paused []*member) {
	horizon := stm.Forever
	for _, m := range paused {
		horizon = min(horizon, m.core.Earliest()-1) // an open instant allows a message at now
	}
	for _, m := range w.members {
		if m.stage == waiting && m.nextGrant() < horizon || m.stage == resigned && len(paused) == 0 {
			violated("deadlock: %v is left waiting among %v", m, w.members)
		}
	}
	if len(paused) > 0 {
		w.reached[allWaitForPaused]++
	}
}

func (m *member) nextGrant() stm.Time {
	i := slices.IndexFunc(m.due, func(e scenario.Event) bool { return e.Kind == scenario.Grant })
	if i < 0 {
		violated("%v waits for a grant that the oracle never gives", m)
	}
	return stm.Time(m.due[i].At)
}
