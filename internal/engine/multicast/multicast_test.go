package multicast_test

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/fdk/groups"
	"github.com/sddm/sddm/internal/engine/multicast"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/internal/net/transport"
	"github.com/sddm/sddm/stm"
)

const self, federates = 3, 70

// unpack returns the bodies of the records that each federate gets.
func unpack(t require.TestingT, packets []transport.Packet) map[int][]string {
	got := map[int][]string{}
	for _, p := range packets {
		require.Equal(t, self, p.From)
		for r := wire.NewReader(p.Data); r.More(); {
			_, body := r.Record()
			require.NoError(t, r.Err())
			for to := range p.To.All() {
				got[to] = append(got[to], string(body))
			}
		}
	}
	return got
}

func TestEachReceiverGetsItsRecordsInOrder(t *testing.T) {
	audiences := []stm.Set{{}, stm.SetOf(0), stm.SetOf(0, 1), stm.SetOf(1, 69), stm.SetOf(0, 1, 2, 69)}
	rapid.Check(t, func(t *rapid.T) {
		out, want := multicast.NewOutbox(self, federates), map[int][]string{}
		var sent []transport.Packet
		for number := range rapid.IntRange(0, 40).Draw(t, "records") {
			to := rapid.SampledFrom(audiences).Draw(t, "to")
			body := strconv.AppendInt(make([]byte, rapid.SampledFrom([]int{0, 100, 5000, 40_000}).Draw(t, "size")), int64(number), 10)
			out.Add(to, wire.KindPassel, body)
			for receiver := range to.All() {
				want[receiver] = append(want[receiver], string(body))
			}
			clear(body)
			if rapid.IntRange(0, 9).Draw(t, "take") == 9 {
				sent = append(sent, out.Take()...)
			}
		}
		sent = append(sent, out.Take()...)
		require.Equal(t, want, unpack(t, sent))
		require.Empty(t, out.Take())

		var bytes int64
		for _, p := range sent {
			bytes += int64(len(p.Data) * p.To.Len())
		}
		require.Equal(t, bytes, out.Bytes())
	})
}

func TestManyRecordsForOneAudienceShareAFewPackets(t *testing.T) {
	out, audience := multicast.NewOutbox(self, federates), stm.SetOf(0, 1, 2)
	for range 2000 {
		out.Add(audience, wire.KindPassel, make([]byte, 100))
	}
	packets := out.Take()
	require.Less(t, len(packets), 10)
	for _, p := range packets {
		require.Equal(t, audience, p.To)
	}
}

// oneGroup is a scheme that publishes everything on the first group, whoever is in it.
type oneGroup struct {
	groups.Scheme
	group groups.Group
}

func (s *oneGroup) Route(net groups.Network, _ *groups.Message) { net.Publish(s.group) }

func TestAReceiverThatTheGroupsMissGetsADirectCopy(t *testing.T) {
	out, scheme := multicast.NewOutbox(self, federates), &oneGroup{Scheme: groups.Region()}
	net := multicast.NewNetwork(scheme, out)
	scheme.group = net.Open()
	const receiver, missed, bystander, resigned = 0, 1, 2, 69
	net.Join(scheme.group, stm.SetOf(receiver, bystander, resigned))

	listening := stm.SetOf(receiver, missed, bystander)
	reached := net.Send(&groups.Message{Receivers: stm.SetOf(receiver, missed)}, []byte("news"), listening)
	require.Equal(t, listening, reached)
	require.Equal(t, map[int][]string{receiver: {"news"}, missed: {"news"}, bystander: {"news"}}, unpack(t, out.Take()))
	require.EqualValues(t, 3, net.Sends)
	require.EqualValues(t, 1, net.Multicasts)
}

func TestGroupsCountRealChangesOnly(t *testing.T) {
	net := multicast.NewNetwork(groups.Region(), multicast.NewOutbox(self, federates))
	first, second := net.Open(), net.Open()
	net.Join(first, stm.SetOf(0, 1))
	net.Join(first, stm.SetOf(1, 2))
	net.Leave(first, stm.SetOf(2, 5))
	require.Equal(t, stm.SetOf(0, 1), net.Members(first))
	require.Empty(t, net.Members(second))

	net.Close(first)
	require.Empty(t, net.Members(net.Open()))
	require.Equal(t, multicast.Counts{Groups: 3, PeakGroups: 2, Joins: 3, Leaves: 3}, net.Counts)
}
