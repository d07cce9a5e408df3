// Package hlatest is a client of the Federate Protocol, for tests and benchmarks.
package hlatest

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/sddm/sddm/hla/internal/wire"
)

// patience bounds each wait for the server.
const patience = 20 * time.Second

// A Callback is one that the client has received.
type Callback struct {
	Kind wire.Callback
	wire.Args
}

// A Client is one session, for one goroutine. It writes only when it is about to wait, and so
// pipelines all that it can.
type Client struct {
	// Callbacks has those that have come, unless Handle is set.
	Callbacks []Callback
	// Handle is given each callback. The arguments last until it returns.
	Handle func(wire.Callback, *wire.Args)
	// Redial, if it is set, has the client resume whenever its connection breaks.
	Redial func() (net.Conn, error)

	conn           net.Conn
	frames         wire.FrameReader
	id             uint64
	sent, received wire.Sequence
	unanswered     int
	out            []byte // frames; with Redial, all that it has ever sent
	written        int
	scratch        []byte
	decoder        wire.Decoder
	last           []byte // the latest response
}

// Start starts a session on a connection.
func Start(conn net.Conn) (*Client, error) {
	c := &Client{received: wire.NoSequence}
	h, status, err := c.greet(conn, wire.Header{Received: wire.NoSequence, Type: wire.NewSession}.AppendControl(nil, 1))
	if err == nil && binary.BigEndian.Uint32(status) != 0 {
		err = fmt.Errorf("the session was refused with status %d", binary.BigEndian.Uint32(status))
	}
	c.id = h.Session
	return c, err
}

func (c *Client) greet(conn net.Conn, first []byte) (wire.Header, []byte, error) {
	c.conn, c.frames = conn, wire.FrameReader{Source: conn, Limit: 1 << 30}
	_ = conn.SetDeadline(time.Now().Add(patience)) // the write will tell if it is closed
	if _, err := conn.Write(first); err != nil {
		return wire.Header{}, nil, err
	}
	return c.frames.Next()
}

// Drop closes the connection, without a word to the server.
func (c *Client) Drop() { c.conn.Close() }

// A ResumeError is the status with which the server has refused a resumption.
type ResumeError uint32

func (e ResumeError) Error() string {
	return fmt.Sprintf("the resumption was refused with status %d", uint32(e))
}

// Resume carries the session over to a new connection, and has what the server lacks sent again.
func (c *Client) Resume(conn net.Conn) error {
	h := wire.Header{Sequence: wire.NoSequence, Session: c.id, Received: c.received, Type: wire.Resume}
	_, status, err := c.greet(conn, h.AppendControl(nil, uint32(c.received), 1))
	if err != nil {
		return err
	}
	if code := binary.BigEndian.Uint32(status); code != 0 {
		return ResumeError(code)
	}
	for c.written = 0; c.written < len(c.out); {
		h, _, rest := wire.CutFrame(c.out[c.written:])
		if h.Sequence.After(wire.Sequence(binary.BigEndian.Uint32(status[4:]))) {
			break
		}
		c.written = len(c.out) - len(rest)
	}
	return nil
}

func (c *Client) queue(t wire.FrameType, payload []byte) {
	c.sent = c.sent.Next()
	c.out = append(wire.Header{Sequence: c.sent, Session: c.id, Received: c.received, Type: t}.Append(c.out, len(payload)), payload...)
}

// Post makes a call without waiting for its response. If it fails, so does a later wait.
func (c *Client) Post(s wire.Service, a *wire.Args) {
	c.scratch = wire.AppendCall(c.scratch[:0], s, a)
	c.PostBytes(c.scratch)
}

// PostBytes is like Post, for any bytes.
func (c *Client) PostBytes(request []byte) {
	c.queue(wire.CallRequest, request)
	c.unanswered++
}

// Call makes a call, and returns its result.
func (c *Client) Call(s wire.Service, a wire.Args) (wire.Args, error) {
	c.Post(s, &a)
	if err := c.Wait(); err != nil {
		return wire.Args{}, err
	}
	var d wire.Decoder
	answered, err := d.Response(bytes.Clone(c.last))
	if err == nil && answered != s {
		err = fmt.Errorf("%v was answered as %v", s, answered)
	}
	return d.Args, err
}

// Wait reads until every call has its response.
func (c *Client) Wait() error { return c.Until(func() bool { return c.unanswered == 0 }) }

// Until reads until a condition holds.
func (c *Client) Until(done func() bool) error {
	for !done() {
		h, payload, err := c.next()
		if err != nil {
			return err
		}
		if err := c.take(h, payload); err != nil {
			return err
		}
	}
	return nil
}

// Flush writes the calls that are posted.
func (c *Client) Flush() error {
	_ = c.conn.SetDeadline(time.Now().Add(patience)) // as in greet
	if c.written == len(c.out) {
		return nil
	}
	_, err := c.conn.Write(c.out[c.written:])
	if c.Redial == nil {
		c.out = c.out[:0]
	}
	c.written = len(c.out)
	return err
}

func (c *Client) next() (h wire.Header, payload []byte, err error) {
	for {
		if !c.frames.Ready() {
			err = c.Flush()
		}
		if err == nil {
			h, payload, err = c.frames.Next()
		}
		if err == nil || c.Redial == nil {
			return h, payload, err
		}
		if err = c.redial(); err != nil {
			return h, nil, err
		}
	}
}

func (c *Client) redial() error {
	for {
		c.Drop()
		conn, err := c.Redial()
		if err != nil {
			return err
		}
		err = c.Resume(conn)
		if _, refused := errors.AsType[ResumeError](err); refused || err == nil {
			return err
		}
	}
}

func (c *Client) take(h wire.Header, payload []byte) error {
	if h.Session != c.id || !h.Sequence.After(c.received) {
		return fmt.Errorf("frame %d of session %d came after frame %d of session %d", h.Sequence, h.Session, c.received, c.id)
	}
	switch h.Type {
	case wire.CallResponse:
		c.received, c.unanswered, c.last = h.Sequence, c.unanswered-1, append(c.last[:0], payload[4:]...)
		_, err := c.decoder.Response(c.last)
		return err
	case wire.CallbackRequest:
		c.received = h.Sequence
		c.scratch = append(binary.BigEndian.AppendUint32(c.scratch[:0], uint32(h.Sequence)), 0x0a, 0) // it has succeeded
		c.queue(wire.CallbackResponse, c.scratch)
		return c.callback(payload)
	}
	return fmt.Errorf("a frame of type %d", h.Type)
}

func (c *Client) callback(payload []byte) error {
	if c.Handle != nil {
		kind, err := c.decoder.Callback(payload)
		c.Handle(kind, &c.decoder.Args)
		return err
	}
	var d wire.Decoder
	kind, err := d.Callback(bytes.Clone(payload))
	c.Callbacks = append(c.Callbacks, Callback{kind, d.Args})
	return err
}
