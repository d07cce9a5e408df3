package wire

import (
	"encoding/binary"
	"unicode/utf16"
)

// A Handle names a class, attribute, parameter, object, federate, dimension or region. It has four
// bytes on the wire. One that is absent, or of another length, reads as 0, which names nothing.
type Handle uint32

// The two transportation types, whose handles the protocol fixes.
const (
	Reliable   Handle = 1
	BestEffort Handle = 2
)

// An Order is the order in which a message is sent or received.
type Order uint32

// The two orders.
const (
	ReceiveOrder   Order = 0
	TimestampOrder Order = 1
)

// A Time is a logical time or interval of either standard type, as its eight bytes.
type Time struct {
	Bits  int64
	Valid bool // false if it was absent, or of another length
}

// A Value is the data of one attribute or parameter.
type Value struct {
	Member Handle
	Data   []byte
}

// A Pair gives each of some attributes each of some regions.
type Pair struct{ Attributes, Regions []Handle }

// Bounds is the range from Lower up to but not including Upper.
type Bounds struct{ Lower, Upper uint32 }

// A Range is a region's bounds in one dimension.
type Range struct {
	Dimension Handle
	Bounds
}

// A ModuleForm says how a FOM module was sent. Its values are field numbers.
type ModuleForm uint8

// The forms of a module.
const (
	PlainModule  ModuleForm = 1
	ZippedModule ModuleForm = 2
	URLModule    ModuleForm = 3
)

// A Module is a FOM module. That of a URL has the URL for its name, and no content.
type Module struct {
	Form    ModuleForm
	Name    string
	Content []byte
}

// Credentials say who a client is.
type Credentials struct {
	Type string
	Data []byte
}

// PlainTextPassword returns HLA's credentials for a password: a count, and so many units of UTF-16.
func PlainTextPassword(password string) Credentials {
	units := utf16.Encode([]rune(password))
	data := binary.BigEndian.AppendUint32(nil, uint32(len(units)))
	for _, unit := range units {
		data = binary.BigEndian.AppendUint16(data, unit)
	}
	return Credentials{"HLAplainTextPassword", data}
}

// An Execution is one line of the list of federations.
type Execution struct{ Name, TimeName string }

// Args holds the arguments of any call or callback, or the result of a call. Each message uses a few
// fields, as its layout says. After reading, sets and values are in order of handle, without repeats,
// texts are UTF-8, and byte slices point into the message.
type Args struct {
	Class, Object, Member, Federate, Dimension, Region, Transport Handle

	Set    []Handle
	Values []Value
	Pairs  []Pair
	Tag    []byte

	Timed                    bool // the layout has a time
	Time                     Time
	SentOrder, ReceivedOrder Order
	Retraction               uint64    // 0 for none
	Conveyed                 [][]Range // nil for none

	Flag   bool
	Number uint32
	Bounds Bounds

	Name, Federation, FederateType, TimeName string
	Names                                    []string

	Modules     []Module
	MIM         Module
	Settings    string
	Credentials Credentials
	Executions  []Execution
}

// reset empties a, and keeps the room that every update needs.
func (a *Args) reset() { *a = Args{Set: a.Set[:0], Values: a.Values[:0]} }

// A field is a protobuf type, and the place in Args that holds it.
type field uint8

const (
	nothing field = iota // a message whose content is of no use
	class
	object
	member
	federate
	dimension
	region
	transport
	set
	values
	pairs
	tag
	time
	sentOrder
	receivedOrder
	retraction
	conveyed
	flag
	number
	bounds
	name
	federation
	federateType
	timeName
	names
	module
	modules
	mim
	configuration
	credentials
	executions
	joined
	retractable
	timeIfAny
)

// A layout lists a message's fields, which are numbered from 1 without gaps.
type layout []field

type signature struct {
	name              string
	arguments, result layout
}

// compounds has the layouts of the results that have several parts.
var compounds = [...]layout{joined: {federate, timeName}, retractable: {flag, retraction}, timeIfAny: {flag, time}}

func (a *Args) handle(f field) *Handle {
	switch f {
	case class:
		return &a.Class
	case object:
		return &a.Object
	case member:
		return &a.Member
	case federate:
		return &a.Federate
	case dimension:
		return &a.Dimension
	case region:
		return &a.Region
	}
	return &a.Transport
}

func (a *Args) text(f field) *string {
	switch f {
	case federation:
		return &a.Federation
	case federateType:
		return &a.FederateType
	case timeName:
		return &a.TimeName
	}
	return &a.Name
}

func (a *Args) integer(f field) *uint32 {
	switch f {
	case sentOrder:
		return (*uint32)(&a.SentOrder)
	case receivedOrder:
		return (*uint32)(&a.ReceivedOrder)
	}
	return &a.Number
}
