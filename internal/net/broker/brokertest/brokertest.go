// Package brokertest has the rigs for tests on NATS: a server that can be restarted, a cluster, a
// proxy that loses messages or stalls, and certificates. All are on loopback, and end with the test.
package brokertest

import (
	"net"
	"net/url"
	"strconv"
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

// StartCluster starts servers, and returns when each has a route to every other. The
// first servers' options can be adjusted, by one function each.
func StartCluster(t testing.TB, size int, adjust ...func(*server.Options)) []*Server {
	t.Helper()
	var servers []*Server
	var routes []string
	for i := range size {
		s := Start(t, broker.Config{
			Cluster: &broker.Cluster{Routes: routes},
			// With one connection between two servers, a count of routes shows that all are up.
			Adjust: func(o *server.Options) {
				o.Cluster.PoolSize = -1
				if i < len(adjust) {
					adjust[i](o)
				}
			},
		})
		servers, routes = append(servers, s), append(routes, s.RouteURL())
	}
	for _, s := range servers {
		require.Eventually(t, func() bool { return s.NumRoutes() == size-1 }, patience, time.Millisecond, "the cluster did not form")
	}
	return servers
}

// StartHubAndLeaf starts a server and a leaf node of it, and returns when they are connected.
func StartHubAndLeaf(t testing.TB, adjustLeaf func(*server.Options)) (hub, leaf *Server) {
	t.Helper()
	var hubOptions *server.Options
	hub = Start(t, broker.Config{Adjust: func(o *server.Options) {
		o.LeafNode.Host, o.LeafNode.Port, hubOptions = "127.0.0.1", server.RANDOM_PORT, o
	}})
	require.True(t, hub.ReadyForConnections(patience)) // from then on the options have the port
	address := net.JoinHostPort(hubOptions.LeafNode.Host, strconv.Itoa(hubOptions.LeafNode.Port))
	leaf = Start(t, broker.Config{Adjust: func(o *server.Options) {
		o.LeafNode.Remotes = []*server.RemoteLeafOpts{{URLs: []*url.URL{{Scheme: "nats", Host: address}}}}
		adjustLeaf(o)
	}})
	require.Eventually(t, func() bool { return hub.NumLeafNodes() == 1 && leaf.NumLeafNodes() == 1 }, patience, time.Millisecond)
	return hub, leaf
}

// StartFromFile starts a server with the settings in the text of a configuration file.
func StartFromFile(t testing.TB, text string) *Server {
	t.Helper()
	return Start(t, broker.Config{Adjust: func(o *server.Options) { require.NoError(t, o.ProcessConfigString(text)) }})
}
