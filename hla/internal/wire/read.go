package wire

import (
	"cmp"
	"encoding/binary"
	"errors"
	"slices"
	"unicode/utf8"

	"google.golang.org/protobuf/encoding/protowire"
)

var (
	errNotProtobuf = errors.New("the message is cut short, or is not protobuf")
	errWireType    = errors.New("a field of the message has the wrong type")
	errNotUTF8     = errors.New("a text in the message is not UTF-8")
)

// A cursor walks the fields of one message. It shares its first error with the cursors around it.
type cursor struct {
	rest []byte
	err  *error

	number  protowire.Number
	kind    protowire.Type
	content []byte
	varint  uint64
}

// next moves to the next field, and reports whether there is one.
func (c *cursor) next() bool {
	b := c.rest
	if len(b) == 0 {
		return false
	}
	// Nearly every field has one byte of tag and one of length.
	if len(b) >= 2 && b[0]&0x87 == byte(protowire.BytesType) && b[0] >= 8 && b[1] < 0x80 && int(b[1]) <= len(b)-2 {
		end := 2 + int(b[1])
		c.number, c.kind, c.content, c.rest = protowire.Number(b[0]>>3), protowire.BytesType, b[2:end:end], b[end:]
		return true
	}
	var tagBytes, size int
	c.number, c.kind, tagBytes = protowire.ConsumeTag(b)
	switch {
	case tagBytes < 0, c.kind == protowire.StartGroupType: // proto3 has no groups, and they nest without limit
		size = -1
	case c.kind == protowire.BytesType:
		c.content, size = protowire.ConsumeBytes(b[tagBytes:])
	case c.kind == protowire.VarintType:
		c.varint, size = protowire.ConsumeVarint(b[tagBytes:])
	default:
		size = protowire.ConsumeFieldValue(c.number, c.kind, b[tagBytes:])
	}
	if size < 0 {
		c.fail(errNotProtobuf)
		return false
	}
	c.rest = b[tagBytes+size:]
	return true
}

// find moves to the next field of that number.
func (c *cursor) find(number protowire.Number) bool {
	for c.next() {
		if c.number == number {
			return true
		}
	}
	return false
}

func (c *cursor) fail(err error) { *c.err = cmp.Or(*c.err, err) }

func (c *cursor) bytes() []byte {
	if c.kind != protowire.BytesType {
		c.fail(errWireType)
		return nil
	}
	return c.content
}

func (c *cursor) integer() uint32 {
	if c.kind != protowire.VarintType {
		c.fail(errWireType)
	}
	return uint32(c.varint)
}

// text checks the encoding, as a client that is sent a bad text back cannot go on.
func (c *cursor) text() string {
	if !utf8.Valid(c.bytes()) {
		c.fail(errNotUTF8)
		return ""
	}
	return string(c.bytes())
}

func (c *cursor) inside() cursor { return cursor{rest: c.bytes(), err: c.err} }

// wrapped returns the bytes in a message that holds nothing else.
func (c *cursor) wrapped() (data []byte) {
	in := c.inside()
	for in.find(1) {
		data = in.bytes()
	}
	return data
}

func (c *cursor) handle() Handle {
	if data := c.wrapped(); len(data) == 4 {
		return Handle(binary.BigEndian.Uint32(data))
	}
	return 0
}

func (c *cursor) time() Time {
	if data := c.wrapped(); len(data) == 8 {
		return Time{int64(binary.BigEndian.Uint64(data)), true}
	}
	return Time{}
}

func (c *cursor) set(to []Handle) []Handle {
	in := c.inside()
	for in.find(1) {
		to = append(to, in.handle())
	}
	slices.Sort(to)
	return slices.Compact(to)
}

func (c *cursor) values(to []Value) []Value {
	list := c.inside()
	for list.find(1) {
		var v Value
		in := list.inside()
		for in.next() {
			switch in.number {
			case 1:
				v.Member = in.handle()
			case 2:
				v.Data = in.bytes()
			}
		}
		to = append(to, v)
	}
	if len(to) < 2 {
		return to
	}
	slices.Reverse(to) // of two values for one member the later stands, as in any map
	slices.SortStableFunc(to, func(a, b Value) int { return cmp.Compare(a.Member, b.Member) })
	return slices.CompactFunc(to, func(a, b Value) bool { return a.Member == b.Member })
}

