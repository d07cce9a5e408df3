package player

import (
	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/internal/script/scenario"
)

// Refusal returns the event that reports a refused call.
func Refusal(c *scenario.Call, reason error) scenario.Event {
	return scenario.Event{Fed: c.Fed, Kind: scenario.Error, Line: c.Line, Message: reason.Error()}
}

// Transcribe returns a federate's event as a script prints it. It keeps none of its storage.
func Transcribe(federate string, e fdk.Event) scenario.Event {
	seen := scenario.Event{Fed: federate, Kind: scenario.Kind(e.Kind.String()), At: int64(e.At), From: e.From, Object: e.Object}
	if e.Kind == fdk.Enter || e.Kind == fdk.Leave {
		for _, v := range e.Values {
			seen.Attributes = append(seen.Attributes, v.Name)
		}
		return seen
	}
	seen.Values = map[string]string{}
	for _, v := range e.Values {
		seen.Values[v.Name] = v.Text()
	}
	if e.Kind == fdk.Receive {
		seen.Interaction = e.Class
	}
	return seen
}
