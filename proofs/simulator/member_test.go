package simulator

import (
	"fmt"
	"slices"

	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/internal/net/transport"
	"github.com/sddm/sddm/internal/script/player"
	"github.com/sddm/sddm/internal/script/scenario"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

type stage int

const (
	absent stage = iota
	running
	waiting // for a grant
	resigned
	gone
)

// A member is one federate's process: its core, its model, and what package fdk does between them.
//
// It steps a waiting or resigned core only when something has arrived, so that a core which relies
// on being polled shows as a deadlock.
type member struct {
	temperament
	world  *world
	number int
	name   string
	core   *core.Federate
	player *player.Player[*core.UpdateRegion, *core.SubscriptionRegion, *core.Object, core.Message]

	governed  bool // it turns holding back on and off
	stage     stage
	calls     []scenario.Call // not yet made
	request   core.Request    // the latest
	resumesAt int             // the tick at which its pause ends
	unstepped bool            // the model has done something since the last step

	arrived     []transport.Packet // and not yet passed to the core
	unreadBytes int                // those, and what is still on its way

	due   []scenario.Event // the oracle's events that it has yet to see
	seen  int              // of those since its last request
	bound lbts.Moment      // as last asked
	traffic
}

func newMember(w *world, number int, s *scenario.Script) *member {
	declared := w.schema.Federates[number]
	m := &member{
		temperament: w.temperament(declared.Start > 0), traffic: newTraffic(len(w.schema.Federates)),
		world: w, number: number, name: declared.Name,
	}
	m.resumesAt, m.governed = m.joinsAfter, w.IntN(4) == 0
	config := core.Config{Name: m.name}
	pick(w.dice, variations...)(&config, w.dice)
	var err error
	m.core, err = core.New(w.schema, config)
	must(err)
	m.player = player.New(bareCore{m.core, m.asksWanted, w.Padding}, scenario.Federate{Name: m.name}, s.Federation.Dimensions)
	for _, c := range s.Calls {
		if c.Fed == m.name {
			m.calls = append(m.calls, c)
		}
	}
	return m
}

func (m *member) String() string {
	doing := [...]string{"is absent", "runs", fmt.Sprintf("waits in %+v", m.request), "has resigned", "is gone"}[m.stage]
	return fmt.Sprintf("(%s at %d %s, blocked by %q)", m.name, m.core.Now(), doing, m.core.Blockers())
}

func (m *member) paused() bool { return m.stage <= running && m.world.ticks < m.resumesAt }

// active reports whether the member has something to do, or is sure to get something.
func (m *member) active() bool {
	present := m.stage != absent && m.stage != gone
	return present && (m.unreadBytes > 0 || m.unstepped) || m.stage <= running && !m.paused()
}

func (m *member) turn() {
	switch {
	case m.stage == gone, m.stage == absent && m.paused():
	case m.stage == absent:
		m.stage, m.unstepped = running, true
		m.world.network.open(m.number)
	case m.stage == running && !m.paused():
		m.runModel()
	default:
		if m.collect(); len(m.arrived) > 0 || m.unstepped {
			m.step()
		}
	}
}

// runModel makes calls until the model waits, pauses or is interrupted by a step.
func (m *member) runModel() {
	w := m.world
	for m.stage == running {
		m.call()
		m.unstepped = true
		if m.stage != running || w.chance(w.IdleSteps) {
			m.collect()
			m.step()
		}
		if w.chance(m.stalls) {
			m.resumesAt = w.ticks + m.stallsFor
		}
		if m.paused() || !m.unstepped {
			return
		}
	}
}

// publishing lists the calls that can give another federate an event at their stamp.
var publishing = []scenario.Op{
	scenario.Update, scenario.Send, scenario.Register, scenario.Remove,
	scenario.Associate, scenario.Unassociate, scenario.UpdateRegion,
}

func (m *member) call() {
	if len(m.calls) == 0 {
		m.core.Resign()
		m.stage = resigned
		return
	}
	c := &m.calls[0]
	m.calls = m.calls[1:]
	at := stm.Time(m.player.Stamp(c))
	var err error
	if c.Op == scenario.Advance || c.Op == scenario.Next {
		m.request = core.Request{To: at, Next: c.Op == scenario.Next, Available: c.Available}
		m.core.HoldBack(m.governed && m.world.IntN(4) > 0)
		if err = m.core.Request(m.request); err == nil {
			m.stage, m.seen = waiting, 0
		}
	} else if err = m.player.Call(c); err == nil && slices.Contains(publishing, c.Op) {
		m.checkOthersBoundsAllow(at)
	}
	if m.stage == running { // a request and its first step are one to the model
		m.askBound()
	}
	if err != nil {
		m.see(player.Refusal(c, err))
	}
}

// collect takes packets from the network, and cuts some up, as a sender may end one after any record.
func (m *member) collect() {
	for _, p := range m.world.network.receive(m.number) {
		if !m.world.chance(m.world.Cuts) {
			m.arrived = append(m.arrived, p)
			continue
		}
		for r := wire.NewReader(p.Data); r.More(); {
			kind, body := r.Record()
			m.arrived = append(m.arrived, transport.Packet{From: p.From, Data: wire.AppendRecord(nil, kind, body)})
		}
	}
}

// step passes some of what has arrived to the core, steps it, and sends what comes of that.
func (m *member) step() {
	w, taken := m.world, len(m.arrived)
	if taken > 1 && w.chance(60) {
		taken = 1 + w.IntN(taken)
	}
	for _, p := range m.arrived[:taken] {
		m.watchArrival(p)
		m.unreadBytes -= len(p.Data)
		must(m.core.Receive(p))
	}
	m.arrived, m.unstepped = m.arrived[taken:], false

	packets, err := m.core.Step()
	must(err)
	w.steps++
	for ; m.seen < len(m.core.Events()); m.seen++ {
		m.seeEvent(&m.core.Events()[m.seen])
	}
	for _, p := range packets {
		m.watchDeparture(p)
		for to := range p.To.All() {
			w.members[to].unreadBytes += len(p.Data)
		}
	}
	w.network.send(m.number, packets)

	switch {
	case m.stage == waiting && !m.core.Waiting():
		m.stage, m.unstepped = running, true
		m.see(scenario.Event{Fed: m.name, Kind: scenario.Grant, At: int64(m.core.Now())})
		m.watchGrant()
	case m.core.Gone():
		m.stage = gone
		w.network.close(m.number)
	}
	m.checkAfterStep()
}

var kinds = [...]scenario.Kind{core.Reflect: scenario.Reflect, core.Receive: scenario.Receive, core.Enter: scenario.Enter, core.Leave: scenario.Leave}

func (m *member) seeEvent(e *core.Event) {
	if m.stage != waiting {
		violated("%v got an event at %d without asking for time", m, e.At)
	}
	event := player.Event[*core.SubscriptionRegion]{Kind: kinds[e.Kind], At: int64(e.At), From: e.From, Class: e.Class, Object: e.Object}
	for _, v := range e.Values {
		event.Values = append(event.Values, player.Value{Name: v.Name, Data: v.Data[:max(len(v.Data)-m.world.Padding, 0)]})
	}
	m.see(m.player.Transcribe(event))
}

func (m *member) start() stm.Time { return m.world.schema.Federates[m.number].Start }
