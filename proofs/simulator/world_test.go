package simulator

import (
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/net/transport"
	"github.com/sddm/sddm/internal/script/scenario"
)

// A run that takes more than this, for each call of its script, is going nowhere.
const (
	ticksPerCall        = 1000
	stepsPerCallAndPeer = 200
)

// A world is one federation on one thread, from its start or a checkpoint until its end or a crash. In each
// tick the network moves, and then some processes and members take a turn. A broken promise panics with a
// violation.
type world struct {
	dice
	conditions
	script  *scenario.Script
	store   store
	reached tally

	declared       *schema.Schema
	admittedBefore []schema.Admission // the checkpoint that it resumes
	known          *schema.Schema     // declared, with those

	members   []*member // in name order
	processes []*process
	network   network

	ticks, steps int
}

type violation struct{ error }

func violated(format string, args ...any) { panic(violation{fmt.Errorf(format, args...)}) }

func must(err error) {
	if err != nil {
		panic(violation{fmt.Errorf("%w\n%s", err, debug.Stack())})
	}
}

// simulate runs a script under the schedule that the dice pick, and returns the first thing that
// went wrong. It adds the branches that it took to reached.
func simulate(s *scenario.Script, c conditions, d dice, reached tally) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case violation:
			err = cause.error
		default:
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	saved := store{}
	for crashes := c.Crashes; ; crashes-- {
		w := newWorld(s, c, d, saved, reached)
		crashAt := endless
		if crashes > 0 {
			crashAt = d.IntN(pick(d, 30, 100, 400))
		}
		w.run(crashAt)
		if w.over() {
			w.checkOutcome()
			return nil
		}
	}
}

func newWorld(s *scenario.Script, c conditions, d dice, saved store, reached tally) *world {
	w := &world{dice: d, conditions: c, script: s, store: saved, reached: reached, network: newPlainNetwork(d)}
	if c.OverLinks {
		w.network = newLinkNetwork(d, reached)
	}
	declaration := c.declaration(&s.Federation)
	declaration.ResumedAt, w.admittedBefore = saved.lastWhole()
	var err error
	w.declared, err = schema.New(declaration)
	must(err)
	w.known = w.declared
	for _, a := range w.admittedBefore {
		w.known, err = w.known.Admit(a)
		must(err)
	}
	for i := range c.Processes + 1 {
		w.processes = append(w.processes, &process{world: w, id: transport.Peer(d.Uint64()>>8<<8 | uint64(i+1)), pace: pick(d, 100, 100, 50, 10)})
	}
	w.seatMembers()
	if spare := w.processes[c.Processes]; s.Federation.Open && !c.Lone && d.chance(30) {
		spare.open("doomed", nil)
		spare.doomed = true
		spare.gateway.Apply(schema.Admission{Federate: schema.Federate{Name: "doomed"}}, declaration.Cuts)
	}
	return w
}

func (w *world) seatMembers() {
	federates := slices.Clone(w.script.Federation.Federates)
	for _, c := range w.script.Calls {
		if c.Op == scenario.Join && !slices.ContainsFunc(federates, func(f scenario.Federate) bool { return f.Name == c.Fed }) {
			federates = append(federates, c.Joiner)
		}
	}
	due := w.foretell()
	for _, f := range federates {
		m := &member{Federate: f, world: w, process: pick(w.dice, w.processes[:w.Processes]...), due: due[f.Name]}
		m.temperament = w.temperament(f.Start > 0 || m.joins())
		m.resumesAt, m.calls = m.joinsAfter, slices.DeleteFunc(slices.Clone(w.script.Calls), func(c scenario.Call) bool { return c.Fed != f.Name })
		w.members = append(w.members, m)
		if id := w.known.ID(f.Name); f.Observer && id >= 0 && w.known.Resumes(id) { // its script cannot begin at the checkpoint
			m.stage, m.cutShort = gone, true
		} else {
			m.process.members = append(m.process.members, m)
		}
	}
}

