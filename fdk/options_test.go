package fdk_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/sddm/sddm/fdk"
)

var errNoSuchTest = errors.New("no such test")

// compileEquality compiles NAME=TEXT, which fails on a message with no value of that name.
func compileEquality(expression string) (fdk.Predicate, error) {
	name, text, found := strings.Cut(expression, "=")
	if !found {
		return nil, errNoSuchTest
	}
	return func(m *fdk.Candidate) (bool, error) {
		for _, v := range m.Values {
			if v.Name == name {
				return v.Text() == text, nil
			}
		}
		return true, errors.New("no such value")
	}, nil
}

func TestEveryCountsFromAnObjectsFirstUpdateAndRunsAtThePublisher(t *testing.T) {
	onBothStages(t, founders("a", "b"), func(s *stage) {
		a, b := s.join("a"), s.join("b")
		s.NoError(errors.Join(b.SubscribeFiltered(1, "Car", nil, fdk.Filter{Every: 3}, "position"), b.Subscribe(8, "Car", nil, "position")))
		s.report(s.parked(a), "50", 0, 1, 2, 3, 4, 5, 6, 7, 8)
		s.NoError(a.Resign())
		s.ask(b.Advance, 10).gives("3 a reflect position=50", "6 a reflect position=50", "8 a reflect position=50")
		s.EqualValues(3, a.Stats().Sends+a.Stats().Resends)
	})
}

func TestALateWhereSeesTheWholeMessageAndItsFailuresAreCounted(t *testing.T) {
	onBothStages(t, []fdk.Member{{Name: "a", Lookahead: 100}, {Name: "b"}}, func(s *stage) {
		a, b := s.join("a", fdk.WithFilters(compileEquality)), s.join("b", fdk.WithFilters(compileEquality))
		car := s.parked(a)
		for at, fuel := range map[fdk.Time]string{1: "full", 2: "low"} {
			s.NoError(errorOf(car.Update(at, fdk.Text("fuel", fuel), fdk.Text("position", "50"))))
		}
		s.report(car, "with no fuel", 3)
		s.honk(a, 4, "cat")
		s.honk(a, 5, "dog")
		s.advance(0, a, b)

		s.NoError(errors.Join(
			b.SubscribeFiltered(1, "Car", nil, fdk.Filter{Where: "fuel=low"}, "position"),
			b.SubscribeInteractionFiltered(1, "Honk", nil, fdk.Filter{Where: "why=dog"})))
		s.ask(b.Advance, 10).gives("2 a reflect position=50", "5 a receive why=dog")
		s.EqualValues(2, a.Stats().Resends)
		s.EqualValues(1, a.Stats().FilterFailures)
	})
}

func TestAFilterThatCannotBeRunIsRefused(t *testing.T) {
	onStage(t, founders("able", "unable"), func(s *stage) {
		s.place = apart
		able, unable := s.join("able", fdk.WithFilters(compileEquality)), s.join("unable")
		s.rest()
		for says, err := range map[string]error{
			"no such test":                 able.SubscribeFiltered(0, "Car", nil, fdk.Filter{Where: "fuel"}, "fuel"),
			"every -1":                     able.SubscribeFiltered(0, "Car", nil, fdk.Filter{Every: -1}, "fuel"),
			"only updates are numbered":    able.SubscribeInteractionFiltered(0, "Honk", nil, fdk.Filter{Every: 2}),
			`process of federate "unable"`: able.SubscribeFiltered(0, "Car", nil, fdk.Filter{Where: "fuel=low"}, "fuel"),
			"this process cannot run":      unable.SubscribeFiltered(0, "Car", nil, fdk.Filter{Where: "fuel=low"}, "fuel"),
		} {
			s.ErrorIs(err, fdk.ErrInvalid, says)
			s.ErrorContains(err, says)
		}
		s.advance(10, able, unable)
	})
}

