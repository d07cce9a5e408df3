package transport_test

import (
	"log/slog"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/sddm/sddm/internal/net/transport"
	"github.com/sddm/sddm/stm"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const ann, bob, cid = 0, 1, 2

func member(self int) transport.Member {
	return transport.Member{
		Roster: []string{"ann", "bob", "cid"}, Self: self,
		Declaration: transport.Declaration{"a road", "cars"}, Log: slog.New(slog.DiscardHandler),
	}
}

func open(t *testing.T, network transport.Transport, self int) transport.Port {
	port, err := network.Open(t.Context(), member(self))
	require.NoError(t, err)
	return port
}

func onEach(t *testing.T, test func(*testing.T, transport.Transport)) {
	t.Run("local", func(t *testing.T) { test(t, new(transport.Local)) })
	t.Run("chaos", func(t *testing.T) { test(t, transport.Chaos{Transport: new(transport.Local), Seed: 1}) })
}

func TestPacketsArriveOnceAndInTheirSendersOrder(t *testing.T) {
	onEach(t, func(t *testing.T, network transport.Transport) {
		const each = 200
		var want []byte
		for n := range byte(each) {
			want = append(want, n)
		}
		for _, from := range []int{ann, bob} { // they come and go before cid opens its port
			port := open(t, network, from)
			for _, n := range want {
				port.Send([]transport.Packet{{From: from, To: stm.SetOf(1-from, cid), Data: []byte{n}}})
			}
			require.NoError(t, port.Close(t.Context()))
		}

		port, got := open(t, network, cid), map[int][]byte{}
		for len(got[ann])+len(got[bob]) < 2*each {
			<-port.Ready()
			packets, err := port.Receive(nil)
			require.NoError(t, err)
			for _, p := range packets {
				got[p.From] = append(got[p.From], p.Data...)
			}
		}
		require.Equal(t, map[int][]byte{ann: want, bob: want}, got)
		require.NoError(t, port.Close(t.Context()))
	})
}

func TestEverybodyHearsOfTheFirstFailure(t *testing.T) {
	onEach(t, func(t *testing.T, network transport.Transport) {
		present := open(t, network, bob)
		open(t, network, ann).Abort("fire")
		hear := func(port transport.Port) {
			<-port.Ready()
			_, err := port.Receive(nil)
			require.Equal(t, &transport.LostError{Federate: "ann", Reason: "fire"}, err)
			port.Abort("an echo")
		}
		hear(present)
		hear(open(t, network, cid))
	})
}

func TestANameIsTakenUntilTheWholeFederationHasLeft(t *testing.T) {
	network := new(transport.Local)
	for _, self := range []int{ann, bob} {
		require.NoError(t, open(t, network, self).Close(t.Context()))
	}
	_, err := network.Open(t.Context(), member(ann))
	require.ErrorIs(t, err, transport.ErrNameTaken)

	open(t, network, cid).Abort("fire")
	_, err = open(t, network, ann).Receive(nil)
	require.NoError(t, err, "the new federation knows nothing of the old one")
}

func TestAMismatchQuotesBothSides(t *testing.T) {
	ours := transport.Declaration{"a road", "cars"}
	require.NoError(t, ours.Check("bob", transport.Declaration{"a road", "cars"}))
	err := ours.Check("bob", transport.Declaration{"a road", "bikes"})
	require.ErrorIs(t, err, transport.ErrMismatch)
	require.ErrorContains(t, err, "declares cars where bob declares bikes")
	require.ErrorContains(t, ours.Check("bob", ours[:1]), "declares cars where bob declares nothing")
}