func (w *world) run(crashAt int) {
	order, calls := slices.Clone(w.members), len(w.script.Calls)+10*len(w.members)
	for ; !w.over() && w.ticks < crashAt; w.ticks++ {
		if w.ticks > ticksPerCall*calls || w.steps > stepsPerCallAndPeer*calls*len(w.processes) {
			violated("livelock: no end after %d ticks and %d steps: %v", w.ticks, w.steps, w.members)
		}
		w.network.tick()
		for _, p := range w.processes {
			if w.chance(p.pace) {
				p.turn()
			}
			w.mayEnd(p)
		}
		w.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
		for _, m := range order {
			if w.chance(m.pace) {
				m.turn()
			}
		}
		if w.still() && !w.over() {
			w.stir()
		}
	}
}

// mayEnd lets a process leave that is done, and now and then kills one that has only observers.
func (w *world) mayEnd(p *process) {
	if p.mayLeave() && (!p.gateway.Observed() || w.chance(w.Impatience)) {
		p.leave()
	}
	onlyObserves := len(p.members) > 0 && !slices.ContainsFunc(p.members, func(m *member) bool { return !m.Observer })
	if w.KillsObservers && p.running() && onlyObserves && w.chance(1) {
		w.reached[observerKilled]++
		p.kill()
	}
}

func (w *world) over() bool {
	return !slices.ContainsFunc(w.members, func(m *member) bool { return m.stage != gone }) &&
		!slices.ContainsFunc(w.processes, func(p *process) bool { return p.running() && !p.doomed })
}

func (w *world) expectsJoiners() bool {
	return w.declared.Declared.Open && slices.ContainsFunc(w.members, func(m *member) bool { return m.stage <= applying && m.joins() })
}

// still reports whether nothing will happen unless time passes.
func (w *world) still() bool {
	return !slices.ContainsFunc(w.members, (*member).active) && w.network.quiet() &&
		!slices.ContainsFunc(w.processes, func(p *process) bool { return len(p.arrived) > 0 || p.mayLeave() && !p.gateway.Observed() })
}

// stir does the first of the things that package fdk leaves to its clock. Unless some model is paused or
// there are observers, a federation must need none of them.
func (w *world) stir() {
	paused := slices.DeleteFunc(slices.Clone(w.members), func(m *member) bool { return !m.paused() })
	if len(paused) > 0 || slices.ContainsFunc(w.members, func(m *member) bool { return m.Observer }) {
		for _, step := range []func(){w.submitUnsaid, w.flushAll, w.losePatience, w.leaveObservers} {
			step()
			if !w.still() || w.over() {
				return
			}
		}
	}
	w.checkNobodyWaitsNeedlessly(paused)
	stalled := slices.DeleteFunc(paused, func(m *member) bool { return m.resumesAt <= w.ticks })
	if len(stalled) == 0 {
		violated("deadlock among %v", w.members)
	}
	pick(w.dice, stalled...).resumesAt = w.ticks
}

func (w *world) submitUnsaid() {
	for _, m := range w.members {
		if m.stage == running && m.unsaid {
			m.exchange()
		}
	}
}

func (w *world) flushAll() {
	for _, p := range w.processes {
		p.flush()
	}
}

func (w *world) losePatience() {
	for _, p := range w.processes {
		if !p.running() {
			continue
		}
		if held, _ := p.gateway.Held(); held {
			w.reached[heldForPaused]++
			p.gateway.HoldBack(0)
			p.settle()
		}
	}
}

// leaveObservers ends the wait of the processes that are done. An observer that then has nobody left to
// learn of the federation from would wait for ever, and is given up.
func (w *world) leaveObservers() {
	for _, p := range w.processes {
		if p.mayLeave() {
			p.leave()
			return
		}
	}
	if slices.ContainsFunc(w.members, func(m *member) bool { return !m.Observer && (m.stage != gone || m.process.running()) }) {
		return
	}
	for _, p := range w.processes {
		if p.running() && (p.gateway.Schema() == nil || p.gateway.Missing()) {
			p.kill()
		}
	}
}

// cuts returns the checkpoints of a run that may crash.
func (c conditions) cuts() schema.Cuts {
	if c.Crashes == 0 {
		return schema.Cuts{}
	}
	return schema.Cuts{Every: c.CutEvery, Until: 12 * c.CutEvery}
}
