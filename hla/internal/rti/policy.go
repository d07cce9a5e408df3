package rti

import (
	"cmp"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/hla/internal/seat"
	"github.com/sddm/sddm/hla/internal/wire"
)

// A federate has a regulator's seat while it is regulating, an observer's while it is only constrained,
// and else none. The seat has its regions; its objects if it is regulating; and its subscriptions if it
// is constrained. All that holds from the call that asks for the policy, not from the callback.

func (f *federate) enableRegulation(c *call) error {
	if f.regulation == on {
		return wire.TimeRegulationAlreadyEnabled.Because("the federate is regulating")
	}
	lookahead, err := f.readLookahead(c.Time)
	if err := cmp.Or(f.checkRegulationSettled(), f.checkNotAdvancing(), err); err != nil {
		return err
	}
	if a := f.agent; a != nil {
		a.post(func(*seat.Seat) { a.changeSeat(seat.Regulator) })
	} else if err := f.appointAgent(seat.Regulator); err != nil {
		return err
	}
	a := f.agent
	f.regulation, f.lookahead = pending, lookahead
	a.postUrgent(func(*seat.Seat) { a.confirmRegulation() })
	f.mirrorAll()
	return nil
}

func (f *federate) disableRegulation(*call) error {
	if f.regulation != on {
		return errNotRegulating()
	}
	f.regulation, f.lookahead, f.floor = off, 0, 0
	if f.constraint == off {
		f.dismissAgent()
	} else {
		a := f.agent
		a.postUrgent(func(*seat.Seat) { a.changeSeat(seat.Observer) })
		f.mirrorAll()
	}
	f.settleRemovals()
	return nil
}

func (f *federate) enableConstraint(*call) error {
	if f.constraint == on {
		return wire.TimeConstrainedAlreadyEnabled.Because("the federate is constrained")
	}
	if err := cmp.Or(f.checkConstraintSettled(), f.checkNotAdvancing()); err != nil {
		return err
	}
	if f.agent == nil {
		if err := f.appointAgent(seat.Observer); err != nil {
			return err
		}
		f.mirrorAll()
	}
	a := f.agent
	f.constraint = pending
	a.postUrgent(func(*seat.Seat) { a.confirmConstraint() })
	f.mirrorSubscriptions((*seat.Seat).Subscribe)
	f.post((*seat.Seat).HearNotices)
	return nil
}

// disableConstraint delivers at once, in receive order, all that was waiting for the federate's time.
func (f *federate) disableConstraint(*call) error {
	if f.constraint != on {
		return wire.TimeConstrainedIsNotEnabled.Because("the federate is not constrained")
	}
	awaited := f.awaited()
	f.mirrorSubscriptions((*seat.Seat).Unsubscribe)
	f.releaseHeld()
	f.constraint = off
	for _, m := range awaited {
		f.offer(m)
	}
	f.settleRemovals()
	if f.request != nil {
		f.grant(f.request.limit)
	}
	if f.regulation == off {
		f.dismissAgent()
	}
	return nil
}

// startAt moves the clock up to a new seat's start, which is as after a plain grant.
func (f *federate) startAt(start fdk.Time) {
	if f.time.Tick(f.now) <= start {
		f.now, f.open = max(f.now, f.time.Time(start)), max(f.open, f.time.Time(start+1))
	}
}

// confirmRegulation gives a constrained federate what it has skipped, and then its time.
func (a *agent) confirmRegulation() {
	f := a.federate
	f.mu.Lock()
	if a.isActive() {
		a.deliverUpTo(a.seat.Now())
		f.startAt(a.seat.Now())
		if f.time.Tick(f.now) <= a.seat.Now() && f.time.Add(f.now, f.lookahead) == f.now {
			f.now = f.open // with no lookahead it expects to send at its time, which the start has closed
		}
		f.regulation, f.floor = on, f.time.Add(f.now, f.lookahead)
		f.tellTime(wire.TimeRegulationEnabled)
		f.log.Info("regulating", "federate", f.name, "at", f.time.Format(f.now), "lookahead", f.time.Format(f.lookahead))
		a.seat.Promise(f.time.TickFrom(f.floor))
	}
	f.unlock()
}

// confirmConstraint waits until nothing can be sent before the federate's time. That may be far ahead,
// as it has been granted all that it asked for.
func (a *agent) confirmConstraint() {
	f := a.federate
	f.mu.Lock()
	before := f.time.Tick(f.now) - 1
	f.unlock()
	if a.seat.Now() < before {
		a.seat.Ask(seat.Request{Limit: before})
	}
	f.mu.Lock()
	defer f.unlock()
	if a.isActive() {
		if f.regulation != on {
			f.startAt(a.seat.Now())
		}
		f.constraint = on
		f.tellTime(wire.TimeConstrainedEnabled)
	}
}
