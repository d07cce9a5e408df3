package hla

import (
	"encoding/hex"
	"io"
	"log/slog"
	"math/rand/v2"
	"net"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/hla/internal/fom"
	"github.com/sddm/sddm/hla/internal/hlatest"
	"github.com/sddm/sddm/hla/internal/logical"
	"github.com/sddm/sddm/hla/internal/wire"
)

func logged(t *testing.T, c Config, l limits) (*world, *journal) {
	j := new(journal)
	c.Log = slog.New(slog.NewTextHandler(j, nil))
	return serve(t, c, l).create("w", logical.Integer, worldFOM), j
}

func (j *journal) await(t *testing.T, text string) {
	t.Helper()
	require.EventuallyWithT(t, func(t *assert.CollectT) { assert.Contains(t, j.String(), text) }, 20*time.Second, time.Millisecond)
}

func TestTheBytesOfASession(t *testing.T) {
	conn, id := serve(t, Config{}, defaultLimits()).dial(), ""
	for _, exchange := range [][2]string{
		{"0000001c 00000000 0000000000000000 80000000 00000001 00000001", "0000001c 00000000 ID 80000000 00000002 00000000"},
		{"0000001a 00000001 ID 80000000 00000014 0a00", "00000020 00000001 ID 00000001 00000015 00000001 1202 0a00"},
		{"00000018 00000002 ID 00000001 00000003", "0000001c 00000002 ID 00000001 00000004 00000002"},
		{"00000018 00000003 ID 00000001 00000005", "00000018 00000003 ID 00000001 00000006"},
	} {
		sent, err := hex.DecodeString(strings.NewReplacer(" ", "", "ID", id).Replace(exchange[0]))
		require.NoError(t, err)
		_, err = conn.Write(sent)
		require.NoError(t, err)
		answer := make([]byte, len(strings.ReplaceAll(exchange[1], " ", ""))/2+7)
		_, err = io.ReadFull(conn, answer)
		require.NoError(t, err)
		id = hex.EncodeToString(answer[8:16])
		assert.Equal(t, strings.NewReplacer(" ", "", "ID", id).Replace(exchange[1]), hex.EncodeToString(answer))
	}
	_, err := conn.Read(make([]byte, 1))
	assert.ErrorIs(t, err, io.EOF)
}

// A brittle connection breaks after so many bytes, most likely within a frame.
type brittle struct {
	net.Conn
	left int
}

func (b *brittle) use(p []byte, move func([]byte) (int, error)) (int, error) {
	if b.left == 0 {
		return 0, net.ErrClosed
	}
	n, err := move(p[:min(len(p), b.left)])
	b.left -= n
	return n, err
}

func (b *brittle) Read(p []byte) (int, error) { return b.use(p, b.Conn.Read) }

func (b *brittle) Write(p []byte) (int, error) {
	n, err := b.use(p, b.Conn.Write)
	if n < len(p) {
		return n, net.ErrClosed
	}
	return n, err
}

func TestBrokenConnectionsLoseAndDoubleNothing(t *testing.T) {
	w, random, breaks := newWorld(t), rand.New(rand.NewPCG(1, 2)), 0
	a, b := w.gunner("a"), w.gunner("b")
	for _, f := range []*actor{a, b} {
		f.Redial = func() (net.Conn, error) {
			breaks++
			return &brittle{w.dial(), random.IntN(20_000)}, nil
		}
		f.Drop()
	}
	const count = 3000
	for i := range count {
		a.Post(wire.SendInteraction, &args{Class: fire, Values: values(value(what, strconv.Itoa(i)))})
	}
	require.NoError(t, a.Wait())
	for i := range count {
		require.Equal(t, strconv.Itoa(i), string(b.expect(wire.ReceiveInteraction).Values[0].Data))
	}
	b.quiet()
	assert.Greater(t, breaks, 20)
}

func TestAResumptionTakesOverFromAConnectionThatSeemsAlive(t *testing.T) {
	w := newWorld(t)
	a := w.join("a")
	require.NoError(t, a.Resume(w.dial()))
	a.quiet()
}

func TestAFederateThatIsGoneIsResignedByItsDirective(t *testing.T) {
	for directive, callback := range map[fom.ResignAction]wire.Callback{
		fom.CancelThenDeleteThenDivest: wire.RemoveObjectInstance, fom.NoAction: wire.RequestAttributeOwnershipAssumption,
	} {
		w, log := logged(t, Config{ResumeWithin: time.Millisecond}, defaultLimits())
		a, b, _, _ := rivals(w)
		a.do(wire.SetAutomaticResignDirective, resigning(directive))
		a.regulate(1)
		b.constrain()
		b.ask(wire.TimeAdvanceRequest, 10)
		a.Drop()
		require.NoError(t, b.Until(func() bool { return len(b.Callbacks) == 2 }))
		assert.Equal(t, []wire.Callback{callback, wire.TimeAdvanceGrant}, []wire.Callback{b.Callbacks[0].Kind, b.Callbacks[1].Kind})
		log.await(t, `msg=lost federation=w federate=a cause="the client did not come back within 1ms"`)
		assert.Equal(t, hlatest.ResumeError(1), a.Resume(w.dial()))
	}
}

