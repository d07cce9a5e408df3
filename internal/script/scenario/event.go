package scenario

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
)

// An Event is one thing that a federate sees. Its Kind decides which fields are set.
type Event struct {
	Fed  string
	Kind Kind
	At   int64 // all but Error

	From        string
	Object      string            // Reflect, Enter, Leave
	Interaction string            // Receive: the class that it was sent as
	Values      map[string]string // Reflect, Receive; Enter: the retained ones
	Attributes  []string          // Enter, Leave; sorted
	Stamps      map[string]int64  // Enter: of each of Values
	Regions     []string          // Reflect, Receive; sorted, and nil unless the federate asks for matches

	Line    int    // Error: the line of the refused call
	Message string // Error: why it was refused
}

// Kind is the kind of an event, spelled as in the output.
type Kind string

// The events of a run.
const (
	Reflect Kind = "reflect"
	Receive Kind = "receive"
	Enter   Kind = "enter"
	Leave   Kind = "leave"
	Grant   Kind = "grant"
	Joined  Kind = "joined"
	Error   Kind = "error"
)

// MarshalJSON gives the keys that the event's kind has, and no others.
func (e Event) MarshalJSON() ([]byte, error) {
	f := fields{{"fed", e.Fed}}
	f.addIf(e.Kind != Error, "at", e.At)
	f.add("event", e.Kind)
	f.addName("from", e.From)
	f.addName("object", e.Object)
	f.addName("interaction", e.Interaction)
	f.addIf(e.Kind == Reflect || e.Kind == Receive, "values", valuesOrEmpty(e.Values))
	f.addIf(e.Kind == Enter || e.Kind == Leave, "attributes", listOrEmpty(e.Attributes))
	if e.Kind == Enter && len(e.Values) > 0 {
		f.add("values", e.Values)
		f.add("stamps", e.Stamps)
	}
	f.addIf(e.Regions != nil, "regions", e.Regions)
	f.addIf(e.Kind == Error, "line", e.Line)
	f.addName("message", e.Message)
	return f.MarshalJSON()
}

// String is the event's line of output, without the line end.
func (e Event) String() string {
	var b strings.Builder
	_ = writeLine(&b, e) // strings and whole numbers always encode
	return strings.TrimSuffix(b.String(), "\n")
}

// WriteEvents prints one JSON object per line.
func WriteEvents(w io.Writer, events []Event) error {
	b := bufio.NewWriter(w)
	for _, e := range events {
		if err := writeLine(b, e); err != nil {
			return err
		}
	}
	return b.Flush()
}

// ReadEvents reads what [WriteEvents] prints. It skips keys that it does not know.
func ReadEvents(r io.Reader) ([]Event, error) {
	lines, err := newLines(r)
	if err != nil {
		return nil, err
	}
	var events []Event
	for {
		e, err := parseNext(lines, parseEvent)
		if errors.Is(err, io.EOF) {
			return events, nil
		}
		if err != nil {
			return nil, err
		}
		events = append(events, e)
	}
}

func parseEvent(line []byte) (Event, error) {
	o := parseObject(line)
	e := Event{Fed: required(o, "fed", name), Kind: Kind(required(o, "event", name))}
	switch e.Kind {
	case Error:
		e.Line = int(required(o, "line", wholeNumber))
		e.Message = optional(o, "message", text)
		return e, o.err
	case Reflect:
		e.From, e.Object = required(o, "from", name), required(o, "object", name)
		e.Values = required(o, "values", parseValues)
		e.Regions = optional(o, "regions", nameList)
	case Receive:
		e.From, e.Interaction = required(o, "from", name), required(o, "interaction", name)
		e.Values = required(o, "values", parseValues)
		e.Regions = optional(o, "regions", nameList)
	case Enter, Leave:
		e.From, e.Object = required(o, "from", name), required(o, "object", name)
		e.Attributes = required(o, "attributes", list(name))
		e.Values, e.Stamps = optional(o, "values", parseValues), optional(o, "stamps", byName(wholeNumber))
	case Grant, Joined:
	default:
		o.fail(fmt.Errorf("unknown event %q", e.Kind))
	}
	e.At = required(o, "at", wholeNumber)
	return e, o.err
}

// Starts returns the start time that each joiner reports among the events.
func Starts(events []Event) map[string]int64 {
	starts := map[string]int64{}
	for _, e := range events {
		if e.Kind == Joined {
			starts[e.Fed] = e.At
		}
	}
	return starts
}

// Compare returns nil if the two runs gave the same events in the same order,
// and otherwise describes the first difference. The wording of errors does not count.
func Compare(want, got []Event) error {
	for i := range max(len(want), len(got)) {
		if i >= len(want) || i >= len(got) || !want[i].same(got[i]) {
			return fmt.Errorf("event %d differs:\n  want %s\n  got  %s", i+1, describe(want, i), describe(got, i))
		}
	}
	return nil
}

func describe(events []Event, i int) string {
	if i >= len(events) {
		return "no more events"
	}
	return events[i].String()
}

func (e Event) same(other Event) bool {
	return e.Fed == other.Fed && e.Kind == other.Kind && e.At == other.At && e.Line == other.Line &&
		e.From == other.From && e.Object == other.Object && e.Interaction == other.Interaction &&
		maps.Equal(e.Values, other.Values) && slices.Equal(e.Attributes, other.Attributes) && maps.Equal(e.Stamps, other.Stamps) &&
		slices.Equal(e.Regions, other.Regions) && (e.Regions == nil) == (other.Regions == nil)
}
