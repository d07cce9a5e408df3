package simulator

import (
	"fmt"

	"github.com/sddm/sddm/internal/script/scenario"
	"github.com/sddm/sddm/proofs/internal/scriptgen"
)

// scriptFor mostly gives scriptgen's scripts, which use the whole contract. The others go where
// those seldom do.
func scriptFor(seed uint64) *scenario.Script {
	d := newDice(seed, scriptStream)
	switch {
	case seed%2000 == 1999:
		return d.swarm(65+d.IntN(8), 1, 2)
	case seed%50 == 49:
		return d.swarm(2+d.IntN(3), 10+d.IntN(15), 6)
	case seed%25 == 24:
		return d.backlog()
	case seed%4 == 1:
		return d.relay()
	case seed%4 == 2:
		return scriptgen.WithOptions(seed)
	case seed%4 == 3:
		return scriptgen.With(seed, scriptgen.Options(d.Uint64())&scriptgen.All)
	}
	return scriptgen.FromSeed(seed)
}

// A writer adds one federate's calls to a script.
type writer struct {
	dice
	scenario.Federate
	script *scenario.Script
}

func (w *writer) add(after int64, c scenario.Call) {
	c.Fed, c.Stamp, c.Line = w.Name, scenario.After(after), len(w.script.Calls)+2
	w.script.Calls = append(w.script.Calls, c)
}

// ahead returns a distance from now that is legal for any call, while the lookahead has not been lowered.
func (w *writer) ahead() int64 { return max(w.Lookahead, 1) + pick[int64](w.dice, 0, 0, 1, 2, 5) }

func (w *writer) value(name string) map[string]string {
	return map[string]string{name: fmt.Sprint(len(w.script.Calls))}
}

func (d dice) write(federates int, lookaheads []int64, scopePercent int, part func(*writer)) *scenario.Script {
	s := &scenario.Script{Federation: scenario.Federation{
		Dimensions:   []scenario.Dimension{{Name: "x", Hi: 100}, {Name: "y", Hi: 100}},
		Classes:      scenario.Hierarchy{{Name: "Thing", Members: []string{"pos", "mood"}}},
		Interactions: scenario.Hierarchy{{Name: "Ping", Members: []string{"n"}}, {Name: "Pong", Members: []string{"n"}}},
	}}
	for i, name := range numbered("f", federates) {
		f := scenario.Federate{Name: name, Lookahead: pick(d, lookaheads...), Scope: d.chance(scopePercent)}
		if i > 0 && d.chance(15) {
			f.Start = 1 + d.Int64N(10)
		}
		s.Federation.Federates = append(s.Federation.Federates, f)
		part(&writer{d, f, s})
	}
	return s
}

// relay is all time and no space. Its federates wait in next for far limits, so that nearly every
// grant rests on a forecast. They wake each other in chains, some by messages and some by objects
// that enter and leave, while subscriptions come and go.
func (d dice) relay() *scenario.Script {
	lookaheads := pick(d, []int64{0}, []int64{0, 0, 1, 3}, []int64{1, 2, 8})
	return d.write(2+d.IntN(4), lookaheads, pick(d, 0, 30, 100), func(w *writer) {
		available, fickle, talkative, steps := pick(d, 0, 50, 100), pick(d, 0, 30, 70), pick(d, 0, 50, 60), pick(d, 15, 15, 70)
		for range 2 {
			w.add(min(w.Start, 1), w.relayTopic(scenario.Subscribe))
		}
		for round := range 2 + d.IntN(10) {
			for d.chance(talkative) {
				send := scenario.Call{Op: scenario.Send, Interaction: pick(d, "Ping", "Pong"), Values: w.value("n")}
				w.add(pick(d, w.Lookahead, w.ahead()), send)
			}
			if d.chance(30) {
				w.add(w.ahead(), scenario.Call{Op: scenario.Register, Class: "Thing", Object: fmt.Sprint(round)})
				w.add(w.ahead()+d.Int64N(20), scenario.Call{Op: scenario.Remove, Object: fmt.Sprint(round)})
			}
			for d.chance(fickle) {
				w.add(pick[int64](d, 1, 1, 2, 4), w.relayTopic(pick(d, scenario.Subscribe, scenario.Unsubscribe)))
			}
			if d.chance(10) {
				w.Lookahead = pick(d, lookaheads...)
				w.add(0, scenario.Call{Op: scenario.SetLookahead, Lookahead: w.Lookahead})
			}
			if d.chance(steps) {
				w.add(pick[int64](d, 0, 1, 3, 12), scenario.Call{Op: scenario.Advance, Available: d.chance(available)})
			} else {
				w.add(pick[int64](d, 3, 30, 1e9), scenario.Call{Op: scenario.Next, Available: d.chance(available)})
			}
		}
	})
}

