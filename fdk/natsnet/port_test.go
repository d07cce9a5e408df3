package natsnet

import (
	"context"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/net/broker"
	"github.com/sddm/sddm/internal/net/broker/brokertest"
	"github.com/sddm/sddm/internal/net/transport"
	"github.com/sddm/sddm/stm"
)

func startAndConnect(t testing.TB) *Transport {
	return connect(t, brokertest.Start(t, broker.Config{}).URL())
}

func TestFederationsWithAwkwardNamesNeverMix(t *testing.T) {
	tr := startAndConnect(t)
	long := strings.Repeat("é", 5000)
	names := []string{"", "a", "a.all", "a b", "a%20b", "*", ">", "a.>", "a\r\nPING", long, long + "x"}
	var receivers []transport.Port
	for _, name := range names {
		m := member(0, 2)
		m.Federation, m.Roster = name, []string{"* >", "a.b c"}
		say(open(t, tr, m), name, stm.SetOf(1))
		m.Self = 1
		receivers = append(receivers, open(t, tr, m))
	}
	for i, name := range names {
		requireText(t, receivers[i], name)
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
	say(ports[0], "real", stm.SetOf(1))
	requireText(t, ports[1], "real")
}

func TestNewcomersAreRefusedAndTheFederationGoesOn(t *testing.T) {
	tr := startAndConnect(t)
	ports := openAll(t, 2, tr)
	assert.ErrorIs(t, failure(t, open(t, tr, member(1, 2))), transport.ErrNameTaken)
	m := member(1, 2)
	m.Declaration = transport.Declaration{"cell 7"}
	err := failure(t, open(t, tr, m))
	assert.ErrorIs(t, err, transport.ErrMismatch)
	assert.ErrorContains(t, err, "cell 7")
	require.NoError(t, traffic{packets: 10, bytes: 10}.run(bounded(t), ports))
}

func TestNameIsFreeStraightAfterACrash(t *testing.T) {
	tr := startAndConnect(t)
	old := openAll(t, 2, tr)
	old[1].(*port).conn.Close()
	ports := openAll(t, 2, tr)
	say(old[0], "from the survivor", stm.SetOf(1))
	require.NoError(t, traffic{packets: 100, bytes: 10}.run(bounded(t), ports))
}

func TestAbortAndClosingTheTransportTellTheOthers(t *testing.T) {
	tr := startAndConnect(t)
	first := open(t, tr, member(0, 2))
	open(t, tr, member(1, 2)).Abort("out of fuel")
	assert.EqualError(t, failure(t, first), "federate f1 was lost: out of fuel")

	second := connect(t, tr.url)
	ports := openAll(t, 2, tr, second)
	second.Close()
	assert.EqualError(t, failure(t, ports[0]), "federate f1 was lost: its process closed the NATS transport")
	assert.ErrorContains(t, failure(t, ports[1]), "closed the NATS transport")
	_, err := second.Open(bounded(t), member(1, 2))
	assert.ErrorIs(t, err, errClosed)
}

func TestCloseWaitsForALateJoinerAndSaysSo(t *testing.T) {
	t.Parallel()
	tr := startAndConnect(t)
	var log logBuffer
	m := member(0, 2)
	m.Log = log.logger()
	early := open(t, tr, m)
	say(early, "kept", stm.SetOf(1))
	log.await(t, `"waiting for federates to join" awaited=f1`)
	closed := make(chan error, 1)
	go func() { closed <- early.Close(bounded(t)) }()
	log.await(t, `all that was sent" awaited=f1`)

	late := open(t, tr, member(1, 2))
	requireText(t, late, "kept")
	require.NoError(t, <-closed)
	require.NoError(t, late.Close(bounded(t)))
}

func TestCloseEndsWithItsContext(t *testing.T) {
	p := open(t, startAndConnect(t), member(0, 3))
	say(p, "kept", stm.SetOf(2))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	err := p.Close(ctx)
	assert.ErrorIs(t, err, context.Canceled)
	assert.ErrorContains(t, err, "before f2 had")
}

func TestReadyTellsOfTheEndOfCongestion(t *testing.T) {
	ports := openAll(t, 2, startAndConnect(t))
	sent := 0
	for ; !ports[0].Congested(); sent++ {
		require.Less(t, sent, 10_000)
		say(ports[0], "x", stm.SetOf(1))
	}
	_, err := receive(bounded(t), ports[1], sent)
	require.NoError(t, err)
	for ctx := bounded(t); ports[0].Congested(); {
		select {
		case <-ports[0].Ready():
		case <-ctx.Done():
			require.Fail(t, "still congested")
		}
	}
}
