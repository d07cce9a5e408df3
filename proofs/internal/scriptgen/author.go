package scriptgen

import (
	"fmt"
	"slices"

	"github.com/sddm/sddm/internal/script/scenario"
)

// An author writes the calls of one federate.
type author struct {
	dice
	federation *scenario.Federation
	name       string
	clock      clock
	sameTime   bool // whether it dwells on instants, to exchange messages in rounds
	options    Options
	observer   bool

	// Its habits, in percent.
	usesNext, usesAvailable, blunders int

	calls    []scenario.Call
	made     map[scenario.Op][]scenario.Call // those meant to be legal
	regions  map[scenario.Op][]string        // by the op that made them, and not released
	objects  []scenario.Call                 // the registrations of those not released
	released []releasedThing
	pending  []pendingMessage
}

// A pendingMessage has an id and has not been retracted.
type pendingMessage struct {
	id   string
	lead int64 // at most its stamp - now
}

func newAuthor(d dice, federation *scenario.Federation, f scenario.Federate, sameTime bool, options Options) *author {
	return &author{
		dice: d, federation: federation, name: f.Name, clock: newClock(f), sameTime: sameTime, options: options, observer: f.Observer,
		usesNext: pick(d, 0, 40, 90), usesAvailable: pick(d, 0, 50, 90), blunders: pick(d, 0, 4, 12),
		made: map[scenario.Op][]scenario.Call{}, regions: map[scenario.Op][]string{},
	}
}

var (
	opening = []scenario.Op{
		scenario.UpdateRegion, scenario.UpdateRegion, scenario.SubscriptionRegion, scenario.SubscriptionRegion,
		scenario.Register, scenario.Register, scenario.Associate, scenario.Associate,
		scenario.Subscribe, scenario.Subscribe, scenario.Subscribe, scenario.Subscribe,
	}
	// repertoire repeats each op by its weight. Advance stands for both requests.
	repertoire = slices.Concat(
		slices.Repeat([]scenario.Op{scenario.Advance, scenario.Update}, 8),
		slices.Repeat([]scenario.Op{scenario.Send, scenario.UpdateRegion, scenario.SubscriptionRegion}, 4),
		slices.Repeat([]scenario.Op{scenario.Subscribe, scenario.Retract}, 2),
		[]scenario.Op{scenario.Unsubscribe, scenario.Register, scenario.Remove, scenario.Associate, scenario.Unassociate, scenario.SetLookahead},
	)
)

// write returns all the federate's calls. Some federates make few, and so resign early.
func (a *author) write(epoch int64) []scenario.Call {
	if a.chance(3) {
		return nil
	}
	if a.chance(95) {
		for _, op := range opening {
			a.try(op, pick[int64](a.dice, 0, 0, 0, 0, 0, 2))
		}
	}
	if a.clock.now < epoch {
		a.accept(scenario.Call{Fed: a.name, Op: scenario.Advance, Stamp: scenario.At(epoch), Available: a.sameTime}, epoch-a.clock.now)
	}
	for range pick(a.dice, 4, 20, 40, 40, 60, 80) {
		a.try(pick(a.dice, repertoire...), pick[int64](a.dice, 0, 0, 0, 0, 1, 1, 2, 3, 5, 9))
		if a.uses(Release, 8) {
			a.try(scenario.Release, pick[int64](a.dice, 0, 0, 1, 3, 9))
		}
		if a.uses(Release, 8) {
			a.reuse()
		}
	}
	if a.chance(70) { // stay to hear the others out
		for range pick(a.dice, 1, 1, 4) {
			a.try(scenario.Advance, pick(a.dice, 20, 60, scenario.MaxTime))
		}
	}
	return a.calls
}

// try adds a call stamped some ticks past its earliest legal stamp, unless it has nothing to work on.
func (a *author) try(op scenario.Op, delay int64) {
	c, possible := a.compose(op)
	if !possible {
		return
	}
	c.Fed = a.name
	rule := a.rule(c)
	if a.sameTime && a.chance(75) {
		delay = 0
	}
	ticks := min(a.clock.lead(rule), scenario.MaxTime-delay) + delay
	if op != scenario.Retract && op != scenario.SetLookahead {
		c.Stamp = a.stamp(ticks)
	}
	if a.observer && !observerMay(rule) {
		if a.chance(a.blunders) {
			a.calls = append(a.calls, c)
		}
		return
	}
	if a.chance(a.blunders) {
		a.spoil(&c)
		a.calls = append(a.calls, c)
		return
	}
	a.accept(c, ticks)
}

func (a *author) stamp(ticks int64) scenario.Stamp {
	if a.clock.exact && a.chance(50) {
		return scenario.At(scenario.After(ticks).Time(a.clock.now))
	}
	return scenario.After(ticks)
}

