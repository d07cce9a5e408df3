// Package brokertest has the rigs for tests on NATS: a server that can be restarted, a cluster, a
// proxy that loses messages or stalls, and certificates. All are on loopback, and end with the test.
package brokertest

import (
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/net/broker"
)

const patience = 20 * time.Second

// A Server is a broker that can come back on the same port. Close stops it.
type Server struct {
	*broker.Broker
	t      testing.TB
	config broker.Config
}

// Start starts a server.
func Start(t testing.TB, c broker.Config) *Server {
	t.Helper()
	b, err := broker.Start(c)
	require.NoError(t, err)
	c.Listen = b.Addr().String()
	s := &Server{b, t, c}
	t.Cleanup(func() { s.Close() })
	return s
}

// Restart stops the server if it runs, and starts it again after the pause.
func (s *Server) Restart(pause time.Duration) {
	s.t.Helper()
	s.Close()
	time.Sleep(pause)
	// An outgoing connection may hold the port for a moment.
	for deadline := time.Now().Add(patience); ; time.Sleep(10 * time.Millisecond) {
		b, err := broker.Start(s.config)
		if err == nil {
			s.Broker = b
			return
		}
		require.True(s.t, time.Now().Before(deadline), "cannot restart: %v", err)
	}
}

// StartCluster starts servers, and returns when each has a route to every other.
func StartCluster(t testing.TB, size int) []*Server {
	t.Helper()
	var servers []*Server
	var routes []string
	for range size {
		s := Start(t, broker.Config{
			Cluster: &broker.Cluster{Routes: routes},
			// With one connection between two servers, a count of routes shows that all are up.
			Adjust: func(o *server.Options) { o.Cluster.PoolSize = -1 },
		})
		servers, routes = append(servers, s), append(routes, s.RouteURL())
	}
	for _, s := range servers {
		require.Eventually(t, func() bool { return s.NumRoutes() == size-1 }, patience, time.Millisecond, "the cluster did not form")
	}
	return servers
}
