package fdk_test

import (
	"errors"
	"fmt"
	"math"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sddm/sddm/fdk"
)

// everyCall returns each call that a federate can refuse, with arguments that are legal until time 50.
func (s *stage) everyCall(f *fdk.Federate) map[string]func() error {
	car, err := f.Register(50, "Car", "taxi")
	s.NoError(err)
	here, view, honk := f.NewUpdateRegion(), f.NewSubscriptionRegion(), s.honk(f, 50, "")
	wreck, err := f.Register(50, "Car", "wreck")
	s.NoError(err)
	yard, mirror := f.NewUpdateRegion(), f.NewSubscriptionRegion()
	return map[string]func() error{
		"Register":                   func() error { return errorOf(f.Register(50, "Car", "bus")) },
		"Remove":                     func() error { return car.Remove(50) },
		"Associate":                  func() error { return car.Associate(50, here, "fuel") },
		"Unassociate":                func() error { return car.Unassociate(50, here, "fuel") },
		"Update":                     func() error { return errorOf(car.Update(50)) },
		"Wanted":                     func() error { return errorOf(car.Wanted(50, "fuel")) },
		"Send":                       func() error { return errorOf(f.Send(50, "Honk", nil)) },
		"SendTo":                     func() error { return errorOf(f.SendTo(50, "Honk", nil, nil)) },
		"Object.Release":             func() error { return wreck.Release(50) },
		"UpdateRegion.Release":       func() error { return yard.Release(50) },
		"SubscriptionRegion.Release": func() error { return mirror.Release(50) },
		"Retract":                    honk.Retract,
		"UpdateRegion.Set":           func() error { return here.Set(50) },
		"SubscriptionRegion.Set":     func() error { return view.Set(50) },
		"Subscribe":                  func() error { return f.Subscribe(50, "Car", view, "fuel") },
		"Unsubscribe":                func() error { return f.Unsubscribe(50, "Car", view, "fuel") },
		"SubscribeInteraction":       func() error { return f.SubscribeInteraction(50, "Honk", view) },
		"UnsubscribeInteraction":     func() error { return f.UnsubscribeInteraction(50, "Honk", view) },
		"SetLookahead":               func() error { return f.SetLookahead(1) },
		"Advance":                    func() error { return errorOf(f.Advance(s.ctx, 50)) },
		"Next":                       func() error { return errorOf(f.Next(s.ctx, 50)) },
		"Handle":                     func() error { return errorOf(untilTheEnd(f)(s.ctx, 50)) },
		"Resign":                     f.Resign,
	}
}

func TestCallsDuringAWaitAreRefusedAndQuestionsAnswered(t *testing.T) {
	onStage(t, founders("a", "b"), func(s *stage) {
		a, b := s.join("a"), s.join("b")
		calls := s.everyCall(a)
		wait := s.ask(a.Advance, 10)
		for name, call := range calls {
			s.ErrorIs(call(), fdk.ErrBusy, name)
		}
		s.ErrorIs(a.Close(s.ctx), fdk.ErrBusy)
		s.EqualValues(-1, a.Now())
		s.EqualValues(1, a.Stats().Updates)
		s.NoError(a.Err())

		s.NoError(b.Resign())
		wait.gives()
	})
}

func TestAHandlerMayMakeAnyCallButARequest(t *testing.T) {
	onStage(t, founders("a", "b"), func(s *stage) {
		a, b := s.listener("a"), s.join("b")
		s.honk(b, 5, "first")
		s.honk(b, 6, "after a has resigned")
		s.NoError(b.Resign())
		calls, handled := s.everyCall(a), 0
		delete(calls, "Resign")
		s.NoError(a.Handle(s.ctx, 10, func(e fdk.Event) error {
			handled++
			s.Equal(e.At, a.Now())
			for name, call := range calls {
				if name == "Advance" || name == "Next" || name == "Handle" {
					s.ErrorIs(call(), fdk.ErrBusy, name)
				} else {
					s.NoError(call(), name)
				}
			}
			s.Equal("first", e.Value("why").Text(), "a refused request leaves the event alone")
			return a.Resign()
		}))
		s.Equal(1, handled)
		s.NoError(a.Close(s.ctx))
	})
}

func TestAHandlersErrorEndsOnlyTheLoop(t *testing.T) {
	onStage(t, founders("a", "b"), func(s *stage) {
		a, b := s.listener("a"), s.join("b")
		s.honk(b, 5, "handled")
		s.honk(b, 5, "dropped")
		s.honk(b, 6, "later")
		s.NoError(b.Resign())
		s.ErrorIs(a.Handle(s.ctx, 10, func(fdk.Event) error { return errFlatTyre }), errFlatTyre)
		s.ask(a.Advance, 10).gives("6 b receive why=later")
	})
}

