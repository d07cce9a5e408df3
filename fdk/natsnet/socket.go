package natsnet

import (
	"io"
	"net"
	"sync"
	"sync/atomic"
	"time"
)

// gatherBytes is where copying a write costs more than the system call that gathering it would save.
const gatherBytes = 32 << 10

// A socket lies between the NATS client and the network, below any TLS. It spares a packet the
// client's hand-overs between goroutines, each of which may have to wake a thread:
//
//   - Writes never block, so anyone may publish. They go to the kernel at once or, between hold and
//     release, together. What the kernel does not take waits here, bounded by the link's windows.
//   - The client reads only when it has parsed all that it read before. So at each read the port
//     takes the messages, on the client's goroutine.
type socket struct {
	net.Conn
	beforeRead func()
	reader     io.Reader
	tryWrite   func([]byte) int // writes what it can without blocking
	closed     atomic.Bool

	mu       sync.Mutex
	held     bool
	draining bool // a goroutine is writing the backlog, and nobody else may write
	backlog  []byte
}

func newSocket(conn net.Conn, beforeRead func()) *socket {
	s := &socket{Conn: conn, beforeRead: beforeRead}
	s.reader, s.tryWrite = directAccess(conn)
	return s
}

// writeNothing is the tryWrite that leaves all to a goroutine.
func writeNothing([]byte) int { return 0 }

func (s *socket) Read(b []byte) (int, error) {
	s.beforeRead()
	return s.reader.Read(b)
}

// Write leaves it to Read to report a broken connection.
func (s *socket) Write(b []byte) (int, error) {
	if s.closed.Load() {
		return 0, net.ErrClosed
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	rest := b
	if len(b) >= gatherBytes && len(s.backlog) == 0 && !s.draining {
		rest = b[s.tryWrite(b):]
	}
	s.backlog = append(s.backlog, rest...)
	if !s.held || len(s.backlog) >= gatherBytes {
		s.push()
	}
	return len(b), nil
}

func (s *socket) hold() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.held = true
}

func (s *socket) release() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.held = false
	s.push()
}

// push gets the backlog on its way. The caller holds the lock.
func (s *socket) push() {
	if s.draining || len(s.backlog) == 0 {
		return
	}
	written := s.tryWrite(s.backlog)
	if written == len(s.backlog) {
		s.backlog = s.backlog[:0]
		return
	}
	s.backlog, s.draining = s.backlog[written:], true
	go s.drain()
}

func (s *socket) drain() {
	for b := s.takeBacklog(nil); len(b) > 0; b = s.takeBacklog(b) {
		if _, err := s.Conn.Write(b); err != nil {
			// A server says why it hangs up, and closing at once would leave that unread.
			time.AfterFunc(serverPatience, func() { s.Close() })
			return
		}
	}
}

// takeBacklog swaps the backlog for a buffer that has been written, and ends the draining if there is none.
func (s *socket) takeBacklog(spent []byte) []byte {
	s.mu.Lock()
	defer s.mu.Unlock()
	b := s.backlog
	s.backlog, s.draining = spent[:0], len(b) > 0
	return b
}

func (s *socket) Close() error {
	s.closed.Store(true)
	return s.Conn.Close()
}
