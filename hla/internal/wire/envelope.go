package wire

import (
	"errors"
	"fmt"
	"strings"

	"google.golang.org/protobuf/encoding/protowire"
)

const exceptionField = 1 // of a response

var errEmpty = errors.New("the message is empty")

func (s Service) signature() signature {
	if s > 0 && int(s) < len(services) {
		return services[s]
	}
	return signature{name: fmt.Sprintf("call number %d", uint32(s))}
}

func (c Callback) signature() signature {
	if int(c) < len(callbacks) {
		return callbacks[c]
	}
	return signature{}
}

func (s Service) String() string  { return s.signature().name }
func (c Callback) String() string { return c.signature().name }

// A Decoder reads one message after another into its Args, without allocating for an update.
type Decoder struct {
	Args
	err error
}

// open moves to the one field of an envelope.
func (d *Decoder) open(message []byte) cursor {
	d.reset()
	d.err = nil
	c := cursor{rest: message, err: &d.err}
	if !c.next() {
		c.fail(errEmpty)
	}
	return c
}

// Call reads a call. That of a service which the server lacks has no arguments.
func (d *Decoder) Call(message []byte) (Service, error) {
	c := d.open(message)
	s := Service(c.number)
	d.read(&c, s.signature().arguments)
	return s, d.err
}

// Callback reads a callback.
func (d *Decoder) Callback(message []byte) (Callback, error) {
	c := d.open(message)
	callback := Callback(c.number)
	d.read(&c, callback.signature().arguments)
	return callback, d.err
}

// Response reads the result of a call. An exception comes as an [*Error].
func (d *Decoder) Response(message []byte) (Service, error) {
	c := d.open(message)
	if c.number == exceptionField {
		name, details := readLabelled(c)
		return 0, &Error{Exception(name), string(details)}
	}
	s := Service(c.number - 1)
	d.read(&c, s.signature().result)
	return s, d.err
}

// AppendCall appends a call.
func AppendCall(to []byte, s Service, a *Args) []byte {
	b := builder{to}
	b.message(protowire.Number(s), s.signature().arguments, a)
	return b.bytes
}

// AppendResult appends the response to a call that has succeeded.
func AppendResult(to []byte, s Service, result *Args) []byte {
	b := builder{to}
	b.message(protowire.Number(s+1), s.signature().result, result)
	return b.bytes
}

// AppendError appends the response to a call that has failed.
func AppendError(to []byte, e *Error) []byte {
	b := builder{to}
	b.labelled(exceptionField, string(e.Exception), []byte(strings.ToValidUTF8(e.Details, "?")))
	return b.bytes
}

// AppendCallback appends a callback.
func AppendCallback(to []byte, c Callback, a *Args) []byte {
	b := builder{to}
	b.message(protowire.Number(c), c.signature().arguments, a)
	return b.bytes
}
