package core_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk/groups"
	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/internal/net/transport"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// A duellist is one of two federates that publish to each other, and ask for scope events.
type duellist struct {
	*core.Federate
	sight core.SubscriptionRegion
	seen  []core.EventKind
}

func newDuellist(t testing.TB, name string) *duellist {
	s, err := schema.New(schema.Declaration{
		Dimensions:   []schema.Dimension{{Name: "x", Hi: 100}, {Name: "y", Hi: 100}},
		Objects:      []schema.ClassDeclaration{{Name: "Ship", Members: []string{"pos", "fuel"}}, {Name: "Rock"}},
		Interactions: []schema.ClassDeclaration{{Name: "Shot", Members: []string{"size"}}},
		Federates:    []schema.Federate{{Name: "a", Lookahead: 9, ScopeEvents: true}, {Name: "b", Lookahead: 9, ScopeEvents: true}},
	})
	require.NoError(t, err)
	d := new(duellist)
	d.Federate, err = core.New(s, core.Config{Name: name, Groups: groups.DynamicGrid()})
	require.NoError(t, err)

	here, where, ship := interest.Shape{{Lo: 10, Hi: 12}, {Lo: 10, Hi: 12}}, new(core.UpdateRegion), new(core.Object)
	d.AddUpdateRegion(where)
	d.AddSubscriptionRegion(&d.sight)
	require.NoError(t, d.MoveUpdateRegion(where, 0, here))
	require.NoError(t, d.MoveSubscriptionRegion(&d.sight, 0, here))
	require.NoError(t, d.Subscribe(&d.sight, 0, "Ship", false, []string{"pos", "fuel"}, true))
	require.NoError(t, d.Subscribe(nil, 0, "Shot", true, nil, true))
	require.NoError(t, d.Register(ship, 0, "Ship", "ship"))
	require.NoError(t, d.Associate(ship, 0, where, []string{"pos"}, true))
	for _, at := range []stm.Time{2, 7} {
		_, err = core.Update(d.Federate, ship, at, []core.Value{{Name: "pos", Data: []byte("p")}, {Name: "fuel"}})
		require.NoError(t, err)
	}
	_, err = core.Send(d.Federate, 3, "Shot", nil, []core.Value{{Name: "size", Data: []byte("s")}})
	require.NoError(t, err)
	return d
}

// duel runs both honestly, and returns the packets that b gets. Its late move causes a retraction.
func duel(t testing.TB) (packets [][]byte) {
	a, b := newDuellist(t, "a"), newDuellist(t, "b")
	advance := func(to stm.Time) {
		require.NoError(t, a.Request(core.Request{To: to}))
		require.NoError(t, b.Request(core.Request{To: to}))
		for turn := 0; a.Waiting() || b.Waiting(); turn++ {
			require.Less(t, turn, 100)
			from, to := a, b
			if turn%2 == 0 {
				from, to = b, a
			}
			sent, err := from.Step()
			require.NoError(t, err)
			for _, p := range sent {
				require.NoError(t, to.Receive(p))
				if to == b {
					packets = append(packets, p.Data)
				}
			}
		}
		for _, e := range b.Events() {
			b.seen = append(b.seen, e.Kind)
		}
	}
	advance(1)
	require.NoError(t, b.MoveSubscriptionRegion(&b.sight, 5, nil))
	advance(20)
	require.Equal(t, []core.EventKind{core.Enter, core.Reflect, core.Receive, core.Leave}, b.seen)
	return packets
}

// FuzzReceive gives a federate any bytes, and then lets it run to its end so that it acts on all
// that it has kept of them. It may fail, naming the sender, but must neither panic nor wait for ever.
func FuzzReceive(f *testing.F) {
	packets, kinds := duel(f), map[wire.Kind]bool{}
	for _, packet := range append(packets, slices.Concat(packets...)) {
		f.Add(packet, true)
		f.Add(packet[:len(packet)/2], false)
		for r := wire.NewReader(packet); r.More(); {
			kind, body := r.Record()
			f.Add(wire.AppendRecord(nil, kind, body), false)
			kinds[kind] = true
		}
	}
	require.Len(f, kinds, int(wire.KindMembership), "the seeds must have every kind of record")

	farewell := wire.AppendRecord(nil, wire.KindReport, wire.AppendReport(nil, &lbts.Report{
		Stance: lbts.Stance{Phase: lbts.Gone, Promise: lbts.Never, Forecast: lbts.Never}, Links: make([]lbts.Link, 2),
	}))
	f.Fuzz(func(t *testing.T, data []byte, next bool) {
		b := newDuellist(t, "b")
		take := func(packet []byte) bool {
			err := b.Receive(transport.Packet{From: 0, Data: packet})
			if err == nil {
				_, err = b.Step()
			}
			if err != nil {
				require.ErrorContains(t, err, `from federate "a"`)
			}
			return err == nil
		}
		require.NoError(t, b.Request(core.Request{To: 1, Next: next, Available: next}))
		if !take(nil) || !take(data) || !take(farewell) {
			return
		}
		require.NoError(t, b.Request(core.Request{To: stm.MaxTime}))
		if take(nil) {
			require.False(t, b.Waiting())
			b.Resign()
			require.True(t, take(nil) && b.Gone())
		}
	})
}
