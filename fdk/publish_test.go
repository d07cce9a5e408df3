package fdk_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
)

// parked registers a car whose position is published at 50 from time 0.
func (s *stage) parked(f *fdk.Federate) *fdk.Object {
	here := f.NewUpdateRegion()
	car, err := f.Register(0, "Car", "taxi")
	s.NoError(errors.Join(err, here.Set(0, fdk.Point(50)), car.Associate(0, here, "position")))
	return car
}

func TestAnIdleFederateAnswersLateSubscriptions(t *testing.T) {
	onStage(t, []fdk.Member{{Name: "idle", Lookahead: 100}, {Name: "b"}}, func(s *stage) {
		idle, b := s.join("idle"), s.join("b")
		car := s.parked(idle)
		for _, at := range []fdk.Time{10, 20, 30} {
			s.NoError(errorOf(car.Update(at, fdk.Text("position", "50"))))
		}
		first := s.ask(b.Advance, 0)
		s.ask(idle.Advance, 0).gives() // its last call
		first.gives()

		view := b.NewSubscriptionRegion()
		s.NoError(errors.Join(view.Set(5, fdk.Around(5, 50)), b.Subscribe(5, "Car", view, "position")))
		s.ask(b.Next, 99).gives("10 idle reflect position=50")
		s.EqualValues(3, idle.Stats().Resends)

		s.NoError(view.Set(25, fdk.Around(5, 80)))
		s.ask(b.Advance, 99).gives("20 idle reflect position=50")
		s.EqualValues(1, idle.Stats().Retractions)
		s.ask(idle.Advance, 99).gives()
		s.Zero(idle.Stats().Logged, "everybody has passed the log")
	})
}

func TestWantedKnowsOfSubscriptionsThatHaveArrived(t *testing.T) {
	onStage(t, founders("a", "b"), func(s *stage) {
		a, b := s.join("a"), s.join("b")
		car := s.parked(a)
		wanted := func(at fdk.Time, attribute string) bool {
			s.rest()
			yes, err := car.Wanted(at, attribute)
			s.NoError(err)
			return yes
		}
		s.False(wanted(10, "position"))

		view := b.NewSubscriptionRegion()
		s.NoError(errors.Join(view.Set(10, fdk.Around(5, 50)), view.Set(20, fdk.Around(5, 80)), b.Subscribe(0, "Car", view, "position")))
		s.True(wanted(10, "position"), "a late subscription has changed the answer")
		s.False(wanted(9, "position"))
		s.False(wanted(20, "position"))
		s.False(wanted(10, "fuel"))

		s.NoError(car.Remove(15))
		s.True(wanted(14, "position"))
		s.False(wanted(15, "position"))
		s.NoError(b.Resign())
		s.False(wanted(14, "position"))
	})
}

func TestCallsCopyTheirArguments(t *testing.T) {
	onStage(t, founders("a", "b"), func(s *stage) {
		a, b := s.join("a"), s.join("b")
		view, extent := b.NewSubscriptionRegion(), fdk.Around(5, 50)
		s.NoError(errors.Join(view.Set(0, extent), b.SubscribeInteraction(0, "Honk", view)))
		extent[0] = fdk.Range{}

		where, values := []*fdk.UpdateRegion{a.NewUpdateRegion()}, []fdk.Value{fdk.Text("why", "kept")}
		s.NoError(errors.Join(where[0].Set(0, fdk.Point(50)), errorOf(a.Send(1, "Honk", where, values...))))
		where[0] = a.NewUpdateRegion()
		copy(values[0].Data, "lost")
		s.NoError(a.Resign())
		s.ask(b.Advance, 1).gives("1 a receive why=kept")
	})
}

func TestEventsBelongToTheirReceiver(t *testing.T) {
	onStage(t, founders("a", "b", "c"), func(s *stage) {
		a, b, c := s.join("a"), s.listener("b"), s.listener("c")
		s.NoError(errors.Join(b.SetLookahead(10), c.SetLookahead(10)))
		s.honk(a, 1, "one")
		s.honk(a, 1, "two")
		s.honk(a, 2, "six")
		s.NoError(a.Resign())
		atC := s.ask(c.Advance, 0)
		events, err := b.Advance(s.ctx, 1)
		s.NoError(err)
		atC.gives()
		kept := events[1].Clone()

		copy(events[0].Values[0].Data, "bad")
		_ = append(events[0].Values[0].Data, "bad"...)
		_ = append(events[0].Values, fdk.Text("why", "bad"))
		s.Equal("two", events[1].Value("why").Text(), "writing to an event spares its neighbour")
		s.ask(c.Advance, 1).gives("1 a receive why=one", "1 a receive why=two")

		s.ask(b.Advance, 2).gives("2 a receive why=six")
		copy(events[1].Values[0].Data, "bad")
		s.Equal("two", kept.Value("why").Text())
	})
}

// Buffers grow now and then, and each request costs a few packets, but nothing is paid for each message.
func TestMessagesAndEventsAllocateNothing(t *testing.T) {
	const messages = 500
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	var perRequest float64
	err := fdk.Run(ctx, fdk.Local(), world(founders("a", "b")...), map[string]fdk.Model{
		"a": func(ctx context.Context, f *fdk.Federate) error {
			car, err := f.Register(0, "Car", "taxi")
			position := fdk.Floats("position", 1)
			perRequest = testing.AllocsPerRun(20, func() {
				at := f.Earliest()
				for range messages / 2 {
					err = errors.Join(err, errorOf(car.Update(at, position)), errorOf(f.Send(at, "Honk", nil)))
				}
				err = errors.Join(err, errorOf(f.Advance(ctx, at)))
			})
			return err
		},
		"b": func(ctx context.Context, f *fdk.Federate) error {
			err := errors.Join(f.Subscribe(0, "Car", nil, "position"), f.SubscribeInteraction(0, "Honk", nil))
			return errors.Join(err, f.Handle(ctx, fdk.MaxTime, func(e fdk.Event) error {
				if e.Kind == fdk.Reflect && e.Value("position").Float(0) != 1 {
					return errors.New("a wrong position")
				}
				return nil
			}))
		},
	})
	require.NoError(t, err)
	require.Less(t, perRequest, 0.2*messages)
}

func TestValues(t *testing.T) {
	v := fdk.Floats("position", 1.5, math.Inf(-1))
	require.Equal(t, []float64{1.5, math.Inf(-1)}, v.Floats())
	require.Equal(t, 1.5, v.Float(0))
	require.True(t, math.IsNaN(v.Float(2)))
	require.True(t, math.IsNaN(v.Float(-1)))

	text := fdk.Text("why", "nine char")
	require.Nil(t, text.Floats())
	require.True(t, math.IsNaN(text.Float(0)))

	e := fdk.Event{Values: []fdk.Value{v, text}}
	require.Equal(t, text, e.Value("why"))
	require.Zero(t, e.Value("fuel"))
	require.Equal(t, "kind 0", e.Kind.String())
}
