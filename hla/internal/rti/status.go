package rti

import (
	"time"
)

// A Status is one joined federate's state at one moment.
type Status struct {
	Federation, Federate, Type string
	Connected                  bool
	Regulating, Constrained    bool
	Time, Lookahead            float64
	QueuedBytes                int
	// Waiting is for how long it has waited for a grant, and WaitingFor the federates that must move
	// before it can have what it asked for.
	Waiting    time.Duration
	WaitingFor []string
}

// Statuses returns the names of the federations, and the state of all their federates.
func (r *RTI) Statuses() (federations []string, statuses []Status) {
	for _, x := range r.list() {
		federations = append(federations, x.name)
		x.mu.Lock()
		for _, f := range x.federates {
			statuses = append(statuses, f.status())
		}
		x.unlock()
	}
	return federations, statuses
}

func (f *federate) status() Status {
	s := Status{
		Federation: f.federation.name, Federate: f.name, Type: f.kind,
		Connected: f.client.session.Connected(), QueuedBytes: f.client.session.QueuedBytes(),
		Regulating: f.regulation == on, Constrained: f.constraint == on,
		Time: f.time.Number(f.now), Lookahead: f.time.Number(f.lookahead),
	}
	if f.request == nil {
		return s
	}
	s.Waiting = time.Since(f.request.since)
	for _, g := range f.federates {
		// One that waits itself is not the cause.
		if g.regulation == on && g.request == nil && g.earliest() <= f.request.limit {
			s.WaitingFor = append(s.WaitingFor, g.name)
		}
	}
	return s
}
