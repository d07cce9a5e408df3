// Package session keeps the Federate Protocol's sessions. A session outlives its connections: across
// them each call is handled once, and each response and callback arrives once and in order.
package session

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sddm/sddm/hla/internal/wire"
)

// A Handler serves the calls of one session. Its methods are called from one goroutine.
type Handler interface {
	// Call handles a call, and passes one response to [Session.Respond]. It must not keep request.
	Call(number wire.Sequence, request []byte)
	// Pause says that no further call has come. A lock may be kept from call to call until then.
	Pause()
	// Admitted reports whether the client has shown that it may use the server.
	Admitted() bool
	// End is the last method to be called.
	End(cause error)
}

// ErrTerminated is the cause when a client ends its session in good order.
var ErrTerminated = errors.New("the client ended its session")

// A Session is one client's conversation with the server. Its exported methods never wait for the
// client, and may be called from any goroutine.
type Session struct {
	id      uint64
	client  string
	limits  *Limits
	handler Handler
	ctx     context.Context
	end     context.CancelCauseFunc
	resumes chan resumption
	flushed chan struct{} // has the writer look at the queue
	// received is the number of the last call or callback response. A client finds its place by it,
	// and does not keep its control frames.
	received atomic.Uint32

	mu    sync.Mutex
	sent  wire.Sequence
	queue queue
	link  *link // nil between connections
}

// Respond queues the response to a call. Like a callback, it may wait for the next Flush.
func (s *Session) Respond(call wire.Sequence, response []byte) {
	s.answer(wire.CallResponse, call, response)
}

// Callback queues a callback.
func (s *Session) Callback(callback []byte) { s.send(wire.CallbackRequest, nil, callback) }

// Flush has what is queued written.
func (s *Session) Flush() {
	select {
	case s.flushed <- struct{}{}:
	default:
	}
}

// Abort ends the session for good. The handler hears of it later, on its own goroutine.
func (s *Session) Abort(cause error) { s.end(cause) }

// QueuedBytes returns the size of what the client has not acknowledged, to within a chunk.
func (s *Session) QueuedBytes() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.queue.bytes
}

// Client returns the address from which the session was started.
func (s *Session) Client() string { return s.client }

// Connected reports whether the session has a connection now.
func (s *Session) Connected() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.link != nil
}

func (s *Session) answer(t wire.FrameType, to wire.Sequence, body []byte) {
	var number [4]byte
	binary.BigEndian.PutUint32(number[:], uint32(to))
	s.send(t, number[:], body)
}

func (s *Session) send(t wire.FrameType, prefix, body []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.queue.bytes > s.limits.QueueBytes {
		s.queue.shrink(s.limits.QueueBytes)
	}
	if s.queue.bytes > s.limits.QueueBytes {
		// The writer takes nothing from a session that has ended, so the client never sees the gap.
		s.end(fmt.Errorf("the client has left more than the limit of %d bytes unread", s.limits.QueueBytes))
		return
	}
	s.sent = s.sent.Next()
	s.queue.add(wire.Header{Sequence: s.sent, Session: s.id, Received: wire.Sequence(s.received.Load()), Type: t}, prefix, body)
}

// run serves one connection after another, and returns why the session has ended.
func (s *Session) run(l *link) error {
	for {
		err := s.serve(l)
		_, dropped := errors.AsType[dropError](err)
		if s.ctx.Err() != nil {
			return context.Cause(s.ctx)
		}
		if !dropped || !s.handler.Admitted() {
			return err
		}
		s.limits.Log.Info("connection lost", "client", l.conn.RemoteAddr().String(), "cause", err)
		l, err = s.awaitResumption()
		if err != nil {
			return err
		}
		s.limits.Log.Info("session resumed", "client", l.conn.RemoteAddr().String())
	}
}

// A resumption is a client that has come back, with the number of the last frame that it received.
type resumption struct {
	link     *link
	received wire.Sequence
}

// offer hands a new connection to the session's goroutine.
func (s *Session) offer(r resumption) {
	// The client may notice a break first, and the session would then read the old connection for
	// minutes. The ticker covers another resumption that gets in between.
	again := time.NewTicker(100 * time.Millisecond)
	defer again.Stop()
	for {
		s.mu.Lock()
		old := s.link
		s.mu.Unlock()
		if old != nil {
			old.close()
		}
		select {
		case s.resumes <- r:
			return
		case <-s.ctx.Done():
			r.link.refuse(wire.ResumeStatus, s.id, statusUnknownSession, uint32(wire.NoSequence))
			return
		case <-again.C:
		}
	}
}

