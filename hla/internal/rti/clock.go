package rti

import (
	"cmp"
	"time"

	"github.com/sddm/sddm/hla/internal/logical"
	"github.com/sddm/sddm/hla/internal/seat"
	"github.com/sddm/sddm/hla/internal/wire"
)

// A policy says whether a federate is regulating, or whether it is constrained.
type policy uint8

const (
	off     policy = iota
	pending        // asked for, and not yet confirmed by a callback
	on
)

// A clock is where a federate stands in time, as it has been told. Its seat may lag behind, as one that
// is not constrained is granted at once.
type clock struct {
	regulation, constraint policy
	asynchronous           bool

	now       logical.Time
	open      logical.Time // the first time at which it can still send or receive: now, or just after
	lookahead logical.Time
	floor     logical.Time // the greatest now + lookahead since it became regulating
	request   *request     // nil unless it waits for a grant
}

// A request is a request for time. It is settled once its federate has been told of the grant.
type request struct {
	limit           logical.Time
	next, available bool
	lookahead       logical.Time
	since           time.Time

	settled bool
	floor   logical.Time // then, the federate's
}

// committed returns the time that the federate has reached, or has asked for.
func (f *federate) committed() logical.Time {
	if f.request != nil {
		return f.request.limit
	}
	return f.now
}

// earliest returns the first legal stamp.
func (f *federate) earliest() logical.Time {
	earliest := max(f.floor, f.open)
	if r := f.request; r != nil {
		return max(earliest, f.time.Add(r.limit, f.lookahead), f.openAfter(r, r.limit))
	}
	return earliest
}

func (x *federation) openAfter(r *request, granted logical.Time) logical.Time {
	if r.available {
		return granted
	}
	return x.time.After(granted)
}

func (x *federation) readTime(t wire.Time, invalid wire.Exception) (logical.Time, error) {
	at, isNumber := x.time.Read(t.Bits)
	if !t.Valid || !isNumber {
		return 0, invalid.Because("the value is missing, or is no %v", x.time)
	}
	return at, nil
}

func (x *federation) readLookahead(t wire.Time) (logical.Time, error) {
	lookahead, err := x.readTime(t, wire.InvalidLookahead)
	if err == nil && (lookahead < 0 || lookahead > x.time.Final()) {
		return 0, wire.InvalidLookahead.Because("a lookahead of %s", x.time.Format(lookahead))
	}
	return lookahead, err
}

func (f *federate) tellTime(c wire.Callback) {
	f.tell(c, &wire.Args{Time: wire.Time{Bits: int64(f.now), Valid: true}})
}

func errNotRegulating() error {
	return wire.TimeRegulationIsNotEnabled.Because("the federate is not regulating")
}

func (f *federate) checkNotAdvancing() error {
	if f.request != nil {
		return wire.InTimeAdvancingState.Because("the federate waits for a grant of %s", f.time.Format(f.request.limit))
	}
	return nil
}

func (f *federate) checkRegulationSettled() error {
	if f.regulation == pending {
		return wire.RequestForTimeRegulationPending.Because("the federate waits to become regulating")
	}
	return nil
}

func (f *federate) checkConstraintSettled() error {
	if f.constraint == pending {
		return wire.RequestForTimeConstrainedPending.Because("the federate waits to become constrained")
	}
	return nil
}

func (f *federate) requestTime(c *call) error {
	limit, err := f.readTime(c.Time, wire.InvalidLogicalTime)
	if err := cmp.Or(f.checkNotAdvancing(), f.checkRegulationSettled(), f.checkConstraintSettled(), err); err != nil {
		return err
	}
	if limit < f.now {
		return wire.LogicalTimeAlreadyPassed.Because("federate %q is at %s, after %s", f.name, f.time.Format(f.now), f.time.Format(limit))
	}
	r := &request{
		limit: min(limit, f.time.Final()), lookahead: f.lookahead, since: time.Now(),
		next:      f.constraint == on && (c.service == wire.NextMessageRequest || c.service == wire.NextMessageRequestAvailable),
		available: c.service == wire.TimeAdvanceRequestAvailable || c.service == wire.NextMessageRequestAvailable,
	}
	f.request = r
	f.releaseHeld()
	if a := f.agent; a != nil {
		a.postUrgent(func(*seat.Seat) { a.advance(r) })
	}
	if f.constraint == off {
		f.grant(r.limit)
	}
	return nil
}

func (f *federate) grant(at logical.Time) {
	r := f.request
	f.now, f.open, f.floor = at, max(f.open, f.openAfter(r, at)), max(f.floor, f.time.Add(at, f.lookahead))
	f.settleRemovals() // while receive-order messages still pass
	f.request, r.settled, r.floor = nil, true, f.floor
	f.tellTime(wire.TimeAdvanceGrant)
}

func (f *federate) modifyLookahead(c *call) error {
	if f.regulation != on {
		return errNotRegulating()
	}
	lookahead, err := f.readLookahead(c.Time)
	if err := cmp.Or(f.checkNotAdvancing(), err); err != nil {
		return err
	}
	f.lookahead, f.floor = lookahead, max(f.floor, f.time.Add(f.now, lookahead))
	floor := f.time.TickFrom(f.floor)
	f.agent.postUrgent(func(s *seat.Seat) { s.Promise(floor) })
	return nil
}

// queryLookahead gives the actual lookahead, which falls to a lower one only as time moves on.
func (f *federate) queryLookahead(c *call) error {
	if f.regulation != on {
		return errNotRegulating()
	}
	actual := f.lookahead
	if f.floor > f.time.Add(f.now, f.lookahead) {
		actual = f.time.Between(f.now, f.floor)
	}
	c.result.Time = wire.Time{Bits: int64(actual), Valid: true}
	return nil
}

func (f *federate) queryTime(c *call) error {
	c.result.Time = wire.Time{Bits: int64(f.now), Valid: true}
	return nil
}

func (f *federate) enableAsynchronousDelivery(*call) error {
	if f.asynchronous {
		return wire.AsynchronousDeliveryAlreadyEnabled.Because("the federate has it")
	}
	f.asynchronous = true
	f.releaseHeld()
	return nil
}

func (f *federate) disableAsynchronousDelivery(*call) error {
	if !f.asynchronous {
		return wire.AsynchronousDeliveryAlreadyDisabled.Because("the federate does not have it")
	}
	f.asynchronous = false
	return nil
}
