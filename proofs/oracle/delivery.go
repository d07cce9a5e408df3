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
	associations        map[string]regionSet // by attribute
}

// A message is an update of an object, or else an interaction.
type message struct {
	stamp     int64
	values    map[string]string
	retracted bool

	object *object

	interaction string
	regions     []*region
}

// eventsDue lists what f sees at one moment, in the contract's order.
func (w *world) eventsDue(f *federate, at moment) []scenario.Event {
	var leaves, enters, messages []scenario.Event
	t := at.time
	for _, sender := range w.federates {
		if sender == f {
			continue
		}
		if f.wantsScope && at.round == 0 {
			for _, o := range sender.objects {
				was, is := f.inScope(o, t-1), f.inScope(o, t)
				e := scenario.Event{Fed: f.name, At: t, From: sender.name, Object: o.name}
				if e.Kind, e.Attributes = scenario.Leave, without(was, is); len(e.Attributes) > 0 {
					leaves = append(leaves, e)
				}
				if e.Kind, e.Attributes = scenario.Enter, without(is, was); len(e.Attributes) > 0 {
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

// sees tells whether another federate's message reaches f, and as what.
func (f *federate) sees(m *message) (scenario.Event, bool) {
	if m.retracted {
		return scenario.Event{}, false
	}
	if m.object == nil {
		var subscribed []*region
		for _, class := range f.world.Interactions.Lineage(m.interaction) {
			subscribed = append(subscribed, f.subscriptions[topic{interaction: class.Name}].at(m.stamp)...)
		}
		e := scenario.Event{Kind: scenario.Receive, Interaction: m.interaction, Values: m.values}
		return e, regionsOverlap(subscribed, orWholeSpace(m.regions), m.stamp)
	}
	values := map[string]string{}
	for _, attribute := range f.inScope(m.object, m.stamp) {
		if value, sent := m.values[attribute]; sent {
			values[attribute] = value
		}
	}
	return scenario.Event{Kind: scenario.Reflect, Object: m.object.name, Values: values}, len(values) > 0
}

// inScope lists the attributes of another federate's object that are in scope for f at t.
func (f *federate) inScope(o *object, t int64) []string {
	if t < o.registered || t >= o.removed {
		return nil
	}
	var attributes []string
	for _, attribute := range o.attributes {
		var subscribed []*region
		for _, class := range o.lineage {
			subscribed = append(subscribed, f.subscriptions[topic{class: class.Name, attribute: attribute}].at(t)...)
		}
		if regionsOverlap(subscribed, orWholeSpace(o.associations[attribute].at(t)), t) {
			attributes = append(attributes, attribute)
		}
	}
	return attributes
}

func without(names, excluded []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(excluded, name) })
}
