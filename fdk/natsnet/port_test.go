package natsnet

import (
	"context"
	"net"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/net/broker"
	"github.com/sddm/sddm/internal/net/broker/brokertest"
)

func startAndConnect(t testing.TB) *Transport {
	return connect(t, brokertest.Start(t, broker.Config{}).URL())
}

func TestFederationsWithAwkwardNamesNeverMix(t *testing.T) {
	tr := startAndConnect(t)
	long := strings.Repeat("é", 5000)
	names := []string{"", "a", "a.all", "a b", "a%20b", "*", ">", "a.>", "a\r\nPING", long, long + "x"}
	var receivers []*owner
	for _, name := range names {
		m := member(0)
		m.Federation = name
		sender, receiver := open(t, tr, m), open(t, tr, m)
		meetAll(t, sender, receiver)
		sender.say(name)
		receivers = append(receivers, receiver)
	}
	for i, name := range names {
		assert.Equal(t, name, string(receivers[i].next(t).Data))
		assert.Len(t, receivers[i].peers, 1)
	}
	assert.Equal(t, "sddm.a%2Eb%20%2A%3E.", subjectPrefix("a.b *>"))
}

func TestForeignMessagesAreIgnored(t *testing.T) {
	tr := startAndConnect(t)
	ports := openAll(t, 2, tr)
	stranger, err := nats.Connect(tr.url)
	require.NoError(t, err)
	defer stranger.Close()
	for _, text := range []string{"", "SD", "SD\x01\x03 looks like data, but is not"} {
		require.NoError(t, stranger.Publish("sddm.test.all", []byte(text)))
	}
	require.NoError(t, stranger.Flush())
	ports[0].say("real")
	assert.Equal(t, "real", string(ports[1].next(t).Data))
}

func TestSixtyFourPortsMeetAndLeave(t *testing.T) {
	require.NoError(t, traffic{packets: 3, bytes: 10}.run(bounded(t), openAll(t, 64, startAndConnect(t))))
}

func TestNameIsFreeStraightAfterACrash(t *testing.T) {
	tr := startAndConnect(t)
	old := openAll(t, 2, tr)
	old[1].crash()
	ports := openAll(t, 2, tr)
	old[0].say("from the survivor")
	old[0].Abort("f1 was lost")
	require.NoError(t, traffic{packets: 100, bytes: 10}.run(bounded(t), ports))
	assert.Len(t, ports[0].peers, 1)
}

func TestAbortAndClosingTheTransportTellTheOthers(t *testing.T) {
	tr := startAndConnect(t)
	first := open(t, tr, member(0))
	open(t, tr, member(1)).Abort("out of fuel")
	assert.Equal(t, "out of fuel", first.next(t).Reason)
	first.Abort("so am I")

	second := connect(t, tr.url)
	ports := openAll(t, 2, tr, second)
	second.Close()
	assert.Equal(t, "its process closed the NATS transport", ports[0].next(t).Reason)
	assert.ErrorContains(t, ports[1].failure(t), "closed the NATS transport")
	_, err := second.Open(bounded(t), member(1))
	assert.ErrorIs(t, err, errClosed)
}

func TestCloseSaysWhomItWaitsForAndEndsWithItsContext(t *testing.T) {
	t.Parallel()
	tr := startAndConnect(t)
	var log logBuffer
	m := member(0)
	m.Log = log.logger()
	first, second := open(t, tr, m), open(t, tr, member(1))
	meetAll(t, first, second)
	second.crash()
	first.say("kept")
	ctx, cancel := context.WithCancel(t.Context())
	closed := make(chan error, 1)
	go func() { closed <- first.Close(ctx) }()
	log.await(t, `all that was sent" awaited=f1`)
	cancel()
	err := <-closed
	assert.ErrorIs(t, err, context.Canceled)
	assert.ErrorContains(t, err, "before f1 had")
}

func TestReadyTellsOfTheEndOfCongestion(t *testing.T) {
	ports := openAll(t, 2, startAndConnect(t))
	sent := 0
	for ; !ports[0].Congested(); sent++ {
		require.Less(t, sent, 10_000)
		ports[0].say("x")
	}
	require.NoError(t, ports[1].await(bounded(t), func() bool { return len(ports[1].got) == sent }))
	require.NoError(t, ports[0].await(bounded(t), func() bool { return !ports[0].Congested() }))
}

// A plainDialer hides that its connections are sockets.
type plainDialer struct{ dials *int }

func (d plainDialer) Dial(network, address string) (net.Conn, error) {
	*d.dials++
	conn, err := net.Dial(network, address)
	return struct{ net.Conn }{conn}, err
}

func TestUsersOwnWayToTheServerIsKept(t *testing.T) {
	s := brokertest.Start(t, broker.Config{})
	dials := 0
	requireWorks(t, s.URL(), WithClientOption(nats.SetCustomDialer(plainDialer{&dials})))
	assert.Equal(t, 2, dials)
	requireWorks(t, s.URL(), WithClientOption(nats.InProcessServer(s.Server)))
}
