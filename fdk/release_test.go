package fdk_test

import (
	"errors"
	"testing"

	"github.com/sddm/sddm/fdk"
)

func TestAReleasedObjectLeavesItsNameToANewOne(t *testing.T) {
	onBothStages(t, []fdk.Member{{Name: "a"}, {Name: "b", ScopeEvents: true}}, func(s *stage) {
		a, b := s.join("a"), s.join("b")
		s.NoError(b.SubscribeFiltered(0, "Car", nil, fdk.Filter{Every: 2}, "position"))
		old := s.parked(a)
		s.report(old, "old", 9, 10, 11)
		s.ErrorIs(errorOf(a.Register(10, "Car", "taxi")), fdk.ErrInUse)

		s.NoError(old.Release(10))
		s.ErrorIs(errorOf(a.Register(9, "Car", "taxi")), fdk.ErrInUse)
		heir, err := a.Register(10, "Car", "taxi")
		s.NoError(err)
		s.report(heir, "new", 10, 11) // numbered from 0 again
		s.ask(a.Advance, 20)
		s.ask(b.Advance, 20).gives(
			"0 a enter position=", "9 a reflect position=old",
			"10 a leave position=", "10 a enter position=", "10 a reflect position=new")
	})
}

func TestWhatIsReleasedRefusesCallsWhateverTheirStamp(t *testing.T) {
	onStage(t, founders("a"), func(s *stage) {
		a := s.join("a")
		wreck, yard, mirror := s.parked(a), a.NewUpdateRegion(), a.NewSubscriptionRegion()
		bus, err := a.Register(0, "Car", "bus")
		s.NoError(err)
		pending, err := wreck.Update(7)
		s.NoError(errors.Join(err, wreck.Release(10), yard.Release(10), mirror.Release(10)))

		for _, at := range []fdk.Time{5, 15} {
			for i, err := range []error{
				errorOf(wreck.Update(at)), errorOf(wreck.Wanted(at, "fuel")), wreck.Remove(at), wreck.Release(at),
				wreck.Associate(at, a.NewUpdateRegion(), "fuel"), wreck.Unassociate(at, a.NewUpdateRegion(), "fuel"),
				yard.Set(at), yard.Release(at), bus.Associate(at, yard, "fuel"), errorOf(a.Send(at, "Honk", []*fdk.UpdateRegion{yard})),
				mirror.Set(at), mirror.Release(at), a.Subscribe(at, "Car", mirror, "fuel"), a.SubscribeInteraction(at, "Honk", mirror),
			} {
				s.ErrorIs(err, fdk.ErrInvalid, "call %d", i)
				s.ErrorContains(err, "released", "call %d", i)
			}
			s.NoError(errors.Join(bus.Unassociate(at, yard, "fuel"), a.Unsubscribe(at, "Car", mirror, "fuel")))
		}
		s.NoError(pending.Retract())
	})
}

func TestAnAttributeOfAReleasedRegionIsNowhereUntilItIsUnassociated(t *testing.T) {
	onBothStages(t, founders("a", "b"), func(s *stage) {
		a, b := s.join("a"), s.join("b")
		car, err := a.Register(0, "Car", "taxi")
		here := a.NewUpdateRegion()
		s.NoError(errors.Join(err, b.Subscribe(0, "Car", nil, "position"),
			car.Associate(0, here, "position"), here.Set(0, fdk.Point(5)), here.Set(15, fdk.Point(6)), here.Release(10)))
		s.report(car, "x", 9, 10, 15, 30)
		s.ask(a.Advance, 20)
		s.ask(b.Advance, 20).gives("9 a reflect position=x")

		s.NoError(errors.Join(car.Unassociate(30, here, "position"), a.Resign()))
		s.ask(b.Advance, 30).gives("30 a reflect position=x")
	})
}

func TestALateReleaseOfASubscriptionRegionTakesBackWhatWasSent(t *testing.T) {
	onBothStages(t, []fdk.Member{{Name: "a", Lookahead: 100}, {Name: "b"}}, func(s *stage) {
		a, b := s.join("a"), s.join("b")
		view := b.NewSubscriptionRegion()
		s.NoError(errors.Join(view.Set(0, fdk.Around(5, 50)), view.Set(15, fdk.Around(6, 50)), b.Subscribe(0, "Car", view, "position")))
		s.report(s.parked(a), "50", 9, 10, 15)
		s.advance(0, a, b)

		s.NoError(view.Release(10))
		s.ask(b.Advance, 20).gives("9 a reflect position=50")
		s.EqualValues(2, a.Stats().Retractions)
	})
}

func TestAReleaseThatIsTooEarlyHasNoEffect(t *testing.T) {
	onStage(t, []fdk.Member{{Name: "a", Lookahead: 5}}, func(s *stage) {
		a := s.join("a")
		car, here, view := s.parked(a), a.NewUpdateRegion(), a.NewSubscriptionRegion()
		s.advance(10, a)
		for _, c := range []struct {
			release  func(fdk.Time) error
			earliest fdk.Time
		}{{car.Release, 15}, {here.Release, 15}, {view.Release, 11}} {
			var early *fdk.StampError
			s.ErrorAs(c.release(c.earliest-1), &early)
			s.Equal(c.earliest, early.Earliest)
			s.NoError(c.release(c.earliest))
		}
	})
}
