package fdk

import (
	"context"
	"fmt"
	"slices"

	"github.com/sddm/sddm/internal/engine/gateway"
	"github.com/sddm/sddm/internal/engine/schema"
)

// An applicant is a federate that waits to be admitted.
type applicant struct {
	federate   *Federate
	options    gateway.Options
	dimensions []string
	ticket     *gateway.Ticket
	decided    chan error // has room for the one answer
}

// Admit joins a running open federation as a member that it has not declared. It waits, within ctx, for the
// federation to appear and admit it. [Federate.Now] is then its start: the greatest time that had been
// granted, and at least 1. The federate lives within ctx, as after [Join].
//
// The federation needs only its Name. Its dimensions, classes, attributes and parameters are added to those
// that the running one has. If it is Open, it must be the founders' whole declaration: in one process it
// then founds the federation if nobody has yet, and with checkpoints a member that was admitted before the
// checkpoint resumes.
//
// It is refused with [ErrClosed], [ErrNameTaken] or [ErrMismatch], and the federation goes on unharmed.
func Admit(ctx context.Context, t Transport, federation Federation, member Member, options ...Option) (*Federate, error) {
	chosen := choose(options)
	switch {
	case t == nil:
		return nil, fmt.Errorf("federate %q: %w: no transport", member.Name, ErrInvalid)
	case member.Start != 0:
		return nil, fmt.Errorf("federate %q: %w: a start of %d; the federation chooses it", member.Name, ErrInvalid, member.Start)
	case chosen.checkpoints != nil && !federation.Open:
		return nil, fmt.Errorf("federate %q: %w: with checkpoints, a joiner must give the whole open federation", member.Name, ErrInvalid)
	}
	var founders *declaration
	if federation.Open {
		chosen.latecomer = true
		var err error
		if founders, err = declare(ctx, t, &federation, chosen); err != nil {
			return nil, err
		}
		if id, err := founders.id(member.Name); err == nil && id >= len(federation.Members) {
			return founders.join(ctx, member.Name)
		}
	}
	f, err := apply(ctx, t, &federation, member, founders, chosen)
	if err != nil {
		return nil, fmt.Errorf("federate %q cannot join: %w", member.Name, err)
	}
	var cuts *cuts
	if founders != nil {
		cuts = founders.cuts
	}
	if ctx.Err() == nil {
		return f, f.begin(ctx, cuts)
	}
	// It was admitted just as it gave up. To fail now would end the federation.
	if err := f.begin(context.WithoutCancel(ctx), cuts); err == nil {
		_ = f.Resign() // the caller is told of ctx, whatever else went wrong
	}
	return nil, fmt.Errorf("federate %q cannot join: %w", member.Name, context.Cause(ctx))
}

func apply(ctx context.Context, t Transport, federation *Federation, member Member, founders *declaration, chosen *settings) (*Federate, error) {
	f, options, err := newFederate(ctx, member.Name, chosen)
	if err != nil {
		return nil, err
	}
	a := &applicant{federate: f, options: options, decided: make(chan error, 1)}
	for _, d := range federation.Dimensions {
		a.dimensions = append(a.dimensions, d.Name)
	}
	h, err := lockHub(ctx, keyFor(t, federation.Name, nil, member.Name), member.Name, chosen)
	if err != nil {
		return nil, err
	}
	h.apply(a, schema.Admission{Federate: schema.Federate(member), Model: federation.declaration().Model}, founders)
	select {
	case err = <-a.decided:
	case <-ctx.Done():
		h.cancel(a)
		if err = <-a.decided; err != nil {
			err = fmt.Errorf("no open federation %q has admitted it: %w", h.key.federation, context.Cause(ctx))
		}
	}
	return f, err
}

// apply is for a hub that is locked, and unlocks it.
func (h *hub) apply(a *applicant, admission schema.Admission, founders *declaration) {
	defer h.unlock()
	if h.err != nil {
		a.decided <- h.err
		return
	}
	var cuts schema.Cuts
	if founders != nil {
		cuts = founders.schema.Declared.Cuts
	}
	if founders != nil && h.gateway.Schema() == nil && inProcess(h.key.transport) {
		h.abort(h.declare(founders))
	}
	a.ticket, h.applicants = h.gateway.Apply(admission, cuts), append(h.applicants, a)
	h.settle(nil)
}

// cancel withdraws an application, unless it has been decided meanwhile.
func (h *hub) cancel(a *applicant) {
	h.mu.Lock()
	defer h.unlock()
	if slices.Contains(h.applicants, a) {
		h.gateway.Cancel(a.ticket)
		h.settle(nil)
	}
}

// seatAdmitted answers the applicants that have been decided, and reports whether there were any.
func (h *hub) seatAdmitted() bool {
	waiting := h.applicants[:0]
	for _, a := range h.applicants {
		if !a.ticket.Done {
			waiting = append(waiting, a)
			continue
		}
		err := a.ticket.Err
		if err == nil {
			err = h.seat(a.federate, a.ticket.ID, a.options)
		}
		if err == nil {
			a.federate.start(h.gateway.Schema(), a.ticket.ID, a.dimensions)
		}
		a.decided <- err
	}
	decided := len(waiting) < len(h.applicants)
	h.applicants = waiting
	return decided
}
