package simulator

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/gateway"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/script/player"
	"github.com/sddm/sddm/internal/script/scenario"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

type stage int

const (
	absent stage = iota
	applying
	running
	waiting // for a grant
	resigned
	gone
)

// A member is one federate: its core, its model, and what package fdk does between them. It takes a turn
// with its gateway only when it has something to say or has been woken.
type member struct {
	temperament
	scenario.Federate
	world   *world
	process *process
	core    *core.Federate
	seat    *gateway.Member
	ticket  *gateway.Ticket
	bare    *bareCore
	player  *scriptPlayer
	answer  exchange.Answer

	stage     stage
	calls     []scenario.Call
	made      int          // how many of them
	request   core.Request // the latest
	resumesAt int          // the tick at which its pause ends
	woken     bool
	unsaid    bool // the model has done something since the last exchange
	cutShort  bool // it is an observer that was dropped or killed

	seen    []scenario.Event
	pending []player.Event[*subscriptionRegion] // since its last request
	due     []scenario.Event                    // the oracle's, unless they depend on when federates are admitted
	bound   lbts.Moment                         // as last asked
}

func (m *member) String() string {
	if m.core == nil {
		return fmt.Sprintf("(%s has not joined)", m.Name)
	}
	doing := [...]string{running: "runs", waiting: fmt.Sprintf("waits in %+v", m.request), resigned: "has resigned", gone: "is gone"}[m.stage]
	return fmt.Sprintf("(%s in process %d at %d %s, blocked by %q)", m.Name, m.process.id, m.core.Now(), doing, m.process.gateway.Blockers(m.seat))
}

func (m *member) joins() bool { return m.world.declared.ID(m.Name) < 0 }

// paused also covers a model that has ended, but stays so that the federation outlasts all applications.
func (m *member) paused() bool {
	lingers := m.stage == running && m.made == len(m.calls) && m.world.expectsJoiners() && (!m.Observer || m.world.Lone)
	return (m.stage == absent || m.stage == running) && m.world.ticks < m.resumesAt || lingers
}

// active reports whether the member has something to do.
func (m *member) active() bool {
	return m.stage != gone && (m.woken || (m.stage == absent || m.stage == running) && !m.paused())
}

func (m *member) turn() {
	switch woken := m.woken; {
	case m.stage == gone:
	case m.seat != nil && m.seat.Err != nil:
		m.world.reached.note(observerDropped, errors.Is(m.seat.Err, gateway.ErrDropped))
		m.withdraw()
	case m.stage == resigned && m.seat.Gone:
		m.stage = gone
	case m.stage == waiting && woken:
		m.wait()
	case m.stage == absent && !m.paused():
		m.arrive()
	case m.stage == running && !m.paused():
		m.woken = false
		m.runModel()
	default:
		m.woken = false
	}
}

func (m *member) arrive() {
	w, p := m.world, m.process
	id := w.known.ID(m.Name)
	if id >= 0 {
		p.open(m.Name, w.declared)
		m.join(id)
		w.restore(m)
	} else {
		p.open(m.Name, nil)
		m.stage, m.made, m.ticket = applying, 1, p.gateway.Apply(schema.Admission{Federate: federateOf(m.Federate)}, w.declared.Declared.Cuts)
	}
	p.settle()
}

func (m *member) admitted() {
	if m.Observer && errors.Is(m.ticket.Err, schema.ErrClosed) {
		m.stage, m.cutShort = gone, true
		return
	}
	must(m.ticket.Err)
	m.join(m.ticket.ID)
	m.world.checkStart(m)
	m.see(scenario.Event{Fed: m.Name, Kind: scenario.Joined, At: int64(m.core.Now())})
}

func (m *member) join(id int) {
	w, options := m.world, gateway.Options{HoldBack: m.world.chance(80)}
	pick(w.dice, variations...)(&options, w.dice)
	var err error
	m.seat, err = m.process.gateway.Join(id, options)
	must(err)
	m.core = core.New(m.process.gateway.Schema(), core.Config{ID: id, Sink: m})
	m.bare = &bareCore{member: m}
	m.stage, m.player = running, player.New(m.bare, m.Federate, w.script.Federation.Dimensions)
}

func (m *member) withdraw() {
	m.process.gateway.Withdraw(m.seat)
	m.stage, m.cutShort = gone, true
	m.process.settle()
}

// runModel makes calls until the model waits, pauses or is interrupted by an exchange.
func (m *member) runModel() {
	w := m.world
	for m.stage == running && !m.paused() {
		m.unsaid = true
		m.call()
		if w.chance(m.stalls) {
			m.resumesAt = w.ticks + m.stallsFor
		}
		if m.stage == running && w.chance(w.IdleExchanges) {
			m.exchange()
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
	if m.made == len(m.calls) {
		m.resign()
		return
	}
	c := &m.calls[m.made]
	m.made++
	at := stm.Time(m.player.Stamp(c))
	var err error
	if c.Op == scenario.Advance || c.Op == scenario.Next {
		err = m.ask(core.Request{To: at, Next: c.Op == scenario.Next, Available: c.Available})
	} else if err = m.player.Call(c); err == nil && slices.Contains(publishing, c.Op) {
		m.checkOthersBoundsAllow(at)
	}
	if err != nil {
		m.see(player.Refusal(c, err))
	}
}

func (m *member) resign() {
	cut := m.core.Cut()
	m.core.Resign()
	m.stage = resigned
	if cut != stm.Forever {
		m.world.save(m, cut)
	}
	m.exchange()
}

func (m *member) ask(r core.Request) error {
	if err := m.core.Request(r); err != nil {
		return err
	}
	m.request, m.stage = r, waiting
	if m.world.chance(m.world.HoldsBack) {
		m.process.gateway.HoldBack(m.world.IntN(2))
	}
	if r.Next && m.core.StopsEarly() && m.world.chance(80) {
		m.core.MoveOn()
		m.world.reached.note(grantWithoutGateway, !m.core.Waiting())
	}
	m.wait()
	return nil
}

// wait takes one step towards the grant.
func (m *member) wait() {
	if m.core.AtCut() {
		m.world.save(m, m.core.Cut())
		m.core.PassCut()
	}
	if m.core.Waiting() {
		m.exchange()
		m.woken = m.core.Waiting() && (m.answer.Ready || m.core.AtCut()) || m.seat.Err != nil
	}
	if m.core.Waiting() {
		m.checkNamesSomebody()
		return
	}
	m.stage, m.unsaid = running, true
	for _, e := range m.pending {
		m.see(m.player.Transcribe(e))
	}
	m.pending = nil
	m.see(scenario.Event{Fed: m.Name, Kind: scenario.Grant, At: int64(m.core.Now())})
}

func (m *member) exchange() {
	g, submission := m.process.gateway, m.core.Submit()
	m.world.reached.noteSubmission(submission)
	if m.seat.Err == nil {
		must(g.Exchange(m.seat, submission))
	}
	m.process.settle()
	m.unsaid, m.woken = false, m.seat.Gone || m.seat.Err != nil
	if m.seat.Err != nil || m.stage == resigned {
		return
	}
	g.Answer(m.seat, &m.answer)
	m.world.reached.noteAnswer(&m.answer)
	must(m.core.Take(&m.answer))
	m.askBound()
}