func (s *Session) awaitResumption() (*link, error) {
	select {
	case r := <-s.resumes:
		return r.link, s.resume(r)
	case <-time.After(s.limits.ResumeWithin):
		return nil, fmt.Errorf("the client did not come back within %v", s.limits.ResumeWithin)
	case <-s.ctx.Done():
		return nil, context.Cause(s.ctx)
	}
}

func (s *Session) resume(r resumption) error {
	s.mu.Lock()
	possible := s.queue.holdsAllAfter(r.received) && !r.received.After(s.sent) && s.ctx.Err() == nil
	if possible {
		s.queue.rewind(r.received)
	}
	s.mu.Unlock()
	if !possible {
		r.link.refuse(wire.ResumeStatus, s.id, statusHistoryTooShort, s.received.Load())
		return fmt.Errorf("the client cannot resume: what follows frame %d is not in its queue", r.received)
	}
	h := wire.Header{Sequence: wire.NoSequence, Session: s.id, Received: wire.Sequence(s.received.Load()), Type: wire.ResumeStatus}
	r.link.greeting = h.AppendControl(nil, statusOK, s.received.Load())
	return nil
}

// serve reads and writes one connection until it ends.
func (s *Session) serve(l *link) error {
	s.attach(l)
	defer s.attach(nil)
	defer l.close()
	defer context.AfterFunc(s.ctx, l.close)()
	stop, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		s.write(l, stop)
	}()
	err := s.read(l)
	s.handler.Pause()
	_ = l.conn.SetWriteDeadline(time.Now().Add(lastWordTime)) // it fails only if the connection is closed
	if !errors.Is(err, ErrTerminated) {
		l.close()
	}
	close(stop)
	<-stopped
	return err
}

func (s *Session) attach(l *link) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.link = l
}

// write sends what is flushed until stop is closed, and then what is left.
func (s *Session) write(l *link, stop <-chan struct{}) {
	_, err := l.conn.Write(l.greeting)
	var room net.Buffers
	for stopping := false; err == nil; {
		s.mu.Lock()
		if s.ctx.Err() == nil {
			room = s.queue.take(room[:0])
		}
		s.mu.Unlock()
		batch := room
		_, err = batch.WriteTo(l.conn)
		room = room[:0]
		s.mu.Lock()
		s.queue.taken = false
		s.mu.Unlock()
		if stopping || err != nil {
			break
		}
		select {
		case <-s.flushed:
		case <-stop:
			stopping = true
		}
	}
	if err != nil {
		l.close()
	}
}

func (s *Session) read(l *link) error {
	acknowledged := wire.NoSequence
	for {
		if !l.frames.Ready() {
			s.pause(l, acknowledged)
		}
		l.frames.Limit = strangerFrameBytes
		if s.handler.Admitted() {
			l.frames.Limit = s.limits.FrameBytes
		}
		h, payload, err := l.next()
		if err != nil {
			return err
		}
		acknowledged = h.Received
		if err := s.handle(h, payload); err != nil {
			return err
		}
	}
}

// pause does what is done once for each batch of frames. A stranger's time is not extended.
func (s *Session) pause(l *link, acknowledged wire.Sequence) {
	s.handler.Pause()
	s.mu.Lock()
	s.queue.acknowledge(acknowledged)
	unwritten := s.queue.hasUnwritten()
	s.mu.Unlock()
	if unwritten {
		s.Flush()
	}
	if s.handler.Admitted() {
		_ = l.conn.SetDeadline(time.Now().Add(silenceTime)) // the read will tell if it is closed
	}
}

func (s *Session) handle(h wire.Header, payload []byte) error {
	if h.Session != s.id || h.Sequence >= wire.NoSequence {
		return fmt.Errorf("a frame of type %d has another session's id, or no number", h.Type)
	}
	switch h.Type {
	case wire.CallRequest, wire.CallbackResponse:
		if !h.Sequence.After(wire.Sequence(s.received.Load())) {
			return nil // a client that resumes may go further back than it was told
		}
		s.received.Store(uint32(h.Sequence))
		if h.Type == wire.CallRequest {
			s.handler.Call(h.Sequence, payload)
		}
	case wire.Heartbeat:
		s.answer(wire.HeartbeatAnswer, h.Sequence, nil)
	case wire.Terminate:
		s.send(wire.Terminated, nil, nil)
		return ErrTerminated
	default:
		return fmt.Errorf("a frame of type %d, which no client sends within a session", h.Type)
	}
	return nil
}