func TestAJoinerThatCannotRunTheFiltersInUseIsRefused(t *testing.T) {
	onStage(t, founders("a"), func(s *stage) {
		s.place, s.federation.Open = apart, true
		a := s.join("a", fdk.WithFilters(compileEquality))
		s.NoError(a.SubscribeInteractionFiltered(0, "Honk", nil, fdk.Filter{Where: "why=dog"}))
		s.advance(5, a)
		s.ErrorIs(errorOf(s.apply(fdk.Federation{}, fdk.Member{Name: "joiner"})), fdk.ErrMismatch)

		joiner, err := s.apply(fdk.Federation{}, fdk.Member{Name: "joiner"}, fdk.WithFilters(compileEquality))
		s.NoError(err)
		s.honk(joiner, 6, "cat")
		s.honk(joiner, 7, "dog")
		s.NoError(joiner.Resign())
		s.ask(a.Next, 10).gives("7 joiner receive why=dog")
	})
}

func TestSendToReachesJustTheRecipientsThatSubscribe(t *testing.T) {
	onBothStages(t, founders("a", "deaf", "named", "other"), func(s *stage) {
		a, deaf, named, other := s.join("a"), s.join("deaf"), s.listener("named"), s.listener("other")
		s.ErrorIs(errorOf(a.SendTo(1, "Honk", []string{"stranger"}, nil)), fdk.ErrUndeclared)
		s.NoError(errors.Join(
			errorOf(a.SendTo(1, "Honk", []string{"named", "deaf", "named"}, nil, fdk.Text("why", "you"))),
			errorOf(a.SendTo(2, "Honk", nil, nil, fdk.Text("why", "nobody"))), a.Resign()))
		unmoved := []*request{s.ask(deaf.Advance, 5), s.ask(other.Advance, 5)}
		s.ask(named.Advance, 5).gives("1 a receive why=you")
		for _, wait := range unmoved {
			wait.gives()
		}
	})
}

func TestAMessageToItselfIsATimer(t *testing.T) {
	onStage(t, []fdk.Member{{Name: "a", Self: true}}, func(s *stage) {
		a := s.listener("a")
		snoozed := s.honk(a, 6, "early")
		s.honk(a, 7, "wake up")
		s.NoError(snoozed.Retract())
		s.ask(a.Next, fdk.MaxTime).gives("7 a receive why=wake up")
		s.EqualValues(7, a.Now())
	})
}

func TestMatchesNameTheRegionsThatTookAMessage(t *testing.T) {
	onBothStages(t, []fdk.Member{{Name: "a"}, {Name: "b", Matches: true}}, func(s *stage) {
		a, b := s.join("a"), s.join("b")
		var views []*fdk.SubscriptionRegion
		for _, x := range []float64{48, 80, 52} {
			view := b.NewSubscriptionRegion()
			s.NoError(errors.Join(view.Set(0, fdk.Around(5, x)), b.Subscribe(0, "Car", view, "position")))
			views = append(views, view)
		}
		s.report(s.parked(a), "50", 1)
		s.NoError(errors.Join(b.Subscribe(0, "Car", nil, "position"), a.Resign()))
		wait := s.ask(b.Advance, 1)
		wait.gives("1 a reflect position=50")
		took := wait.events[0].Regions()
		s.Len(took, 2)
		s.Same(views[0], took[0])
		s.Same(views[2], took[1])
	})
}

func TestAnEnterBringsTheLastValuesOfRetainedAttributes(t *testing.T) {
	onBothStages(t, []fdk.Member{{Name: "a"}, {Name: "b", ScopeEvents: true}}, func(s *stage) {
		s.federation.Objects[0].Retained = []string{"position"}
		a, b := s.join("a"), s.join("b")
		car := s.parked(a)
		s.report(car, "stale", 1)
		s.NoError(errorOf(car.Update(2, fdk.Text("position", "last"), fdk.Text("fuel", "full"))))
		s.report(car, "fresh", 20)
		s.advance(10, a, b)

		s.NoError(b.Subscribe(20, "Car", nil, "fuel", "position"))
		s.ask(a.Advance, 20)
		wait := s.ask(b.Advance, 20)
		wait.gives("20 a enter fuel= position=last", "20 a reflect position=fresh")
		at, retained := wait.events[0].Stamp("position")
		s.True(retained)
		s.EqualValues(2, at)
		_, retained = wait.events[0].Stamp("fuel")
		s.False(retained)
	})
}