// list reads a message that holds nothing but a repeated field.
func list[T any](c cursor, to []T, item func(cursor) T) []T {
	in := c.inside()
	for in.find(1) {
		to = append(to, item(in))
	}
	return to
}

func readPair(c cursor) (p Pair) {
	in := c.inside()
	for in.next() {
		switch in.number {
		case 1:
			p.Attributes = in.set(p.Attributes)
		case 2:
			p.Regions = in.set(p.Regions)
		}
	}
	return p
}

func readBounds(c cursor) (b Bounds) {
	in := c.inside()
	for in.next() {
		switch in.number {
		case 1:
			b.Lower = in.integer()
		case 2:
			b.Upper = in.integer()
		}
	}
	return b
}

func readRange(c cursor) (r Range) {
	in := c.inside()
	for in.next() {
		switch in.number {
		case 1:
			r.Dimension = in.handle()
		case 2:
			r.Bounds = readBounds(in)
		}
	}
	return r
}

// readLabelled reads a message of a text and some bytes.
func readLabelled(c cursor) (label string, data []byte) {
	in := c.inside()
	for in.next() {
		switch in.number {
		case 1:
			label = in.text()
		case 2:
			data = in.bytes()
		}
	}
	return label, data
}

func readModule(c cursor) (m Module) {
	in := c.inside()
	for in.next() {
		switch in.number {
		case protowire.Number(PlainModule):
			m.Form = PlainModule
			m.Name, m.Content = readLabelled(in)
		case protowire.Number(ZippedModule):
			m = Module{Form: ZippedModule, Content: in.bytes()}
		case protowire.Number(URLModule):
			m = Module{Form: URLModule, Name: in.text()}
		}
	}
	return m
}

func readExecution(c cursor) Execution {
	name, timeName := readLabelled(c)
	return Execution{name, string(timeName)}
}

// read fills a from the message under c, and skips the fields that the layout does not know.
func (a *Args) read(c *cursor, l layout) {
	a.Timed = a.Timed || slices.Contains(l, time)
	in := c.inside()
	for in.next() {
		if int(in.number) <= len(l) {
			a.readField(&in, l[in.number-1])
		}
	}
}

func (a *Args) readField(c *cursor, f field) {
	switch f {
	case class, object, member, federate, dimension, region, transport:
		*a.handle(f) = c.handle()
	case name, federation, federateType, timeName:
		*a.text(f) = c.text()
	case number, sentOrder, receivedOrder:
		*a.integer(f) = c.integer()
	case joined, retractable, timeIfAny:
		a.read(c, compounds[f])
	case set:
		a.Set = c.set(a.Set)
	case values:
		a.Values = c.values(a.Values)
	case tag:
		a.Tag = c.bytes()
	case time:
		a.Time = c.time()
	case retraction:
		a.Retraction = uint64(c.time().Bits)
	case flag:
		a.Flag = c.integer() != 0
	case bounds:
		a.Bounds = readBounds(*c)
	case names:
		a.Names = append(a.Names, c.text())
	case pairs:
		a.Pairs = list(*c, a.Pairs, readPair)
	case conveyed:
		a.Conveyed = list(*c, [][]Range{}, func(c cursor) []Range { return list(c, nil, readRange) })
	case module:
		a.Modules = []Module{readModule(*c)}
	case modules:
		a.Modules = list(*c, a.Modules, readModule)
	case mim:
		a.MIM = readModule(*c)
	case credentials:
		a.Credentials.Type, a.Credentials.Data = readLabelled(*c)
	case executions:
		a.Executions = list(*c, a.Executions, readExecution)
	case configuration:
		in := c.inside()
		for in.find(3) {
			a.Settings = in.text()
		}
	}
}
