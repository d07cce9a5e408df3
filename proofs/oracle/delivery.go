package oracle

import (
	"slices"

	"github.com/sddm/sddm/internal/script/scenario"
)

// A topic is what can be subscribed to: an attribute on a class, or an interaction class.
type topic struct{ class, attribute, interaction string }

type object struct {
	name                string
	lineage             []scenario.Class // its class, then the ancestors
	attributes          []string         // sorted
	registered, removed int64
	associations        map[string]associationSet // by attribute
	released            release
	updates             []*message // in call order
}

func (o *object) existsAt(t int64) bool { return o.registered <= t && t < o.removed }

// history lists the updates of an attribute that count, by time, round and call.
func (o *object) history(attribute string) []*message {
	var history []*message
	for _, m := range o.updates {
		if _, carried := m.values[attribute]; carried && !m.retracted && o.existsAt(m.stamp) {
			history = append(history, m)
		}
	}
	slices.SortStableFunc(history, func(a, b *message) int { return a.due.compare(b.due) })
	return history
}

// retainedAt gives the values that an enter of some attributes carries at t, and their stamps.
func (o *object) retainedAt(attributes []string, t int64) (map[string]string, map[string]int64) {
	values, stamps := map[string]string{}, map[string]int64{}
	for _, attribute := range attributes {
		retained := slices.ContainsFunc(o.lineage, func(c scenario.Class) bool { return slices.Contains(c.Retained, attribute) })
		for _, m := range o.history(attribute) {
			if retained && m.stamp < t {
				values[attribute], stamps[attribute] = m.values[attribute], m.stamp
			}
		}
	}
	return values, stamps
}

// A message is an update of an object, or else an interaction.
type message struct {
	from      string
	stamp     int64
	due       moment
	values    map[string]string
	retracted bool

	object *object

	interaction string
	regions     []*region
	recipients  []string // nil: everybody
}

// eventsDue lists what f sees at one moment, in the contract's order.
func (w *world) eventsDue(f *federate, at moment) []scenario.Event {
	var leaves, enters, messages []scenario.Event
	t := at.time
	for _, sender := range w.federates {
		if sender == f && !f.options.Self {
			continue
		}
		if f.options.Scope && at.round == 0 {
			for _, o := range sender.objects {
				was, is := f.inScope(o, t-1), f.inScope(o, t)
				e := scenario.Event{Fed: f.name, At: t, From: sender.name, Object: o.name}
				if e.Kind, e.Attributes = scenario.Leave, without(was, is); len(e.Attributes) > 0 {
					leaves = append(leaves, e)
				}
				if e.Kind, e.Attributes = scenario.Enter, without(is, was); len(e.Attributes) > 0 {
					e.Values, e.Stamps = o.retainedAt(e.Attributes, t)
					enters = append(enters, e)
				}
			}
		}
		for _, m := range sender.messages[at] {
			if e, due := f.sees(m); due {
				e.Fed, e.At, e.From = f.name, t, sender.name
				messages = append(messages, e)
			}
		}
	}
	return slices.Concat(leaves, enters, messages)
}

// sees tells whether a message reaches f, and as what.
func (f *federate) sees(m *message) (scenario.Event, bool) {
	if m.retracted || (m.recipients != nil && !slices.Contains(m.recipients, f.name)) {
		return scenario.Event{}, false
	}
	var e scenario.Event
	var takers []subscription
	if o := m.object; o == nil {
		e = scenario.Event{Kind: scenario.Receive, Interaction: m.interaction, Values: m.values}
		for _, class := range f.world.Interactions.Lineage(m.interaction) {
			near := f.overlapping(topic{interaction: class.Name}, m.regions, m.stamp)
			takers = append(takers, taking(near, m, 0)...)
		}
	} else {
		e = scenario.Event{Kind: scenario.Reflect, Object: o.name, Values: map[string]string{}}
		for attribute, value := range m.values {
			number := slices.Index(o.history(attribute), m)
			for _, s := range taking(f.scoping(o, attribute, m.stamp), m, number) {
				e.Values[attribute] = value
				takers = append(takers, s)
			}
		}
	}
	if f.options.Matches {
		e.Regions = regionNames(takers)
	}
	return e, len(takers) > 0
}

// A subscription is one region of a topic at one time.
type subscription struct {
	region *region
	filter *filter
}

// overlapping lists f's subscriptions to a topic that overlap one of some regions at t. No region is the whole space.
func (f *federate) overlapping(to topic, regions []*region, t int64) []subscription {
	var found []subscription
	for _, r := range f.subscriptions[to].at(t) {
		if regionsOverlap([]*region{r}, orWholeSpace(regions), t) {
			found = append(found, subscription{r, f.subscriptions[to][r].at(t)})
		}
	}
	return found
}

// scoping lists the subscriptions that put an attribute in scope for f at t.
func (f *federate) scoping(o *object, attribute string, t int64) []subscription {
	if !o.existsAt(t) {
		return nil
	}
	var found []subscription
	for _, class := range o.lineage {
		found = append(found, f.overlapping(topic{class: class.Name, attribute: attribute}, o.associations[attribute].at(t), t)...)
	}
	return found
}

// inScope lists the attributes of an object that are in scope for f at t.
func (f *federate) inScope(o *object, t int64) []string {
	return slices.DeleteFunc(slices.Clone(o.attributes), func(attribute string) bool { return len(f.scoping(o, attribute, t)) == 0 })
}

// taking keeps the subscriptions that take a message, which has the given number among its attribute's updates.
func taking(subscriptions []subscription, m *message, number int) []subscription {
	return slices.DeleteFunc(subscriptions, func(s subscription) bool { return !s.filter.takes(m, number) })
}

func regionNames(subscriptions []subscription) []string {
	names := []string{}
	for _, s := range subscriptions {
		if s.region != wholeSpace {
			names = append(names, s.region.name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func without(names, excluded []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(excluded, name) })
}