func (d dice) relayTopic(op scenario.Op) scenario.Call {
	return pick(d, scenario.Call{Op: op, Interaction: "Ping"}, scenario.Call{Op: op, Interaction: "Pong"},
		scenario.Call{Op: op, Class: "Thing", Attributes: []string{"pos"}})
}

// backlog has publishers that schedule many messages ahead, and subscribers that come and go, with ever new
// filters, and schedule many changes. It is for what only a long log or queue brings out: reviews that are
// deferred, changes that wait to be announced, and listeners that retire.
func (d dice) backlog() *scenario.Script {
	box := func() []scenario.Extent {
		x := float64(20 * d.IntN(4))
		return []scenario.Extent{{{Dimension: "x", Lo: x, Hi: x + pick(d, 1.0, 15, 30)}}}
	}
	return d.write(2+d.IntN(2), []int64{0, 1, 100}, 20, func(w *writer) {
		first := max(w.Lookahead, 1) * min(w.Start, 1)
		w.add(first, scenario.Call{Op: scenario.UpdateRegion, Region: "here", Extents: box()})
		w.add(first, scenario.Call{Op: scenario.Register, Class: "Thing", Object: "it"})
		w.add(first, scenario.Call{Op: scenario.Associate, Object: "it", Region: "here", Attributes: []string{"pos"}})
		for tick := range pick[int64](d, 0, 40, 40) {
			w.add(first+tick, scenario.Call{Op: scenario.Update, Object: "it", Values: w.value("pos")})
		}
		change := func(after int64) {
			every := 1 + d.Int64N(12)
			w.add(after, pick(d,
				scenario.Call{Op: scenario.SubscriptionRegion, Region: "sees", Extents: box()},
				scenario.Call{Op: scenario.Subscribe, Class: "Thing", Region: "sees", Attributes: []string{"pos"}, Every: &every},
			))
		}
		w.add(1, scenario.Call{Op: scenario.SubscriptionRegion, Region: "sees", Extents: box()})
		for range pick(d, 0, 0, 0, 300) {
			change(1 + d.Int64N(60))
		}
		for range pick(d, 1, 30) {
			change(pick[int64](d, 1, 1, 3))
			w.add(pick[int64](d, 0, 1, 1, 5), scenario.Call{Op: pick(d, scenario.Advance, scenario.Next)})
		}
		w.add(60, scenario.Call{Op: scenario.Next})
	})
}

// swarm has things that move, each with an update and a subscription region. It is for what only
// numbers bring out: hashed indexes, sweeps of the grid, and sets with members beyond 63.
func (d dice) swarm(federates, things, rounds int) *scenario.Script {
	sides := pick(d, []float64{10}, []float64{0, 12}, []float64{0, 0.01, 1, 7, 9, 12, 15, 60, 1e9})
	both := []string{"pos", "mood"}
	return d.write(federates, []int64{0, 1, 4, 10}, 25, func(w *writer) {
		move := func(op scenario.Op, region string, after int64) {
			x, y, side := float64(d.IntN(220)-10)/2, float64(d.IntN(220)-10)/2, pick(d, sides...)
			box := scenario.Extent{{Dimension: "x", Lo: x, Hi: x + side}, {Dimension: "y", Lo: y, Hi: y + side}}
			w.add(after, scenario.Call{Op: op, Region: region, Extents: []scenario.Extent{box}})
		}
		names, first := numbered("o", things), max(w.Lookahead, 1)*min(w.Start, 1)
		for _, name := range names {
			move(scenario.UpdateRegion, name, first)
			move(scenario.SubscriptionRegion, name+" sees", first)
			w.add(first, scenario.Call{Op: scenario.Register, Class: "Thing", Object: name})
			w.add(first, scenario.Call{Op: scenario.Associate, Object: name, Region: name, Attributes: both})
			w.add(first, scenario.Call{Op: scenario.Subscribe, Class: "Thing", Region: name + " sees", Attributes: both[:1+d.IntN(2)]})
		}
		for range rounds {
			for _, name := range names {
				if d.chance(50) {
					move(scenario.UpdateRegion, name, w.ahead())
				}
				if d.chance(50) {
					move(scenario.SubscriptionRegion, name+" sees", 1+d.Int64N(4))
				}
				w.add(w.ahead(), scenario.Call{Op: scenario.Update, Object: name, Values: w.value(pick(d, both...))})
			}
			w.add(1+d.Int64N(4), scenario.Call{Op: pick(d, scenario.Advance, scenario.Next)})
		}
		w.add(20, scenario.Call{Op: scenario.Advance})
	})
}

func numbered(prefix string, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprint(prefix, i)
	}
	return names
}
