package fdk

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"strconv"

	"github.com/sddm/sddm/internal/engine/core"
)

// An EventKind says what has happened. Later versions may add kinds that a federate asks for.
type EventKind uint8

// The kinds of event.
const (
	Reflect = EventKind(core.Reflect) // an object's attributes were updated
	Receive = EventKind(core.Receive) // an interaction was sent
	Enter   = EventKind(core.Enter)   // attributes came into scope
	Leave   = EventKind(core.Leave)   // attributes went out of scope
)

func (k EventKind) String() string {
	if names := [...]string{Reflect: "reflect", Receive: "receive", Enter: "enter", Leave: "leave"}; k > 0 && int(k) < len(names) {
		return names[k]
	}
	return "kind " + strconv.Itoa(int(k))
}

// An Event is something that a federate sees.
//
// Events come by time and round; then Leave, Enter and messages; then by the sender's name; then in
// the order of the sender's calls.
type Event struct {
	Kind   EventKind
	At     Time
	From   string // the federate that sent it or owns the object
	Class  string // as registered or sent, which may be a subclass of the one subscribed to
	Object string // empty for an interaction
	// Values is in name order. For Enter and Leave it names the attributes, and has no data but
	// an Enter's retained values.
	Values []Value

	more *eventExtras // nil for most; never changed once the event is complete
}

type eventExtras struct {
	regions []*SubscriptionRegion
	stamps  []stampedName
}

type stampedName struct {
	name string
	at   Time
}

// Regions returns the subscription regions that took a [Reflect] or [Receive], in the order made, if the
// federate is declared with Matches. The whole space is not among them.
func (e Event) Regions() []*SubscriptionRegion {
	if e.more == nil {
		return nil
	}
	return e.more.regions
}

// Stamp returns, for a retained attribute of an [Enter], the time of the update that its value is from. It
// reports false if there has been none, or the attribute is not retained.
func (e Event) Stamp(name string) (at Time, retained bool) {
	for i := 0; e.more != nil && i < len(e.more.stamps); i++ {
		if e.more.stamps[i].name == name {
			return e.more.stamps[i].at, true
		}
	}
	return 0, false
}

// Value returns the value of that name, or the zero Value if the event has none.
func (e Event) Value(name string) Value {
	for _, v := range e.Values {
		if v.Name == name {
			return v
		}
	}
	return Value{}
}

// Clone returns a copy that outlasts the next request for time.
func (e Event) Clone() Event {
	e.Values = slices.Clone(e.Values)
	for i := range e.Values {
		e.Values[i].Data = bytes.Clone(e.Values[i].Data)
	}
	return e
}

// A Value is the data of one attribute or parameter.
type Value struct {
	Name string
	Data []byte
}

// Text returns a value that holds text.
func Text(name, text string) Value { return Value{name, []byte(text)} }

// Text returns the data as text.
func (v Value) Text() string { return string(v.Data) }

// Floats returns a value that holds numbers, each in eight bytes, little-endian.
func Floats(name string, numbers ...float64) Value {
	data := make([]byte, 0, 8*len(numbers))
	for _, x := range numbers {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
	}
	return Value{name, data}
}

// Floats returns the numbers in a value that [Floats] made, or nil if its length shows that it is none.
func (v Value) Floats() []float64 {
	if len(v.Data)%8 != 0 {
		return nil
	}
	numbers := make([]float64, len(v.Data)/8)
	for i := range numbers {
		numbers[i] = v.Float(i)
	}
	return numbers
}

// Float returns number i, from 0, of a value that [Floats] made, or NaN if it has no such number.
// Unlike [Value.Floats] it does not allocate.
func (v Value) Float(i int) float64 {
	if len(v.Data)%8 != 0 || i < 0 || i >= len(v.Data)/8 {
		return math.NaN()
	}
	return math.Float64frombits(binary.LittleEndian.Uint64(v.Data[8*i:]))
}