func TestAnOversizedFrameEndsOnlyItsSession(t *testing.T) {
	l := defaultLimits()
	l.frameBytes = 100_000
	w, log := logged(t, Config{}, l)
	a, b := w.gunner("a"), w.gunner("b")
	a.do(wire.SendInteraction, a.shot(0, strings.Repeat("x", 99_000)))
	assert.Len(t, b.expect(wire.ReceiveInteraction).Values[0].Data, 99_000)
	_, err := a.Call(wire.SendInteraction, a.shot(0, strings.Repeat("x", 100_000)))
	require.Error(t, err)
	log.await(t, "one may have from 24 to 100000")
	b.quiet()

	_, err = io.WriteString(w.dial(), "GET / HTTP/1.1\r\n\r\n")
	require.NoError(t, err)
	log.await(t, "one may have from 24 to 65536")
}

func TestThoseWhoFallBehindAreDroppedAtTheLimits(t *testing.T) {
	large := strings.Repeat("x", 100_000)
	for cause, test := range map[string]func(sender, victim *actor){
		"bytes unread": func(sender, _ *actor) { sender.do(wire.SendInteraction, sender.shot(0, large)) },
		"neither asks for time nor": func(sender, victim *actor) {
			if victim != nil {
				victim.constrain()
			}
			sender.do(wire.SendInteraction, sender.shot(0, large))
		},
		"so far behind": func(sender, victim *actor) {
			if victim != nil {
				victim.constrain()
				sender.regulate(1)
				sender.constrain()
			}
			next := sender.number(sender.do(wire.QueryLogicalTime, args{}).Time) + 1
			sender.fireAt(next, large)
			sender.advance(next)
		},
	} {
		l := defaultLimits()
		l.queueBytes, l.timedBytes = 1<<20, 1<<20
		w, log := logged(t, Config{}, l)
		sender := w.gunner("sender")
		test(sender, w.gunner("victim"))
		for i := 0; i < 1000 && !strings.Contains(log.String(), "msg=lost"); i++ {
			test(sender, nil)
		}
		log.await(t, "msg=lost federation=w federate=victim")
		assert.Contains(t, log.String(), cause)
		sender.quiet()
	}
}

func TestTheOtherLimitsAreNamed(t *testing.T) {
	l := defaultLimits()
	l.sessions, l.federations, l.timedBytes, l.engineCalls = 3, 1, 1000, 20
	w, log := logged(t, Config{}, l)
	a, b := duel(w, 1)
	_, err := hlatest.Start(w.dial())
	assert.ErrorContains(t, err, "status 2")
	assert.Contains(t, a.refused(wire.RTIinternalError, wire.CreateFederationExecutionWithModules, args{}), "limit of 1 federations")
	a.fireAt(1, strings.Repeat("x", 1000))
	assert.Contains(t, a.refused(wire.RTIinternalError, wire.SendInteractionWithTime, a.shot(1, "")), "limit of 1000 bytes")
	b.ask(wire.TimeAdvanceRequest, 5)
	for range 20 {
		b.Post(wire.CreateRegion, &args{Set: set(x)})
	}
	require.NoError(t, b.Flush())
	log.await(t, "limit of 20 of its calls")
}

func TestLogsAndMetricsSayWhoHasJoinedAndWhoHoldsTimeBack(t *testing.T) {
	w, log := logged(t, Config{}, defaultLimits())
	a, idle := w.join("a"), w.join("say \"idle\"\n}")
	a.regulate(1)
	a.constrain()
	idle.regulate(2)
	a.ask(wire.TimeAdvanceRequest, 10)
	w.server.logWaits(slog.New(slog.NewTextHandler(log, nil)), 0)
	assert.Contains(t, log.String(), "msg=joined federation=w federate=a type=test client=127.0.0.1:")
	assert.Regexp(t, `msg=waiting federation=w federate=a since=\w+ for="\[say \\"idle`, log.String())
	var metrics strings.Builder
	w.server.WritePrometheus(&metrics)
	assert.Subset(t, strings.Split(metrics.String(), "\n"), lines(
		`sddm_hla_federates{federation="w"} 2`,
		`sddm_hla_joined{federation="w",federate="a",type="test"} 1`,
		`sddm_hla_holding_back{federation="w",federate="a"} 0`,
		`sddm_hla_holding_back{federation="w",federate="say \"idle\"\n}"} 1`,
		`sddm_hla_constrained{federation="w",federate="a"} 1`,
	))
}
