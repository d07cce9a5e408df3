package natsnet

import (
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/net/broker"
	"github.com/sddm/sddm/internal/net/broker/brokertest"
	"github.com/sddm/sddm/internal/net/transport"
)

func TestPacketsAboveTheServersLimitAreSplit(t *testing.T) {
	s := brokertest.Start(t, broker.Config{Adjust: func(o *server.Options) { o.MaxPayload = 8 << 10 }})
	ports := openAll(t, 3, connect(t, s.URL()))
	require.NoError(t, traffic{packets: 3, bytes: 5 << 20}.run(bounded(t), ports))
}

func TestFivePercentOfFramesDropped(t *testing.T) {
	proxy := brokertest.StartProxy(t, brokertest.Start(t, broker.Config{}).URL(), 0.05, 1)
	ports := openAll(t, 4, connect(t, proxy.URL()))
	require.NoError(t, traffic{packets: 2000, bytes: 100}.run(bounded(t), ports))
	assert.Positive(t, proxy.Dropped())
	assert.Positive(t, repairs(ports))
}

func TestSlowConsumerCutOffByTheServer(t *testing.T) {
	s := brokertest.Start(t, broker.Config{Adjust: func(o *server.Options) {
		o.MaxPending, o.WriteDeadline = 4<<20, 100*time.Millisecond
	}})
	proxy := brokertest.StartProxy(t, s.URL(), 0, 1)
	direct, timeout := connect(t, s.URL(), WithTimeout(patience/2)), WithTimeout(patience/2)
	ports := openAll(t, 5, connect(t, proxy.URL(), timeout), direct, direct, direct, direct)
	resume := proxy.Stall()
	result := make(chan error, 1)
	go func() { result <- traffic{packets: 60, bytes: 100_000}.run(bounded(t), ports) }()
	require.Eventually(t, func() bool { return s.NumSlowConsumers() > 0 }, patience, time.Millisecond)
	resume()
	require.NoError(t, <-result)
	assert.Positive(t, repairs(ports))
}

func TestServerRestartLosesNothingAndNobody(t *testing.T) {
	t.Parallel()
	s := brokertest.Start(t, broker.Config{})
	ports := openAll(t, 4, connect(t, s.URL()), connect(t, s.URL()))
	s.Close()
	result := make(chan error, 1)
	go func() { result <- traffic{packets: 3000, bytes: 100}.run(bounded(t), ports) }()
	s.Restart(time.Second)
	require.NoError(t, <-result)
}

func TestPortsOpenWhileTheServerRestarts(t *testing.T) {
	t.Parallel()
	s := brokertest.Start(t, broker.Config{})
	tr := connect(t, s.URL())
	s.Close()
	ports, opened := make([]*owner, 2), make(chan error, 2)
	for i := range ports { // one gets the connection that broke, and one has to make its own
		go func() {
			p, err := tr.Open(bounded(t), member(i))
			ports[i] = &owner{Port: p}
			opened <- err
		}()
	}
	s.Restart(200 * time.Millisecond)
	require.NoError(t, <-opened)
	require.NoError(t, <-opened)
	meetAll(t, ports...)
	require.NoError(t, traffic{packets: 10, bytes: 10}.run(bounded(t), ports))
}

func TestServerThatStaysAwayIsNamed(t *testing.T) {
	t.Parallel()
	s := brokertest.Start(t, broker.Config{})
	ports := openAll(t, 2, connect(t, s.URL(), WithTimeout(2*time.Second)))
	s.Close()
	for _, p := range ports {
		assert.ErrorContains(t, p.failure(t), "the NATS server at "+s.URL()+" has been away for 2s")
		assert.ErrorContains(t, p.Close(bounded(t)), s.URL())
	}
}

func TestServerThatFallsSilentIsBlamedRatherThanAMember(t *testing.T) {
	t.Parallel()
	proxy := brokertest.StartProxy(t, brokertest.Start(t, broker.Config{}).URL(), 0, 1)
	ports := openAll(t, 2, connect(t, proxy.URL(), WithTimeout(2*time.Second)))
	resume := proxy.Stall()
	defer resume()
	for _, p := range ports {
		assert.ErrorContains(t, p.failure(t), "the NATS server at "+proxy.URL()+" has been away")
	}
}

func TestClusterOfThreeThatLosesAServer(t *testing.T) {
	t.Parallel()
	servers := brokertest.StartCluster(t, 3)
	var transports []*Transport
	for _, s := range servers {
		transports = append(transports, connect(t, s.URL()))
	}
	require.NoError(t, traffic{packets: 500, bytes: 100}.run(bounded(t), openAll(t, 6, transports...)))

	ports := openAll(t, 6, transports...)
	servers[1].Close() // its clients have learnt of the other two
	require.NoError(t, traffic{packets: 500, bytes: 100}.run(bounded(t), ports))
}

func TestBusyMemberStaysAndDeadMemberIsNamed(t *testing.T) {
	t.Parallel()
	const timeout = 2 * time.Second
	ports := openAll(t, 3, connect(t, brokertest.Start(t, broker.Config{}).URL(), WithTimeout(timeout)))
	time.Sleep(timeout + timeout/4) // nobody calls a port
	ports[2].say("still here")
	for _, p := range ports[:2] {
		assert.Equal(t, "still here", string(p.next(t).Data))
	}
	ports[2].crash()
	for _, p := range ports[:2] {
		assert.Equal(t, transport.Arrival{Kind: transport.Lost, From: ports[2].Self(), Reason: "nothing was heard from it for 2s"}, p.next(t))
	}
}
