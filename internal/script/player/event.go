package player

import (
	"slices"

	"github.com/sddm/sddm/internal/script/scenario"
)

// An Event is a reflect, receive, enter or leave, as a federate gives it.
type Event[SubscriptionRegion any] struct {
	Kind                scenario.Kind
	At                  int64
	From, Class, Object string
	Values              []Value              // in name order; of an enter or leave, its attributes
	Stamps              map[string]int64     // of an enter: those Values that are retained ones
	Regions             []SubscriptionRegion // those that took a message
}

// Refusal returns the event that reports a refused call.
func Refusal(c *scenario.Call, reason error) scenario.Event {
	return scenario.Event{Fed: c.Fed, Kind: scenario.Error, Line: c.Line, Message: reason.Error()}
}

// Transcribe returns an event as a script prints it. It keeps none of its storage.
func (p *Player[U, S, O, M]) Transcribe(e Event[S]) scenario.Event {
	seen := scenario.Event{Fed: p.member.Name, Kind: e.Kind, At: e.At, From: e.From, Object: e.Object, Values: map[string]string{}}
	if e.Kind == scenario.Enter || e.Kind == scenario.Leave {
		seen.Stamps = map[string]int64{}
		for _, v := range e.Values {
			seen.Attributes = append(seen.Attributes, v.Name)
			if stamp, retained := e.Stamps[v.Name]; retained {
				seen.Values[v.Name], seen.Stamps[v.Name] = string(v.Data), stamp
			}
		}
		return seen
	}
	for _, v := range e.Values {
		seen.Values[v.Name] = string(v.Data)
	}
	if e.Kind == scenario.Receive {
		seen.Interaction = e.Class
	}
	if p.member.Matches {
		seen.Regions = []string{}
	}
	for _, r := range e.Regions {
		seen.Regions = append(seen.Regions, p.regionNames[r])
	}
	slices.Sort(seen.Regions)
	return seen
}
