package rti

import (
	"cmp"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/hla/internal/seat"
)

// Calls that nobody waits for are left until there are so many.
const batchOfCalls = 4096

// An agent makes a federate's calls in the engine, in order, on a goroutine of its own. So a call that
// comes during a request is answered at once, and made just after the grant.
type agent struct {
	federate *federate
	timeline *timeline
	wake     chan struct{}

	calls  []func(*seat.Seat) // guarded by the federation's lock, as is posted
	posted int64

	made      atomic.Int64
	owed      atomic.Int64 // so many calls must be made, even after a dismissal
	dismissed atomic.Bool
	current   atomic.Pointer[seat.Seat]

	// The rest is its goroutine's own.
	seat   *seat.Seat
	events []fdk.Event // that the engine has given, and the federate has not had
	err    error
}

// appointAgent takes the first seat at once, so that no grant can come between a call and its effect.
func (f *federate) appointAgent(role seat.Role) error {
	if f.timeline == nil {
		f.timeline = newTimeline(f.federation)
	}
	t := f.timeline
	t.agents++
	s, err := t.hall.Take(f.name, role)
	if err != nil {
		f.leaveTimeline()
		return err
	}
	f.agent, t.granted = &agent{federate: f, timeline: t, wake: make(chan struct{}, 1), seat: s}, s.Now()
	f.agent.current.Store(s)
	f.rti.agents.Go(f.agent.run)
	return nil
}

// dismissAgent has the agent leave the engine, once it has made the calls that it owes.
func (f *federate) dismissAgent() {
	a := f.agent
	if a == nil {
		return
	}
	f.agent = nil
	a.dismissed.Store(true)
	a.rouse()
	if a.isDone() {
		a.current.Load().Interrupt()
	}
	f.leaveTimeline()
}

func (x *federation) leaveTimeline() {
	x.timeline.agents--
	if x.timeline.agents == 0 {
		x.timeline.stop()
		x.timeline = nil
	}
}

func (a *agent) isDone() bool { return a.dismissed.Load() && a.made.Load() >= a.owed.Load() }

// isActive reports whether the agent still speaks for its federate.
func (a *agent) isActive() bool { return !a.dismissed.Load() && a.failure() == nil }

func (a *agent) failure() error { return cmp.Or(a.err, a.seat.Err()) }

func (a *agent) rouse() {
	select {
	case a.wake <- struct{}{}:
	default:
	}
}

func (a *agent) post(call func(*seat.Seat)) {
	f := a.federate
	if limit := f.rti.config.EngineCalls; a.posted-a.made.Load() >= int64(limit) {
		f.drop(fmt.Errorf("more than the limit of %d of its calls wait for the other federates' time", limit))
	}
	a.calls, a.posted = append(a.calls, call), a.posted+1
	if len(a.calls) == batchOfCalls {
		a.rouse()
	}
}

func (a *agent) postUrgent(call func(*seat.Seat)) {
	a.post(call)
	a.rouse()
}

func (a *agent) run() {
	f := a.federate
	var batch []func(*seat.Seat)
	for !a.isDone() && a.failure() == nil {
		<-a.wake
		f.mu.Lock()
		batch, a.calls = a.calls, batch[:0]
		f.unlock()
		for i := 0; i < len(batch) && !a.isDone() && a.failure() == nil; i++ {
			batch[i](a.seat)
			a.made.Add(1)
		}
		clear(batch)
	}
	f.mu.Lock()
	if !a.dismissed.Load() {
		f.drop(fmt.Errorf("the engine has ended it: %w", a.failure()))
	}
	f.unlock()
	a.seat.Leave()
}

// changeSeat takes a new seat, which may start later than the old one stands. The old one goes on to
// that start first, so that no message falls between them.
func (a *agent) changeSeat(role seat.Role) {
	f, old := a.federate, a.seat
	next, err := a.timeline.hall.Take(f.name, role)
	if err != nil {
		a.err = err
		return
	}
	a.events = slices.Clip(a.events) // its room may be the engine's
	for _, e := range old.Ask(seat.Request{Limit: next.Now()}) {
		a.events = append(a.events, e.Clone())
	}
	a.err = old.Err()
	f.rti.agents.Go(old.Leave)
	a.seat = next
	a.current.Store(next)
	f.mu.Lock()
	defer f.unlock()
	a.timeline.granted = next.Now()
}

// advance takes the seat to the grant of a request, and the federate too unless it has gone ahead.
func (a *agent) advance(r *request) {
	f, s := a.federate, a.seat
	ask := seat.Request{Limit: f.time.Tick(r.limit), Next: r.next, Available: r.available}
	ask.Lookahead = f.time.LeastLookahead(r.lookahead, r.limit)
	// A new observer's seat may have started beyond the limit, and its forerunner may have left events.
	done := (len(a.events) > 0 || s.Now() > ask.Limit) && a.settle(r, ask.Limit+1)
	for !done && a.failure() == nil { // a request for the next message may stop at one that the federate does not see
		a.events = s.Ask(ask)
		done = a.settle(r, ask.Limit)
	}
}

// settle delivers what is due, and grants the request if it has found its next message or the seat has
// reached goal. It reports whether the seat is then where the federate was granted.
func (a *agent) settle(r *request, goal fdk.Time) bool {
	f, s := a.federate, a.seat
	f.mu.Lock()
	defer f.unlock()
	a.timeline.granted = max(a.timeline.granted, s.Now())
	done, limit := s.Now() >= goal, f.time.Tick(r.limit)
	if r.settled || !a.isActive() {
		a.events = nil
	}
	for r.next && len(a.events) > 0 && a.events[0].At <= limit {
		at := a.events[0].At
		if a.deliverUpTo(at) {
			f.grant(max(f.now, f.time.Time(at)))
			done = true
			break
		}
	}
	if !r.next {
		a.deliverUpTo(limit)
	}
	if done && !r.settled && a.isActive() {
		f.grant(r.limit)
	}
	if done {
		s.Promise(f.time.TickFrom(r.floor))
	}
	return done
}

// deliverUpTo reports whether the federate has seen any of the events up to a tick.
func (a *agent) deliverUpTo(limit fdk.Time) (seen bool) {
	f := a.federate
	for ; len(a.events) > 0 && a.events[0].At <= limit; a.events = a.events[1:] {
		if f.constraint == on {
			seen = f.receive(&a.events[0], a.seat.Subscribed()) || seen
		}
	}
	return seen
}
