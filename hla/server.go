// Package hla serves HLA 4's Federate Protocol (IEEE 1516.1-2025), so that HLA federates get exact
// data distribution from the engine without a change to their code. docs/hla.md has the services, what
// is promised of them, and the limits.
package hla

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"time"

	"github.com/sddm/sddm/hla/internal/rti"
	"github.com/sddm/sddm/hla/internal/session"
)

// The defaults of a [Config].
const (
	DefaultAddress      = "127.0.0.1:15164"
	DefaultResumeWithin = 30 * time.Second
)

// A wait for a grant is logged each time it has lasted this much longer.
const longWait = 5 * time.Second

// ErrExposed refuses an address that other machines can reach, if the server would let anybody in.
var ErrExposed = errors.New("anybody who can reach this address could join or destroy its federations")

// A Config says where a server listens, and whom it lets in. The zero Config serves loopback.
type Config struct {
	// Listen is a host and port. Port 0 picks a free one.
	Listen string
	// Password, unless it is empty, must come as HLAplainTextPassword credentials.
	Password string
	// TLS, unless it is nil, is required of every connection. If it also requires and verifies
	// clients' certificates, they stand in for a password.
	TLS *tls.Config
	// AllowAnyone lets the server listen beyond loopback with neither.
	AllowAnyone bool
	// ResumeWithin is how long a federate may be without a connection before it is resigned.
	ResumeWithin time.Duration
	// Log hears who joins and leaves, and who holds time back. It may be nil.
	Log *slog.Logger
}

// limits bounds what clients can make the server keep.
type limits struct {
	sessions, federations, engineCalls int
	frameBytes, queueBytes, timedBytes int
}

func defaultLimits() limits {
	return limits{sessions: 4096, federations: 1024, engineCalls: 1 << 22, frameBytes: 64 << 20, queueBytes: 256 << 20, timedBytes: 1 << 30}
}

// A Server serves any number of federations.
type Server struct {
	address net.Addr
	rti     *rti.RTI
	stop    context.CancelCauseFunc
	running sync.WaitGroup
}

// Start returns once the server listens.
func Start(c Config) (*Server, error) { return start(c, defaultLimits()) }

func start(c Config, l limits) (*Server, error) {
	if c.ResumeWithin < 0 {
		return nil, fmt.Errorf("the time in which a client may resume is negative: %v", c.ResumeWithin)
	}
	listener, err := listen(c)
	if err != nil {
		return nil, err
	}
	log := cmp.Or(c.Log, slog.New(slog.DiscardHandler))
	ctx, stop := context.WithCancelCause(context.Background())
	s := &Server{address: listener.Addr(), stop: stop, rti: rti.New(rti.Config{
		Password: c.Password, Log: log,
		Federations: l.federations, HeldBytes: l.queueBytes, TimedBytes: l.timedBytes, EngineCalls: l.engineCalls,
	})}
	s.running.Go(func() {
		session.Serve(ctx, listener, session.Limits{
			Sessions: l.sessions, FrameBytes: l.frameBytes, QueueBytes: l.queueBytes,
			ResumeWithin: cmp.Or(c.ResumeWithin, DefaultResumeWithin), Log: log,
		}, s.rti.NewAmbassador)
		s.rti.Wait()
	})
	s.running.Go(func() { s.watch(ctx, log) })
	return s, nil
}

// listen resolves the address once, so that the one it checks is the one it binds.
func listen(c Config) (net.Listener, error) {
	address, err := net.ResolveTCPAddr("tcp", cmp.Or(c.Listen, DefaultAddress))
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %q: %w", c.Listen, err)
	}
	if !c.mayListenOn(address.IP) {
		return nil, fmt.Errorf("%s: %w", c.Listen, ErrExposed)
	}
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return nil, err
	}
	if c.TLS != nil {
		return tls.NewListener(listener, c.TLS), nil
	}
	return listener, nil
}

func (c Config) mayListenOn(ip net.IP) bool {
	guarded := c.Password != "" || c.TLS != nil && c.TLS.ClientAuth == tls.RequireAndVerifyClientCert
	return ip.IsLoopback() || guarded || c.AllowAnyone
}

// Addr returns the address on which the server listens.
func (s *Server) Addr() net.Addr { return s.address }

// Close ends all sessions and federations, and returns once they have ended.
func (s *Server) Close() {
	s.stop(errors.New("the server has stopped"))
	s.running.Wait()
}

func (s *Server) watch(ctx context.Context, log *slog.Logger) {
	ticker := time.NewTicker(longWait)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			s.logWaits(log, longWait)
		case <-ctx.Done():
			return
		}
	}
}

func (s *Server) logWaits(log *slog.Logger, atLeast time.Duration) {
	_, statuses := s.rti.Statuses()
	for _, f := range statuses {
		if f.Waiting >= atLeast && len(f.WaitingFor) > 0 {
			log.Info("waiting", "federation", f.Federation, "federate", f.Federate, "since", f.Waiting.Round(time.Second), "for", f.WaitingFor)
		}
	}
}
