package natsnet

import (
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/net/broker"
	"github.com/sddm/sddm/internal/net/broker/brokertest"
)

// largePackets are above smallPayload.
var largePackets = traffic{packets: 12, bytes: 30_000}

func smallPayload(o *server.Options) { o.MaxPayload = 8192 }

func TestAccountWithASmallerPayloadThanItsServer(t *testing.T) {
	s := brokertest.StartFromFile(t, "accounts {A {users: [{user: u, password: p}], limits {max_payload: 8192}}}")
	require.NoError(t, largePackets.run(bounded(t), openAll(t, 3, connect(t, s.URL(), WithUser("u", "p")))))
}

func TestLeafNodeWithASmallerPayloadThanItsHub(t *testing.T) {
	hub, leaf := brokertest.StartHubAndLeaf(t, smallPayload)
	ports := openAll(t, 4, connect(t, hub.URL()), connect(t, leaf.URL()))
	require.NoError(t, largePackets.run(bounded(t), ports))
}

func TestFailOverToAServerWithASmallerPayload(t *testing.T) {
	t.Parallel()
	servers := brokertest.StartCluster(t, 2, smallPayload)
	ports := openAll(t, 3, connect(t, servers[1].URL()))
	servers[1].Close()
	require.NoError(t, largePackets.run(bounded(t), ports))
}

func TestServerThatLowersItsPayloadWhileItRuns(t *testing.T) {
	var options *server.Options
	s := brokertest.Start(t, broker.Config{Adjust: func(o *server.Options) { options = o.Clone() }})
	ports := openAll(t, 4, connect(t, s.URL()))
	smallPayload(options)
	require.NoError(t, s.ReloadOptions(options))
	require.NoError(t, largePackets.run(bounded(t), ports))
	assert.Positive(t, repairs(ports))
}

func TestLeafNodeThatDropsTheSubjectsForOnePeer(t *testing.T) {
	t.Parallel()
	hub, leaf := brokertest.StartHubAndLeaf(t, func(o *server.Options) {
		remote := o.LeafNode.Remotes[0]
		remote.DenyImports, remote.DenyExports = []string{"sddm.*.to.*"}, []string{"sddm.*.to.*"}
	})
	var log logBuffer
	m, timeout := member(0), WithTimeout(3*time.Second)
	m.Log = log.logger()
	ports := []*owner{open(t, connect(t, hub.URL(), timeout), m), open(t, connect(t, leaf.URL(), timeout), m)}
	meetAll(t, ports...)
	require.NoError(t, traffic{packets: 3000, bytes: 10}.run(bounded(t), ports))
	assert.Contains(t, log.String(), "nothing reaches it on the subject to.")
}

func TestProcessesWithDifferentTimeouts(t *testing.T) {
	t.Parallel()
	url := brokertest.Start(t, broker.Config{}).URL()
	ports := openAll(t, 2, connect(t, url, WithTimeout(2*time.Second)), connect(t, url, WithTimeout(2*time.Minute)))
	time.Sleep(2500 * time.Millisecond)
	require.NoError(t, traffic{packets: 3, bytes: 10}.run(bounded(t), ports))
}

// enterLameDuck returns when s no longer listens. It would keep its clients for longer than any test waits.
func enterLameDuck(t *testing.T, s *brokertest.Server) {
	var leaving sync.WaitGroup
	leaving.Go(s.LameDuckShutdown)
	t.Cleanup(func() {
		s.Shutdown()
		leaving.Wait()
	})
	require.Eventually(t, func() bool { return s.Addr() == nil }, patience, time.Millisecond)
}

func slowLameDuck(o *server.Options) {
	o.LameDuckGracePeriod, o.LameDuckDuration = 2*patience, 3*patience
}

func TestAllLeaveALameDuckAtOnce(t *testing.T) {
	t.Parallel()
	for name, start := range map[string]func(*testing.T) (old *brokertest.Server, successor func() *brokertest.Server){
		"in a cluster": func(t *testing.T) (*brokertest.Server, func() *brokertest.Server) {
			servers := brokertest.StartCluster(t, 2, slowLameDuck)
			return servers[0], func() *brokertest.Server { return servers[1] }
		},
		"alone": func(t *testing.T) (*brokertest.Server, func() *brokertest.Server) {
			old := brokertest.Start(t, broker.Config{Adjust: slowLameDuck})
			address := old.Addr().String()
			return old, func() *brokertest.Server { return brokertest.Start(t, broker.Config{Listen: address}) }
		},
	} {
		t.Run(name, func(t *testing.T) {
			old, startSuccessor := start(t)
			ports := openAll(t, 3, connect(t, old.URL()))
			enterLameDuck(t, old)
			successor := startSuccessor()
			require.Eventually(t, func() bool { return successor.NumClients() == len(ports) }, patience, time.Millisecond)
			require.NoError(t, traffic{packets: 100, bytes: 10}.run(bounded(t), ports))
		})
	}
}

func TestLameDuckWithoutASuccessorIsNamed(t *testing.T) {
	t.Parallel()
	s := brokertest.Start(t, broker.Config{Adjust: slowLameDuck})
	p := open(t, connect(t, s.URL(), WithTimeout(time.Second)), member(0))
	enterLameDuck(t, s)
	assert.ErrorContains(t, p.failure(t), "lame duck mode")
}

func TestServerThatComesUpLate(t *testing.T) {
	t.Parallel()
	s := brokertest.Start(t, broker.Config{})
	url := s.URL()
	s.Close()
	connected := make(chan error, 1)
	go func() {
		tr, err := Connect(url)
		if err == nil {
			tr.Close()
		}
		connected <- err
	}()
	s.Restart(300 * time.Millisecond)
	assert.NoError(t, <-connected)
}

func TestServersLimitsAreNamed(t *testing.T) {
	s := brokertest.StartFromFile(t, "max_connections: 1")
	connect(t, s.URL())
	for range 20 { // the server's word races with its hanging up
		assertRefused(t, "maximum connections", s.URL())
	}

	s = brokertest.StartFromFile(t, "max_subscriptions: 1")
	assert.ErrorContains(t, open(t, connect(t, s.URL()), member(0)).failure(t), "maximum subscriptions")

	_, err := connect(t, brokertest.StartFromFile(t, "max_payload: 300").URL()).Open(bounded(t), member(0))
	assert.ErrorContains(t, err, "its max_payload is 300 bytes")
}
