package gateway

import (
	"errors"
	"fmt"

	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// ErrDropped is why an observer that has fallen too far behind is ended.
var ErrDropped = errors.New("it has fallen too far behind, and was dropped")

// learnOfLoss drops the observers here that may have needed log which some gateway no longer has.
func (g *Gateway) learnOfLoss(outrun, forgotten stm.Time) {
	p := &g.progress
	if outrun <= p.outrun && forgotten <= p.forgotten {
		return
	}
	p.outrun, p.forgotten = max(p.outrun, outrun), max(p.forgotten, forgotten)
	for _, m := range g.members.slots {
		if !m.observes() {
			continue
		}
		if m.standing().ObserverFloor <= p.outrun {
			g.dropOutrun(m, p.outrun)
		}
		g.checkKept(m, m.unanswered())
	}
}

// learnOfBlindLoss is for a gateway that let go of its log up to a stamp before it knew what the observers here
// subscribe to. One that waits for a later time would change nothing before that, but was never sent its copies.
func (g *Gateway) learnOfBlindLoss(lost stm.Time) {
	for _, m := range g.members.slots {
		if lost >= 0 && m.observes() && m.stated && m.stance.Position.Before(lbts.Moment{Time: lost, Round: lbts.Closed}) {
			g.dropOutrun(m, lost)
		}
	}
	g.learnOfLoss(lost, -1)
}

// observes reports whether a slot holds an observer that has not resigned.
func (m *Member) observes() bool { return m != nil && m.observer && !m.resigned }

func (g *Gateway) dropOutrun(m *Member, lost stm.Time) {
	g.drop(m, fmt.Sprintf("publishers keep %d MiB of log for observers, and have let go of time %d", g.ObserverLogBytes>>20, lost))
}

// checkKept drops an observer that needs an answer from a stamp for which some log is gone.
func (g *Gateway) checkKept(m *Member, from stm.Time) {
	if lost := max(g.progress.outrun, g.progress.forgotten); m.observer && from <= lost {
		g.drop(m, fmt.Sprintf("it changed a subscription at time %d, but a publisher's log up to time %d is gone", from, lost))
	}
}

// drop leaves the observer in its place until its driver withdraws it, as it may be reading copies now.
func (g *Gateway) drop(m *Member, why string) {
	if m.Err == nil {
		m.Err = fmt.Errorf("observer %q: %w: %s", g.schema.Federates[m.ID].Name, ErrDropped, why)
		g.members.woken = append(g.members.woken, m)
	}
}
