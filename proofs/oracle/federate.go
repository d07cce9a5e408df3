package oracle

import (
	"errors"
	"fmt"

	"github.com/sddm/sddm/internal/script/scenario"
)

type federate struct {
	world   *world
	name    string
	options scenario.Federate
	outside bool            // undeclared, and not yet admitted
	calls   []scenario.Call // not yet made
	events  []scenario.Event

	now       moment // a founder starts at time -1
	lookahead int64
	floor     int64
	lastStamp int64    // the greatest stamp of an accepted call
	waiting   *request // nil while it acts, and once it has resigned

	regions       map[string]*region
	subscriptions map[topic]subscriptionSet
	objects       []*object             // in order of registration
	messages      map[moment][]*message // each list in call order
	messageByID   map[string]*message
}

type request struct {
	until           moment
	next, available bool
}

func newFederate(w *world, declared scenario.Federate) *federate {
	f := &federate{
		world:         w,
		name:          declared.Name,
		options:       declared,
		now:           moment{-1, closed},
		lookahead:     declared.Lookahead,
		lastStamp:     -1,
		regions:       map[string]*region{},
		subscriptions: map[topic]subscriptionSet{},
		messages:      map[moment][]*message{},
		messageByID:   map[string]*message{},
	}
	if declared.Start > 0 {
		f.now = moment{declared.Start, closed}
		f.raiseFloor()
	}
	return f
}

// act makes calls until one has to wait for the clock, and resigns after the last.
func (f *federate) act() {
	for f.waiting == nil {
		if len(f.calls) == 0 {
			f.resign()
			return
		}
		c := f.calls[0]
		f.calls = f.calls[1:]
		if err := f.call(c); err != nil {
			f.events = append(f.events, scenario.Event{Fed: f.name, Kind: scenario.Error, Line: c.Line, Message: err.Error()})
		}
	}
}

func (f *federate) join() error {
	switch {
	case !f.outside:
		return fmt.Errorf("the name %q is taken", f.name)
	case !f.world.Open:
		return errors.New("the federation is closed")
	}
	f.outside = false
	f.events = append(f.events, scenario.Event{Fed: f.name, Kind: scenario.Joined, At: f.now.time})
	return nil
}

func (f *federate) request(c scenario.Call, t int64) error {
	if err := checkStamp(t, max(f.now.time, 0)); err != nil {
		return err
	}
	r := &request{until: moment{t, closed}, next: c.Op == scenario.Next, available: c.Available}
	switch {
	case t == f.now.time && f.now.round == closed:
		f.grant(f.now) // a closed instant stays closed, and has nothing more to deliver
		return nil
	case c.Available:
		r.until = f.nextMomentAt(t)
	}
	f.waiting = r
	f.world.visit(r.until)
	return nil
}

// nextMomentAt is the first moment of time t that the federate has not reached.
func (f *federate) nextMomentAt(t int64) moment {
	if t == f.now.time {
		return moment{t, f.now.round + 1}
	}
	return moment{t, 0}
}

// deliver hands over the events of one moment. Any event cuts a next request short.
func (f *federate) deliver(m moment, events []scenario.Event) {
	f.events = append(f.events, events...)
	switch {
	case len(events) == 0 || !f.waiting.next:
	case f.waiting.available:
		f.waiting.until = m
	default:
		f.waiting.until = moment{m.time, closed}
		f.world.visit(f.waiting.until)
	}
}

func (f *federate) grant(m moment) {
	f.now, f.waiting = m, nil
	f.raiseFloor()
	f.events = append(f.events, scenario.Event{Fed: f.name, Kind: scenario.Grant, At: m.time})
}

func (f *federate) setLookahead(lookahead int64) error {
	if lookahead < 0 {
		return fmt.Errorf("lookahead %d is negative", lookahead)
	}
	f.lookahead = lookahead
	f.raiseFloor()
	return nil
}

func (f *federate) raiseFloor() {
	if now := f.now.time; now >= 0 {
		f.floor = max(f.floor, now+min(f.lookahead, scenario.MaxTime-now))
	}
}

// earliestStamp is the contract's table of legal stamps.
func (f *federate) earliestStamp(op scenario.Op) int64 {
	switch {
	case listens(op):
		return f.now.time + 1
	case (op == scenario.Update || op == scenario.Send) && f.now.round != closed:
		return max(f.now.time, f.floor)
	}
	return max(f.now.time+1, f.floor)
}

func checkStamp(t, earliest int64) error {
	if t > scenario.MaxTime {
		return fmt.Errorf("time %d is past the end of time", t)
	}
	if t < earliest {
		return fmt.Errorf("time %d is too early: the earliest legal one is %d", t, earliest)
	}
	return nil
}

// resign removes the federate's objects. A removal past the end of time is never reached.
func (f *federate) resign() {
	t := max(f.earliestStamp(scenario.Remove), f.lastStamp+1)
	for _, o := range f.objects {
		o.removed = min(o.removed, t)
	}
	f.world.visit(moment{t, 0})
}
