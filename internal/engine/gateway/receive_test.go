package gateway_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/gateway"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/stm"
)

// A site is a gateway with one federate, which parks a car and reports it at 3, 21 and 23. It watches the
// other's car until 22.
type site struct {
	*gateway.Gateway
	member   *gateway.Member
	federate *core.Federate
	view     *core.SubscriptionRegion
	answer   exchange.Answer
	events   []core.EventKind
}

func (s *site) Event(kind core.EventKind, _ stm.Time, _, _, _ string) {
	s.events = append(s.events, kind)
}
func (*site) Value(string, []byte) {}
func (*site) Stamp(stm.Time)       {}
func (*site) Region(core.Handle)   {}

var kerb = [][]core.Range{{{Lo: 0, Hi: 10}}}

func newSite(t testing.TB, id int) *site {
	road, err := schema.New(schema.Declaration{
		Model: schema.Model{
			Dimensions: []schema.Dimension{{Name: "x", Hi: 100, Cell: 1}},
			Objects:    []schema.ClassDeclaration{{Name: "Car", Members: []string{"position"}, Retained: []string{"position"}}},
		},
		Federates: []schema.Federate{{Name: "a", Lookahead: 20, ScopeEvents: true}, {Name: "b", Lookahead: 20, ScopeEvents: true}},
		Open:      true,
	})
	require.NoError(t, err)
	s := &site{Gateway: gateway.New(gateway.Config{Self: wire.Peer(1 + id), ObserverLogBytes: 1 << 20})}
	require.NoError(t, s.Declare(road, nil))
	s.member, err = s.Join(id, gateway.Options{})
	require.NoError(t, err)
	s.Meet(wire.Peer(2-id), gateway.Introduction{Name: road.Federates[1-id].Name, Senior: id == 1})

	f, car, place, view := core.New(road, core.Config{ID: id, Sink: s}), new(core.Object), new(core.UpdateRegion), new(core.SubscriptionRegion)
	f.AddUpdateRegion(place)
	f.AddSubscriptionRegion(view, view)
	require.NoError(t, errors.Join(
		f.Register(car, 0, "Car", "car"), f.Associate(car, 0, place, []string{"position"}),
		core.MoveUpdateRegion(f, place, 0, [][]core.Range{{{Lo: 5, Hi: 6}}}),
		core.MoveSubscriptionRegion(f, view, 0, kerb), core.MoveSubscriptionRegion(f, view, 22, kerb[:0]),
		f.Subscribe(0, core.Subscription{Region: view, Class: schema.ClassName{Name: "Car"}, Attributes: []string{"position"}})))
	for _, at := range []stm.Time{3, 21, 23} {
		_, err = core.Update(f, car, at, []core.Value{{Name: "position", Data: []byte("five")}})
		require.NoError(t, err)
	}
	require.NoError(t, f.Request(core.Request{To: 5}))
	s.federate, s.view = f, view
	return s
}

// turn takes in a packet, lets the federate move, and returns all that the gateway sends.
func (s *site) turn(packet []byte) (sent []byte, err error) {
	if err := s.Receive(3-s.Self, packet); err != nil {
		return nil, err
	}
	s.Settle()
	if err := s.Exchange(s.member, s.federate.Submit()); err != nil {
		return nil, err
	}
	s.Settle()
	s.Answer(s.member, &s.answer)
	s.Flush()
	for _, p := range s.Packets() {
		sent = append(sent, p.Data...)
	}
	return sent, s.federate.Take(&s.answer)
}

// converse runs two sites until both are granted, and returns the packets that the first has heard.
func converse(t testing.TB, a, b *site) (heard [][]byte) {
	var packet []byte
	for a.federate.Waiting() || b.federate.Waiting() {
		require.Less(t, len(heard), 20, "no grant")
		reply, err := a.turn(packet)
		require.NoError(t, err)
		packet, err = b.turn(reply)
		require.NoError(t, err)
		heard = append(heard, packet)
	}
	require.NoError(t, a.Receive(b.Self, packet))
	return heard
}

func TestAPeerMakesGoodALateChangeBeforeTheGrant(t *testing.T) {
	a, b := newSite(t, 0), newSite(t, 1)
	converse(t, a, b)
	require.Equal(t, []core.EventKind{core.Enter, core.Reflect}, a.events)
	require.Equal(t, [3]int64{2, 0, 0}, [3]int64{b.member.Sends, b.member.Resends, b.member.Retractions})

	a.events = nil
	require.NoError(t, errors.Join(
		core.MoveSubscriptionRegion(a.federate, a.view, 20, kerb[:0]), core.MoveSubscriptionRegion(a.federate, a.view, 22, kerb),
		a.federate.Request(core.Request{To: 24})))
	converse(t, a, b)
	require.Equal(t, []core.EventKind{core.Leave, core.Enter, core.Reflect}, a.events)
	require.Equal(t, [3]int64{2, 1, 1}, [3]int64{b.member.Sends, b.member.Resends, b.member.Retractions})
}

func TestARecordOutOfTurnIsAnErrorThatNamesItsSender(t *testing.T) {
	fresh := newSite(t, 0)
	err := fresh.Receive(2, wire.Append(nil, &wire.Round{}, fresh.Schema()))
	require.ErrorIs(t, err, wire.ErrMalformed, "before the hello")
	require.ErrorContains(t, err, `federate "b"`)

	for _, record := range []wire.Record{&wire.Roll{Resigned: true}, &wire.Listener{Retired: true}, &wire.Flips{Listener: 1}} {
		a := newSite(t, 0)
		converse(t, a, newSite(t, 1))
		require.ErrorIs(t, a.Receive(2, wire.Append(nil, record, a.Schema())), wire.ErrMalformed, "%T for another gateway's federate", record)
	}
}

// The bytes come at some point of a true conversation. They may end it with an error, but never with a panic.
func FuzzReceive(f *testing.F) {
	a := newSite(f, 0)
	heard := converse(f, a, newSite(f, 1))
	for turns := range heard {
		f.Add(uint8(turns), slices.Concat(heard[turns:]...))
	}
	joiner := schema.Admission{Federate: schema.Federate{Name: "c", Start: 9}}
	for _, record := range []wire.Record{
		&wire.Application{Ticket: 1, Admission: joiner}, &wire.Admitted{Federate: 2, Admission: joiner, Applicant: 2}, &wire.Step{},
		&wire.Departure{Peer: 3, Hosts: []int{1}}, &wire.Membership{Joins: true}, &wire.Refusal{}, &wire.Roll{Federate: 1, Resigned: true},
	} {
		f.Add(uint8(2), wire.Append(nil, record, a.Schema()))
	}
	f.Fuzz(func(t *testing.T, turns uint8, packet []byte) {
		a := newSite(t, 0)
		for _, honest := range heard[:int(turns)%len(heard)] {
			_, err := a.turn(honest)
			require.NoError(t, err)
		}
		_, err := a.turn(packet)
		for i := 0; i < 2 && err == nil; i++ {
			a.Blockers(a.member)
			_, err = a.turn(nil)
		}
	})
}

func (s *site) Single(h *core.Heading, object, name string, data []byte) {
	s.Event(h.Kind, h.At, h.From, h.Class, object)
	s.Value(name, data)
}
