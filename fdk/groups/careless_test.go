package groups_test

import (
	"context"
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/groups"
)

const updates = 5

type routeFunc func(groups.Network, *groups.Message)

func (f routeFunc) Route(net groups.Network, m *groups.Message) { f(net, m) }

type publishesOnRegroup struct{ routeFunc }

func (publishesOnRegroup) Regroup(net groups.Network, _ int, _, _ groups.Set) {
	net.Publish(net.Open())
}

// relay sends updates from one federate to another, and returns how many arrived.
func relay(ctx context.Context, options ...fdk.Option) (arrived int, err error) {
	federation := fdk.Federation{
		Objects: []fdk.ObjectClass{{Name: "Tank", Attributes: []string{"fuel"}}},
		Members: []fdk.Member{{Name: "receiver"}, {Name: "sender"}},
	}
	err = fdk.Run(ctx, fdk.Local(), federation, map[string]fdk.Model{
		"sender": func(ctx context.Context, f *fdk.Federate) error {
			tank, err := f.Register(0, "Tank", "alpha/1")
			for at := fdk.Time(0); at < updates && err == nil; at++ {
				if _, err = tank.Update(at, fdk.Floats("fuel", 1)); err == nil {
					_, err = f.Advance(ctx, at)
				}
			}
			return err
		},
		"receiver": func(ctx context.Context, f *fdk.Federate) error {
			refusal := f.Subscribe(0, "Tank", nil, "fuel")
			events, err := f.Advance(ctx, updates)
			arrived = len(events)
			return errors.Join(refusal, err)
		},
	}, options...)
	return arrived, err
}

func using(s groups.Scheme) fdk.Option { return fdk.WithGroups(func() groups.Scheme { return s }) }

func TestAFaultySchemeIsNamedAndLosesNothing(t *testing.T) {
	route := func(f func(groups.Network)) routeFunc {
		return func(net groups.Network, _ *groups.Message) { f(net) }
	}
	for fault, scheme := range map[string]groups.Scheme{
		"called Publish on group 0, which is not open": route(func(net groups.Network) { net.Publish(0) }),
		"called Members on group -7":                   route(func(net groups.Network) { net.Members(-7) }),
		"called Leave on group 99":                     route(func(net groups.Network) { net.Leave(99, net.Others()) }),
		"called Close on group 1":                      route(func(net groups.Network) { g := net.Share(5); net.Close(g); net.Close(g) }),
		"federates [70], but they are numbered":        route(func(net groups.Network) { net.Join(net.Open(), groups.Set{}.With(70)) }),
		"called Subscribers, but is no GridScheme":     route(func(net groups.Network) { net.Subscribers(0) }),
		"panicked: out of ideas":                       route(func(groups.Network) { panic("out of ideas") }),
		"called Publish outside Route":                 publishesOnRegroup{route(func(groups.Network) {})},
	} {
		for _, limit := range []int{0, 2} {
			arrived, err := relay(t.Context(), using(scheme), fdk.WithMaxGroups(limit))
			require.ErrorContains(t, err, `federate "sender" went on without its group scheme`, fault)
			require.ErrorContains(t, err, fault)
			require.Equal(t, updates, arrived, fault)
		}
	}
}

func TestASchemeSeesWhatItRoutesAndCannotSpoilIt(t *testing.T) {
	var seen []string
	arrived, err := relay(t.Context(), using(routeFunc(func(_ groups.Network, m *groups.Message) {
		seen = append(seen, m.Class+" "+m.Object)
		*m = groups.Message{}
	})))
	require.NoError(t, err)
	require.Equal(t, updates, arrived)
	require.Len(t, seen, updates)
	require.Equal(t, "Tank alpha/1", seen[updates-1])
}

func TestSenselessOptionsAreRefused(t *testing.T) {
	for cause, option := range map[string]fdk.Option{
		"given nil":            fdk.WithGroups(nil),
		"returned nil":         using(nil),
		"one scheme twice":     using(groups.Source()),
		"a limit of -1 groups": fdk.WithMaxGroups(-1),
	} {
		_, err := relay(t.Context(), option)
		require.ErrorIs(t, err, fdk.ErrInvalid, cause)
		require.ErrorContains(t, err, cause)
	}
	_, err := groups.Named("hexagons")
	require.ErrorContains(t, err, `"hexagons": choose from region, unicast`)
}
