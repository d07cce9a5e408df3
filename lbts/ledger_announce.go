package lbts

import "github.com/sddm/sddm/stm"

// Announce takes this federate's stance, and returns its report and who must get it, after all that
// has been sent so far. The report is valid until the next call.
//
// News that only lets others reclaim memory waits for the next report, unless the federate is idle
// and so may not make one for a long time.
func (l *Ledger) Announce(s Stance, idle bool) (*Report, stm.Set) {
	l.own.Stance = s
	for _, c := range l.changes {
		if c.earliest <= s.Request {
			l.own.Needs = c.number
		}
	}
	to := l.sentEvents
	for i := range to.All() {
		l.own.Links[i].Sent++
	}
	l.sentEvents = stm.Set{}

	if l.newsForAll() || idle && s != l.told.Stance {
		links := append(l.told.Links[:0], l.own.Links...)
		l.told = l.own
		l.told.Links, to = links, l.others
	}
	for i := range l.peers {
		p, absorbed := &l.peers[i], l.own.Links[i].Absorbed
		if to.Has(i) || p.answered.lags(p.Needs) && p.answered.lags(absorbed) {
			to, p.answered = to.With(i), absorbed
		}
	}
	return &l.own, to
}

func (l *Ledger) newsForAll() bool {
	now, then := &l.own, &l.told
	switch {
	case then.Links == nil, now.Forecast != then.Forecast, now.Request != then.Request,
		now.Changes != then.Changes, now.Needs != then.Needs:
		return true
	case now.Phase != then.Phase && now.Phase != Steady:
		return true
	case now.Phase.wakeable() && now.Lookahead != then.Lookahead:
		return true
	case then.Phase.wakeable():
		// The others doubt a forecast until they hear that what was in flight has arrived.
		for i := range now.Links {
			if now.Links[i].Received != then.Links[i].Received {
				return true
			}
		}
	}
	return false
}
