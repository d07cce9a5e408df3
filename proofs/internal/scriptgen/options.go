package scriptgen

import (
	"math"
	"slices"

	"github.com/sddm/sddm/internal/script/scenario"
)

// Options is a set of the contract's options.
type Options uint

// The options that a script may use.
const (
	Retained Options = 1 << iota
	Self
	Matches
	Observer
	Recipients
	Every
	Where
	Release
	Join // an open federation, mostly with undeclared federates

	All = Join<<1 - 1
)

// sometimes draws nothing for an option that is not in the set, so that a seed's script without options stays the same.
func (d dice) sometimes(options, option Options, percent int) bool {
	return options&option != 0 && d.chance(percent)
}

func (a *author) uses(option Options, percent int) bool {
	return a.sometimes(a.options, option, percent)
}

// narrow drops some options, since an engine takes other paths where one is unused.
func (d dice) narrow(options Options) (kept Options) {
	for option := Options(1); option < All; option <<= 1 {
		if d.sometimes(options, option, 70) {
			kept |= option
		}
	}
	return kept
}

func (d dice) declareOptions(f *scenario.Federation, options Options) {
	for i, class := range f.Classes {
		if d.sometimes(options, Retained, 50) {
			f.Classes[i].Retained = d.some(f.Classes.Members(class.Name))
		}
	}
	for i := range f.Federates {
		d.federateOptions(&f.Federates[i], options)
	}
	f.Open = d.sometimes(options, Join, 60)
}

func (d dice) federateOptions(f *scenario.Federate, options Options) {
	f.Self = d.sometimes(options, Self, 45)
	f.Matches = d.sometimes(options, Matches, 50)
	f.Observer = d.sometimes(options, Observer, 20)
}

// joinerNames sort before, among and after the declared ones.
var joinerNames = []string{"Able", "f1", "ü"}

func (d dice) joiners(options Options) []scenario.Federate {
	var joiners []scenario.Federate
	for _, name := range d.shuffled(slices.Clone(joinerNames))[:pick(d, 0, 1, 1, 1, 2, 2, 3)] {
		f := scenario.Federate{Name: name, Scope: d.chance(50), Lookahead: pick[int64](d, 0, 0, 0, 1, 2, 5)}
		d.federateOptions(&f, options)
		joiners = append(joiners, f)
	}
	return joiners
}

// writeJoiner is write for a federate whose start nobody knows yet, so its stamps are relative.
func (a *author) writeJoiner(f scenario.Federate, epoch int64) []scenario.Call {
	join := scenario.Call{Fed: f.Name, Op: scenario.Join, Joiner: f}
	f.Start = 1
	a.clock = newClock(f)
	a.clock.exact = false
	calls := append([]scenario.Call{join}, a.write(epoch)...)
	if a.chance(a.blunders) {
		calls = slices.Insert(calls, 1+a.IntN(len(calls)), join)
	}
	return calls
}

// rule is the op whose rules a call follows: releasing a region is a change to it.
func (a *author) rule(c scenario.Call) scenario.Op {
	if c.Op == scenario.Release && slices.Contains(a.regions[scenario.SubscriptionRegion], c.Region) {
		return scenario.SubscriptionRegion
	}
	return c.Op
}

func observerMay(op scenario.Op) bool {
	return slices.Contains([]scenario.Op{
		scenario.Subscribe, scenario.Unsubscribe, scenario.SubscriptionRegion, scenario.SetLookahead, scenario.Advance, scenario.Next,
	}, op)
}

var (
	// expressions each take some messages and not others. Several fail on some.
	expressions = []string{
		"time % 2 == 0", "time % 3 != 1", "'fuel' in values", "size(values.pos) % 2 == 0", "double(string(values.pos)) > 12.5",
		"from != 'f2' && class != 'Tank'", "object.endsWith('9') || class == 'Fire'", "object == ''", "size(values) > 1",
		"values.exists(name, floats(values[name])[0] > 1.0)", "values.all(name, string(values[name]).matches('^[a-f]'))", "true", "false",
	}
	badExpressions = []string{"time >", "time + 1", "values.pos", "dyn(true)", "colour == 'red'", "values.pos == 'text'", ""}

	// filterFodder has numbers as text, and as one float64 that is great or small.
	filterFodder = []string{"3", "20", "12.5", "greatest", "1 small "}
)

func (a *author) filtered(c scenario.Call) scenario.Call {
	if c.Interaction == "" && a.uses(Every, 35) {
		c.Every = new(pick[int64](a.dice, 1, 2, 2, 2, 3, 4, math.MaxInt64))
	}
	if a.uses(Where, 35) {
		c.Where = new(pick(a.dice, expressions...))
	}
	return c
}

// recipients may be empty, repeat a name, or name the sender. In an open federation it may name one who never joins.
func (a *author) recipients() []string {
	var names []string
	for _, f := range a.federation.Federates {
		names = append(names, f.Name)
	}
	if a.federation.Open {
		names = append(names, joinerNames...)
	}
	chosen := []string{}
	for range pick(a.dice, 0, 1, 1, 2, 2, 3, 5) {
		chosen = append(chosen, pick(a.dice, names...))
	}
	return chosen
}

func (a *author) optionFaults(c *scenario.Call) (faults []func()) {
	add := func(option Options, applies bool, fault func()) {
		if applies && a.options&option != 0 {
			faults = append(faults, fault)
		}
	}
	add(Every, c.Op == scenario.Subscribe, func() { c.Every = new(pick[int64](a.dice, 0, -1, math.MinInt64)) })
	add(Every, c.Op == scenario.Subscribe && c.Interaction != "", func() { c.Every = new(int64(2)) })
	add(Where, c.Op == scenario.Subscribe, func() { c.Where = new(pick(a.dice, badExpressions...)) })
	add(Recipients, c.Op == scenario.Send, func() { c.Recipients = append(c.Recipients, "nobody") })
	return faults
}
