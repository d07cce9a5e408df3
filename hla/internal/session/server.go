package session

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"encoding/binary"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"time"

	"github.com/sddm/sddm/hla/internal/wire"
)

const (
	protocolVersion = 1

	// Until it is admitted, a client has so long in all, and frames of so many bytes.
	strangerTime       = 10 * time.Second
	strangerFrameBytes = 64 << 10
	// Clients send a heartbeat each minute, and give up themselves after this long.
	silenceTime  = 3 * time.Minute
	lastWordTime = 2 * time.Second
)

// The statuses that answer a new session or a resumption.
const (
	statusOK              = 0
	statusWrongVersion    = 1
	statusNoResources     = 2
	statusUnknownSession  = 1
	statusHistoryTooShort = 2
)

// Limits says what a server allows its clients, and where it reports on them.
type Limits struct {
	Sessions     int
	FrameBytes   int
	QueueBytes   int // for each client
	ResumeWithin time.Duration
	Log          *slog.Logger
}

// A link is one connection.
type link struct {
	conn     net.Conn
	frames   wire.FrameReader
	greeting []byte // the answer to its first frame
}

// A dropError ends a connection but not its session.
type dropError struct{ error }

func (l *link) next() (wire.Header, []byte, error) {
	h, payload, err := l.frames.Next()
	if err == nil {
		return h, payload, nil
	}
	if _, malformed := errors.AsType[*wire.SizeError](err); malformed {
		return h, nil, err
	}
	return h, nil, dropError{err}
}

// close never waits, as that of TLS would for a client that does not read.
func (l *link) close() {
	if secured, ok := l.conn.(*tls.Conn); ok {
		secured.NetConn().Close()
	} else {
		l.conn.Close()
	}
}

// refuse answers a connection's first frame, and closes it.
func (l *link) refuse(t wire.FrameType, session uint64, status ...uint32) {
	h := wire.Header{Session: session, Received: wire.NoSequence, Type: t}
	if t == wire.ResumeStatus {
		h.Sequence = wire.NoSequence
	}
	_, _ = l.conn.Write(h.AppendControl(nil, status...)) // the client is lost either way
	l.close()
}

type server struct {
	limits     Limits
	newHandler func(*Session) Handler

	mu       sync.Mutex
	sessions map[uint64]*Session
}

// Serve runs sessions until ctx ends. It then closes the listener, and returns once all have ended.
func Serve(ctx context.Context, listener net.Listener, limits Limits, newHandler func(*Session) Handler) {
	s := &server{limits: limits, newHandler: newHandler, sessions: map[uint64]*Session{}}
	var running sync.WaitGroup
	defer running.Wait()
	context.AfterFunc(ctx, func() { listener.Close() })
	for {
		conn, err := listener.Accept()
		switch {
		case err == nil:
			running.Go(func() { s.greet(ctx, conn) })
		case errors.Is(err, net.ErrClosed):
			return
		default: // out of file descriptors, which passes as clients leave
			limits.Log.Warn("cannot accept a connection", "cause", err)
			time.Sleep(100 * time.Millisecond)
		}
	}
}

// greet reads a connection's first frame. If that starts a session, it runs the session.
func (s *server) greet(ctx context.Context, conn net.Conn) {
	l := &link{conn: conn, frames: wire.FrameReader{Source: conn, Limit: strangerFrameBytes}}
	_ = conn.SetDeadline(time.Now().Add(strangerTime)) // the read will tell if it is closed
	stop := context.AfterFunc(ctx, l.close)
	h, payload, err := l.next()
	stop()
	switch {
	case err != nil:
	case h.Type == wire.NewSession && len(payload) == 4:
		err = s.start(ctx, l, binary.BigEndian.Uint32(payload))
	case h.Type == wire.Resume && len(payload) == 8:
		err = s.resume(l, h.Session, wire.Sequence(binary.BigEndian.Uint32(payload)))
	default:
		err = fmt.Errorf("its first frame, of type %d, neither starts nor resumes a session", h.Type)
	}
	if err != nil {
		l.close()
		s.limits.Log.Warn("connection refused", "client", conn.RemoteAddr().String(), "cause", err)
	}
}

func (s *server) start(ctx context.Context, l *link, version uint32) error {
	if version != protocolVersion {
		l.refuse(wire.NewSessionStatus, 0, statusWrongVersion)
		return fmt.Errorf("it speaks version %d of the protocol, not %d", version, protocolVersion)
	}
	session := &Session{
		limits: &s.limits, resumes: make(chan resumption), flushed: make(chan struct{}, 1),
		queue: queue{forgotten: wire.NoSequence}, client: l.conn.RemoteAddr().String(),
	}
	session.received.Store(uint32(wire.NoSequence))
	session.ctx, session.end = context.WithCancelCause(ctx)
	defer session.end(nil)
	if err := s.add(session); err != nil {
		l.refuse(wire.NewSessionStatus, 0, statusNoResources)
		return err
	}
	defer s.remove(session)
	l.greeting = wire.Header{Session: session.id, Received: wire.NoSequence, Type: wire.NewSessionStatus}.AppendControl(nil, statusOK)
	session.handler = s.newHandler(session)
	cause := session.run(l)
	if !errors.Is(cause, ErrTerminated) && ctx.Err() == nil {
		s.limits.Log.Warn("session ended", "client", session.client, "cause", cause)
	}
	session.handler.End(cause)
	return nil
}

// add gives a session its id. That is all that a resumption shows, so it must not be guessable.
func (s *server) add(session *Session) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.sessions) >= s.limits.Sessions {
		return fmt.Errorf("the server has its limit of %d sessions", s.limits.Sessions)
	}
	for session.id == 0 || s.sessions[session.id] != nil {
		var id [8]byte
		rand.Read(id[:])
		session.id = binary.BigEndian.Uint64(id[:]) >> 1 // Java holds it in a signed number
	}
	s.sessions[session.id] = session
	return nil
}

func (s *server) remove(session *Session) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.sessions, session.id)
}

func (s *server) resume(l *link, id uint64, received wire.Sequence) error {
	s.mu.Lock()
	session := s.sessions[id]
	s.mu.Unlock()
	if session == nil {
		l.refuse(wire.ResumeStatus, id, statusUnknownSession, uint32(wire.NoSequence))
		return errors.New("the session that it would resume is unknown, or has ended")
	}
	session.offer(resumption{l, received})
	return nil
}