func TestCallsFromManyGoroutinesAllCount(t *testing.T) {
	onStage(t, founders("a", "b"), func(s *stage) {
		a, b := s.join("a"), s.join("b")
		s.NoError(b.Subscribe(0, "Car", nil, "fuel"))
		var workers sync.WaitGroup
		for worker := range 4 {
			workers.Go(func() {
				car, err := a.Register(0, "Car", fmt.Sprint(worker))
				here := a.NewUpdateRegion()
				err = errors.Join(err, car.Associate(0, here, "fuel"))
				for at := range fdk.Time(50) {
					err = errors.Join(err, here.Set(at, fdk.Point(float64(at))), errorOf(car.Update(at, fdk.Text("fuel", "some"))))
				}
				assert.NoError(s.t, err)
			})
		}
		workers.Wait()
		s.NoError(a.Resign())
		events, err := b.Advance(s.ctx, 100)
		s.NoError(err)
		s.Len(events, 4*50)
	})
}

func TestARefusalSaysWhyAndHasNoEffect(t *testing.T) {
	onStage(t, founders("a", "b"), func(s *stage) {
		a, b := s.join("a"), s.listener("b")
		s.NoError(b.Subscribe(0, "Car", nil, "fuel"))
		car, err := a.Register(0, "Car", "taxi")
		s.NoError(err)
		here, fuel := a.NewUpdateRegion(), fdk.Text("fuel", "refused")
		for _, c := range []struct {
			err, is error
			says    string
		}{
			{errorOf(a.Register(0, "Boat", "ferry")), fdk.ErrUndeclared, `"Boat"`},
			{errorOf(a.Register(0, "Car", "taxi")), fdk.ErrInUse, `"taxi"`},
			{errorOf(car.Update(1, fuel, fdk.Text("wings", ""))), fdk.ErrUndeclared, `"wings"`},
			{errorOf(car.Update(1, fuel, fuel)), fdk.ErrInvalid, `two values for "fuel"`},
			{errorOf(car.Update(1, fdk.Value{Name: "fuel", Data: make([]byte, 64<<20+1)})), fdk.ErrInvalid, "limit"},
			{errorOf(car.Wanted(1, "wings")), fdk.ErrUndeclared, `"wings"`},
			{errorOf(a.Send(1, "Honk", nil, fuel)), fdk.ErrUndeclared, `parameter "fuel"`},
			{errorOf(a.Send(1, "Car", nil)), fdk.ErrUndeclared, `interaction class "Car"`},
			{car.Associate(0, here, "fuel", "wings"), fdk.ErrUndeclared, `"wings"`},
			{car.Associate(0, b.NewUpdateRegion(), "fuel"), fdk.ErrInvalid, "has not made"},
			{a.Subscribe(0, "Car", b.NewSubscriptionRegion(), "fuel"), fdk.ErrInvalid, "has not made"},
			{here.Set(0, fdk.Point(1, 2)), fdk.ErrUndeclared, "dimension 2"},
			{here.Set(0, fdk.Point(math.NaN())), fdk.ErrInvalid, `dimension "x"`},
			{here.Set(0, fdk.Around(-1, 5)), fdk.ErrInvalid, "from 6 to 4"},
			{a.SetLookahead(-1), fdk.ErrInvalid, "-1"},
		} {
			s.ErrorIs(c.err, c.is, c.says)
			s.ErrorContains(c.err, c.says)
			s.ErrorContains(c.err, `federate "a"`)
		}
		s.ErrorAs(errorOf(a.Advance(s.ctx, -1)), new(*fdk.StampError))
		s.ErrorAs(errorOf(car.Update(fdk.MaxTime+1, fuel)), new(*fdk.StampError))

		s.NoError(errorOf(car.Update(1, fdk.Text("fuel", "accepted"))))
		s.NoError(a.Resign())
		s.ask(b.Advance, 10).gives("1 a reflect fuel=accepted")
	})
}

func TestNilAndZeroHandlesRefuseEveryCall(t *testing.T) {
	onStage(t, founders("a"), func(s *stage) {
		a := s.join("a")
		taxi, err := a.Register(0, "Car", "taxi")
		s.NoError(err)
		refusals := []error{fdk.Message{}.Retract(), a.Subscribe(0, "Car", new(fdk.SubscriptionRegion), "fuel")}
		for _, car := range []*fdk.Object{nil, {}} {
			s.Empty(car.Name())
			message, err := car.Update(0)
			refusals = append(refusals, err, message.Retract(), car.Remove(0), errorOf(car.Wanted(0, "fuel")),
				car.Associate(0, a.NewUpdateRegion(), "fuel"), car.Unassociate(0, a.NewUpdateRegion(), "fuel"))
		}
		for _, here := range []*fdk.UpdateRegion{nil, {}} {
			refusals = append(refusals, here.Set(0), taxi.Associate(0, here, "fuel"),
				errorOf(a.Send(0, "Honk", []*fdk.UpdateRegion{here})))
		}
		for _, view := range []*fdk.SubscriptionRegion{nil, {}} {
			refusals = append(refusals, view.Set(0))
		}
		refused, _ := taxi.Update(-1)
		for i, err := range append(refusals, refused.Retract()) {
			s.ErrorIs(err, fdk.ErrInvalid, "call %d", i)
		}
	})
}
