package proofs

import (
	"context"
	"errors"
	"log/slog"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/celfilter"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/internal/net/transport"
)

var (
	filtering = fdk.WithFilters(celfilter.Compile)
	quiet     = fdk.WithLogger(slog.New(slog.DiscardHandler))
)

// A party is a running federation of a caller and a listener, each in a process of its own.
type party struct {
	*testing.T
	ctx              context.Context
	caller, listener *fdk.Federate
	door             fdk.Transport // the process of those who would join
}

// pings is what the party's federates have in common.
func pings() fdk.Federation {
	return fdk.Federation{Name: "party", Interactions: []fdk.InteractionClass{{Name: "Ping"}}}
}

func openPings() fdk.Federation {
	federation := pings()
	federation.Open = true
	return federation
}

func startParty(t *testing.T, federation fdk.Federation, callersOptions ...fdk.Option) *party {
	processes := connections(t, 3)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	federation.Members = []fdk.Member{{Name: "caller", Lookahead: 100}, {Name: "listener", Lookahead: 100}}
	caller, err := fdk.Join(ctx, processes[0], federation, "caller", append(callersOptions, quiet)...)
	require.NoError(t, err)
	listener, err := fdk.Join(ctx, processes[1], federation, "listener", filtering, quiet)
	require.NoError(t, err)
	p := &party{t, ctx, caller, listener, processes[2]}
	require.NoError(t, listener.SubscribeInteraction(0, "Ping", nil))
	p.requireHeard()
	return p
}

// requireHeard has the caller send a ping and both move past it. The listener gets those of the guests, and then that.
func (p *party) requireHeard(guests ...string) {
	p.Helper()
	at := p.caller.Earliest()
	_, err := p.caller.Send(at, "Ping", nil)
	require.NoError(p, err)
	granted := make(chan error, 1)
	go func() {
		_, err := p.caller.Advance(p.ctx, at)
		granted <- err
	}()
	events, err := p.listener.Advance(p.ctx, at)
	require.NoError(p, errors.Join(err, <-granted))
	var senders []string
	for _, e := range events {
		senders = append(senders, e.From)
	}
	require.Equal(p, append(guests, "caller"), senders)
}

// requireVisit has a guest join, send a ping and leave.
func (p *party) requireVisit(name string) {
	p.Helper()
	guest, err := fdk.Admit(p.ctx, p.door, pings(), fdk.Member{Name: name}, filtering, quiet)
	require.NoError(p, err)
	_, err = guest.Send(guest.Earliest(), "Ping", nil)
	require.NoError(p, errors.Join(err, guest.Resign()))
	p.requireHeard(name)
	require.NoError(p, guest.Close(p.ctx))
}

func (p *party) requireRefusal(reason error, cause string, brought fdk.Federation, name string, options ...fdk.Option) {
	p.Helper()
	_, err := fdk.Admit(p.ctx, p.door, brought, fdk.Member{Name: name}, append(options, quiet)...)
	require.ErrorIs(p, err, reason)
	require.ErrorContains(p, err, cause)
	p.requireHeard()
}

func TestRefusedJoinsNameTheCauseAndHarmNothing(t *testing.T) {
	t.Parallel()
	startParty(t, pings(), filtering).requireRefusal(fdk.ErrClosed, "not open", pings(), "guest", filtering)

	p := startParty(t, openPings(), filtering)
	require.NoError(t, p.listener.SubscribeInteractionFiltered(p.listener.Now()+1, "Ping", nil, fdk.Filter{Where: "time >= 0"}))
	p.requireVisit("first")
	p.requireRefusal(fdk.ErrNameTaken, "listener", pings(), "listener", filtering)
	p.requireRefusal(fdk.ErrNameTaken, "first", pings(), "first", filtering)
	conflicting := pings()
	conflicting.Interactions = []fdk.InteractionClass{{Name: "Noise"}, {Name: "Ping", Parent: "Noise"}}
	p.requireRefusal(fdk.ErrMismatch, "Ping", conflicting, "second", filtering)
	p.requireRefusal(fdk.ErrMismatch, "where expressions", pings(), "second")
	p.requireVisit("second") // its refusals have not used up the name
}

func TestWhereIsRefusedIfAnotherProcessCannotRunIt(t *testing.T) {
	t.Parallel()
	p := startParty(t, pings())
	err := p.listener.SubscribeInteractionFiltered(p.listener.Now()+1, "Ping", nil, fdk.Filter{Where: "false"})
	require.ErrorIs(t, err, fdk.ErrInvalid)
	require.ErrorContains(t, err, `"caller" cannot run where expressions`)
	p.requireHeard()
}

// A mortal is a transport whose port dies in place of a send: the first that would accept admission, unless
// its sends run out before that.
type mortal struct {
	fdk.Transport
	transport.Port
	t             *testing.T
	sends         int
	die           context.CancelFunc
	schema        *schema.Schema
	dead, offered bool
}

func (m *mortal) Open(ctx context.Context, member transport.Member) (_ transport.Port, err error) {
	m.Port, err = m.Transport.Open(ctx, member)
	return m, err
}

func (m *mortal) Send(packets []transport.Packet) {
	if m.dead || len(packets) == 0 {
		return
	}
	for _, packet := range packets {
		m.read(packet.Data)
	}
	if m.sends--; m.sends >= 0 && !m.offered {
		m.Port.Send(packets)
		return
	}
	m.dead = true
	m.Abort("it died")
	m.die()
}

func (m *mortal) read(packet []byte) {
	for len(packet) > 0 {
		record, rest, err := wire.Next(packet, m.schema)
		if !assert.NoError(m.t, err) {
			return
		}
		switch r := record.(type) {
		case *wire.Hello:
			m.schema, err = schema.New(r.Declaration)
			assert.NoError(m.t, err)
		case *wire.Step:
			m.offered = m.offered || r.Stage == wire.Accept
		}
		packet = rest
	}
}

func TestAJoinerThatDiesDuringAdmissionEndsNothing(t *testing.T) {
	t.Parallel()
	p := startParty(t, openPings(), filtering)
	for sends, offered := 0, false; !offered; sends++ {
		ctx, die := context.WithCancel(p.ctx)
		m := &mortal{Transport: p.door, t: t, sends: sends, die: die}
		_, err := fdk.Admit(ctx, m, pings(), fdk.Member{Name: "guest"}, filtering, quiet)
		require.Error(t, err)
		require.True(t, m.dead, err)
		p.requireHeard()
		offered = m.offered
		t.Logf("died after %d sends", sends)
	}
	p.requireVisit("guest")
}
