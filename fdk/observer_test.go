package fdk_test

import (
	"context"
	"errors"
	"testing"

	"github.com/sddm/sddm/fdk"
)

func withObserver(names ...string) []fdk.Member {
	return append(founders(names...), fdk.Member{Name: "observer", Observer: true})
}

func TestNobodyWaitsForAnObserverAndItMissesNothing(t *testing.T) {
	onBothStages(t, withObserver("a"), func(s *stage) {
		a := s.join("a")
		s.honk(a, 5, "before it has joined")
		s.ask(a.Advance, 10).gives()
		observer := s.listener("observer")
		s.honk(a, 15, "while it is idle")
		s.ask(a.Advance, 20).gives()

		s.ask(observer.Advance, 20).gives("5 a receive why=before it has joined", "15 a receive why=while it is idle")
		ahead := s.ask(observer.Advance, 30)
		ahead.stillWaits()
		s.NoError(a.Close(s.ctx))
		ahead.gives()
		s.NoError(observer.Close(s.ctx))
	})
}

func TestAnObserverCannotPublish(t *testing.T) {
	onStage(t, withObserver("a"), func(s *stage) {
		observer := s.join("observer")
		for _, err := range []error{
			errorOf(observer.Register(0, "Car", "taxi")), errorOf(observer.Send(0, "Honk", nil)),
			errorOf(observer.SendTo(0, "Honk", []string{"a"}, nil)), observer.NewUpdateRegion().Set(0),
		} {
			s.ErrorIs(err, fdk.ErrInvalid)
			s.ErrorContains(err, "observer cannot publish")
		}
	})
}

func TestTheLossOfAnObserverEndsNobodyElse(t *testing.T) {
	onBothStages(t, withObserver("a", "b"), func(s *stage) {
		a, b, observer := s.join("a"), s.listener("b"), s.listener("observer")
		s.honk(a, 15, "still here")
		s.advance(10, a, b, observer)
		observer.Fail(errFlatTyre)
		s.rest()
		s.NoError(a.Resign())
		s.ask(b.Advance, 20).gives("15 a receive why=still here")
		s.NoError(errors.Join(b.Close(s.ctx), a.Close(s.ctx)))
	})
}

func TestRunReturnsAnObserversFailureOnceTheOthersAreDone(t *testing.T) {
	onStage(t, withObserver("a"), func(s *stage) {
		var outcome error
		err := s.run(map[string]fdk.Model{"observer": breakDown, "a": func(ctx context.Context, f *fdk.Federate) error {
			s.rest()
			outcome = errors.Join(errorOf(f.Advance(ctx, 10)), ctx.Err())
			return outcome
		}})
		s.ErrorIs(err, errFlatTyre)
		s.NoError(outcome)
	})
}

func TestAnObserverLearnsThatTheFederationHasFailed(t *testing.T) {
	onBothStages(t, withObserver("culprit"), func(s *stage) {
		culprit, observer := s.join("culprit"), s.join("observer")
		wait := s.ask(observer.Advance, 10)
		s.rest()
		culprit.Fail(errFlatTyre)
		s.blamesCulprit(wait.outcome(), "flat tyre")
	})
}

func TestAnObserverThatFallsFarBehindIsDropped(t *testing.T) {
	onBothStages(t, withObserver("a"), func(s *stage) {
		a, observer := s.join("a"), s.join("observer")
		picture := fdk.Value{Name: "why", Data: make([]byte, 1<<20)}
		sendMebibytes := func(n int) {
			for range n {
				s.NoError(errorOf(a.Send(a.Earliest(), "Honk", nil, picture)))
				s.advance(a.Earliest(), a)
			}
			s.rest()
		}
		sendMebibytes(60)
		s.NoError(observer.Err())
		sendMebibytes(8)
		s.ErrorIs(errorOf(observer.Advance(s.ctx, 10)), fdk.ErrDropped)
		s.rest()
		s.advance(a.Earliest(), a)
		s.Zero(a.Stats().Logged)
		s.NoError(a.Close(s.ctx))
	})
}

func TestAnObserverMayBeAdmitted(t *testing.T) {
	onBothStages(t, founders("a"), func(s *stage) {
		s.federation.Open = true
		a := s.join("a")
		s.advance(10, a)
		observer := s.admit(fdk.Member{Name: "observer", Observer: true})
		s.honk(a, 11, "seen")
		s.ask(a.Advance, 20).gives()
		s.NoError(observer.SubscribeInteraction(11, "Honk", nil))
		s.ask(observer.Advance, 20).gives("11 a receive why=seen")
	})
}