// compose fills in all of a legal call but its caller and stamp.
func (a *author) compose(op scenario.Op) (c scenario.Call, possible bool) {
	c.Op = op
	switch op {
	case scenario.UpdateRegion, scenario.SubscriptionRegion:
		c.Region = fmt.Sprint(string(op[:1]), len(a.regions[op])+a.releasedRegions(op))
		if len(a.regions[op]) >= 2 && a.chance(90) {
			c.Region = a.region(op)
		}
		c.Extents = a.extents(a.federation.Dimensions)
	case scenario.Subscribe:
		return a.filtered(a.subscription()), true
	case scenario.Unsubscribe:
		return a.undo(a.subscription(), scenario.Subscribe, op), true
	case scenario.Register:
		// Names fall, so that their order is not that of registration. Other federates use them too.
		c.Object = fmt.Sprint("o", 99-len(a.made[op]))
		c.Class = pick(a.dice, a.federation.Classes...).Name
	case scenario.Remove, scenario.Associate, scenario.Unassociate, scenario.Update:
		return a.objectCall(op)
	case scenario.Release:
		return a.release()
	case scenario.Send:
		c.Interaction = pick(a.dice, a.federation.Interactions...).Name
		c.Values, c.ID = a.message(a.federation.Interactions.Members(c.Interaction))
		if a.chance(60) {
			c.Regions = a.some(a.regions[scenario.UpdateRegion])
		}
		if a.uses(Recipients, 40) {
			c.Recipients = a.recipients()
		}
	case scenario.Retract:
		inTime := slices.DeleteFunc(slices.Clone(a.pending), func(m pendingMessage) bool { return m.lead < a.clock.lead(op) })
		if len(inTime) == 0 {
			return c, false
		}
		c.ID = pick(a.dice, inTime...).id
	case scenario.SetLookahead:
		c.Lookahead = pick[int64](a.dice, 0, 0, 0, 1, 2, 4, 12)
		if a.chance(2) {
			c.Lookahead = scenario.MaxTime
		}
		return c, !a.sameTime || a.chance(25)
	case scenario.Advance:
		if a.chance(a.usesNext) {
			c.Op = scenario.Next
		}
		c.Available = a.chance(a.usesAvailable) || (a.sameTime && a.chance(90))
	}
	return c, true
}

func (a *author) subscription() scenario.Call {
	c := scenario.Call{Op: scenario.Subscribe}
	if a.chance(35) {
		c.Interaction = pick(a.dice, "Fire", "Fire", "Shell", "Radio")
	} else {
		c.Class = pick(a.dice, "Vehicle", "Vehicle", "Tank", "Tank", "Scout", "Radio")
		c.Attributes = a.some(a.federation.Classes.Members(c.Class))
	}
	if a.chance(80) {
		c.Region = a.region(scenario.SubscriptionRegion)
	}
	return c
}

func (a *author) objectCall(op scenario.Op) (c scenario.Call, possible bool) {
	if len(a.objects) == 0 {
		return c, false
	}
	registration := pick(a.dice, a.objects...)
	attributes := a.federation.Classes.Members(registration.Class)
	c = scenario.Call{Op: op, Object: registration.Object}
	switch op {
	case scenario.Remove:
		return c, a.chance(50)
	case scenario.Update:
		c.Values, c.ID = a.message(attributes)
		return c, true
	}
	c.Attributes, c.Region = a.some(attributes), a.region(scenario.UpdateRegion)
	if op == scenario.Unassociate {
		c = a.undo(c, scenario.Associate, op)
	}
	return c, c.Region != ""
}

// undo mostly reverses an earlier call, and otherwise one that was never made.
func (a *author) undo(c scenario.Call, done, undone scenario.Op) scenario.Call {
	if len(a.made[done]) > 0 && a.chance(85) {
		c = pick(a.dice, a.made[done]...)
		c.Attributes = a.some(c.Attributes)
	}
	c.Op, c.Every, c.Where = undone, nil, nil
	return c
}

// message gives values that no other message has, and often an id.
func (a *author) message(members []string) (values map[string]string, id string) {
	values = map[string]string{}
	for _, member := range a.some(members) {
		values[member] = fmt.Sprint(a.name, ".", len(a.calls), ".", member)
		if a.chance(3) {
			values[member] = ""
		}
		if a.uses(Where, 40) {
			values[member] = pick(a.dice, filterFodder...)
		}
	}
	if a.chance(60) {
		id = fmt.Sprint("m", len(a.made[scenario.Update])+len(a.made[scenario.Send]))
	}
	return values, id
}

// region names one of the regions made by the given op, or is empty if there is none.
func (a *author) region(kind scenario.Op) string {
	if len(a.regions[kind]) == 0 {
		return ""
	}
	return pick(a.dice, a.regions[kind]...)
}

// accept adds a call that is meant to be legal, and remembers what it did.
func (a *author) accept(c scenario.Call, ticks int64) {
	a.calls = append(a.calls, c)
	a.made[c.Op] = append(a.made[c.Op], c)
	switch c.Op {
	case scenario.UpdateRegion, scenario.SubscriptionRegion:
		if !slices.Contains(a.regions[c.Op], c.Region) {
			a.regions[c.Op] = append(a.regions[c.Op], c.Region)
		}
	case scenario.Register:
		a.objects = append(a.objects, c)
	case scenario.Release:
		a.noteRelease(c, ticks)
	case scenario.Update, scenario.Send:
		if c.ID != "" {
			a.pending = append(a.pending, pendingMessage{c.ID, ticks})
		}
	case scenario.Retract:
		a.pending = slices.DeleteFunc(a.pending, func(m pendingMessage) bool { return m.id == c.ID })
	case scenario.SetLookahead:
		a.clock.setLookahead(c.Lookahead)
	case scenario.Advance, scenario.Next:
		a.clock.request(c, ticks)
		for i, m := range a.pending {
			a.pending[i].lead = max(m.lead-ticks, -1)
		}
		if c.Op == scenario.Advance {
			for i, r := range a.released {
				a.released[i].ahead = max(r.ahead-ticks, 0)
			}
		}
	}
}
