package fdk_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/sddm/sddm/fdk"
)

// apply asks for a member to be admitted with what it adds to the federation.
func (s *stage) apply(additions fdk.Federation, member fdk.Member, options ...fdk.Option) (*fdk.Federate, error) {
	f, err := fdk.Admit(s.ctx, s.place(s.transport), additions, member, options...)
	if err == nil {
		s.t.Cleanup(func() { f.Fail(nil) })
	}
	return f, err
}

func (s *stage) admit(member fdk.Member) *fdk.Federate {
	s.t.Helper()
	f, err := s.apply(fdk.Federation{}, member)
	s.NoError(err)
	return f
}

func TestAJoinerStartsAtTheGreatestGrantAndMissesNothingAfterIt(t *testing.T) {
	onBothStages(t, []fdk.Member{{Name: "a", Lookahead: 100}, {Name: "b", Lookahead: 100}}, func(s *stage) {
		s.federation.Open = true
		s.federation.Objects[0].Retained = []string{"position"}
		a, b := s.listener("a"), s.join("b")
		s.report(s.parked(a), "50", 10)
		s.honk(a, 20, "too soon")
		s.honk(a, 21, "welcome")
		s.advance(5, a, b)
		s.advance(20, b)

		joiner := s.admit(fdk.Member{Name: "joiner", Lookahead: 5, ScopeEvents: true})
		s.EqualValues(20, joiner.Now())
		s.EqualValues(25, joiner.Earliest())
		s.NoError(errors.Join(joiner.SubscribeInteraction(21, "Honk", nil), joiner.Subscribe(21, "Car", nil, "position")))
		wait := s.ask(a.Advance, 25)
		wait.stillWaits()
		s.Equal([]string{"joiner"}, a.WaitingFor())

		s.honk(joiner, 25, "thanks")
		s.ask(joiner.Advance, 21).gives("21 a enter position=50", "21 a receive why=welcome")
		wait.gives("25 joiner receive why=thanks")
	})
}

func TestAJoinerAddsToTheDeclaration(t *testing.T) {
	onBothStages(t, founders("a"), func(s *stage) {
		s.federation.Open = true
		a := s.join("a")
		view := a.NewSubscriptionRegion()
		s.NoError(errors.Join(view.Set(0, fdk.Around(5, 50)), a.Subscribe(0, "Car", view, "position")))
		joiner, err := s.apply(fdk.Federation{
			Dimensions: []fdk.Dimension{{Name: "height", Hi: 10}},
			Objects:    []fdk.ObjectClass{{Name: "Drone", Parent: "Car", Attributes: []string{"rotors"}}},
		}, fdk.Member{Name: "joiner"})
		s.NoError(err)
		s.EqualValues(1, joiner.Now(), "nothing had been granted")
		s.Equal("height", joiner.Federation().Dimensions[0].Name)

		drone, err := joiner.Register(2, "Drone", "drone")
		here := joiner.NewUpdateRegion()
		s.NoError(errors.Join(err, drone.Associate(2, here, "position"), here.Set(2, fdk.Point(9, 50)), here.Set(3, fdk.Point(50, 9))))
		s.report(drone, "near", 2)
		s.report(drone, "far", 3)
		s.NoError(errors.Join(errorOf(drone.Update(3, fdk.Text("rotors", "4"))), joiner.Resign()))

		s.rest()
		known := a.Federation()
		s.Equal([]fdk.Member{{Name: "a"}, {Name: "joiner", Start: 1}}, known.Members)
		s.Equal("height", known.Dimensions[1].Name)
		s.NoError(a.Subscribe(0, "Drone", nil, "rotors"))
		s.ask(a.Advance, 3).gives("2 joiner reflect position=near", "3 joiner reflect rotors=4")
	})
}

func TestARefusedJoinerHarmsNobody(t *testing.T) {
	onBothStages(t, founders("a", "gone"), func(s *stage) {
		s.federation.Open = true
		a := s.join("a")
		s.NoError(s.join("gone").Close(s.ctx))
		joiner := fdk.Member{Name: "joiner"}
		for _, c := range []struct {
			additions fdk.Federation
			member    fdk.Member
			is        error
			says      string
		}{
			{fdk.Federation{}, fdk.Member{Name: "a"}, fdk.ErrNameTaken, `"a"`},
			{fdk.Federation{}, fdk.Member{Name: "gone"}, fdk.ErrNameTaken, `"gone"`},
			{fdk.Federation{}, fdk.Member{Name: "joiner", Start: 5}, fdk.ErrInvalid, "start"},
			{fdk.Federation{}, fdk.Member{Name: "joiner", Lookahead: -1}, fdk.ErrDeclaration, "lookahead"},
			{fdk.Federation{Dimensions: []fdk.Dimension{{Name: "x", Hi: 7}}}, joiner, fdk.ErrMismatch, `"x"`},
			{fdk.Federation{Objects: []fdk.ObjectClass{{Name: "Car", Retained: []string{"fuel"}}}}, joiner, fdk.ErrMismatch, "fuel"},
		} {
			_, err := s.apply(c.additions, c.member)
			s.ErrorIs(err, c.is)
			s.ErrorContains(err, c.says)
		}
		s.ask(a.Advance, 10).gives()
		s.EqualValues(10, s.admit(joiner).Now())
	})
}

func TestAFederationThatIsNotOpenAdmitsNobody(t *testing.T) {
	onBothStages(t, founders("a"), func(s *stage) {
		a := s.join("a")
		s.ErrorIs(errorOf(s.apply(fdk.Federation{}, fdk.Member{Name: "joiner"})), fdk.ErrClosed)
		s.ask(a.Advance, 10).gives()
	})
}

func TestAJoinerWaitsWithinItsContextForTheFederationToAppear(t *testing.T) {
	onBothStages(t, founders("a"), func(s *stage) {
		ctx, cancel := context.WithTimeout(s.ctx, time.Second)
		defer cancel()
		_, err := fdk.Admit(ctx, s.place(s.transport), fdk.Federation{Name: "road"}, fdk.Member{Name: "hasty"})
		s.ErrorIs(err, context.DeadlineExceeded)
		s.ErrorContains(err, `no open federation "road"`)

		admission := s.start(func() error { return errorOf(s.apply(fdk.Federation{Name: "road"}, fdk.Member{Name: "patient"})) })
		admission.stillWaits()
		s.federation.Name, s.federation.Open = "road", true
		s.join("a")
		s.NoError(admission.outcome())
	})
}

func TestInOneProcessJoinersMayFoundTheFederation(t *testing.T) {
	onStage(t, nil, func(s *stage) {
		s.federation.Open = true
		first, err := s.apply(s.federation, fdk.Member{Name: "first"})
		s.NoError(err)
		s.advance(10, first)
		second := s.admit(fdk.Member{Name: "second"})
		s.NoError(second.SubscribeInteraction(11, "Honk", nil))
		s.honk(first, 11, "hello")
		s.NoError(first.Resign())
		s.ask(second.Next, 20).gives("11 first receive why=hello")

		s.EqualValues(11, s.admit(fdk.Member{Name: "third"}).Now(), "it stays open after its first member has gone")
	})
}

func TestTheLossOfAJoinerEndsTheFederation(t *testing.T) {
	onBothStages(t, founders("a"), func(s *stage) {
		s.federation.Open = true
		a := s.join("a")
		culprit := s.admit(fdk.Member{Name: "culprit"})
		wait := s.ask(a.Advance, 10)
		s.ErrorIs(culprit.Run(s.ctx, breakDown), errFlatTyre)
		s.blamesCulprit(wait.outcome(), "flat tyre")
	})
}
