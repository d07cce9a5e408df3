package fdk_test

import (
	"context"
	"errors"
	"log/slog"
	"runtime"
	"testing"

	"github.com/sddm/sddm/fdk"
)

var errFlatTyre = errors.New("flat tyre")

func TestResigningLetsTheOthersGoOn(t *testing.T) {
	onStage(t, founders("a", "b", "quitter"), func(s *stage) {
		a, b, quitter := s.listener("a"), s.listener("b"), s.join("quitter")
		advance, next := s.ask(a.Advance, 10), s.ask(b.Next, 10)
		advance.stillWaits()
		next.stillWaits()

		s.honk(quitter, 10, "bye")
		s.NoError(quitter.Resign())
		advance.gives("10 quitter receive why=bye")
		next.gives("10 quitter receive why=bye")
	})
}

func TestAFailureEndsEveryWaitAndNamesTheFederate(t *testing.T) {
	for name, c := range map[string]struct {
		end    func() error
		reason string
	}{
		"error":  {func() error { return errFlatTyre }, "flat tyre"},
		"panic":  {func() error { panic("flat tyre") }, "panicked: flat tyre"},
		"Goexit": {func() error { runtime.Goexit(); return nil }, "its goroutine exited"},
	} {
		t.Run(name, func(t *testing.T) {
			onStage(t, founders("a", "b", "culprit"), func(s *stage) {
				a, b := s.join("a"), s.join("b")
				waits := []*request{s.ask(a.Advance, 10), s.ask(b.Next, fdk.MaxTime)}
				err := s.run(map[string]fdk.Model{"culprit": func(context.Context, *fdk.Federate) error { return c.end() }})
				s.ErrorContains(err, c.reason)
				for _, wait := range waits {
					s.blamesCulprit(wait.outcome(), c.reason)
				}
			})
		})
	}
}

func (s *stage) blamesCulprit(err error, reason string) {
	s.t.Helper()
	var lost *fdk.LostError
	s.ErrorAs(err, &lost)
	s.Equal("culprit", lost.Federate)
	s.Contains(lost.Reason, reason)
	s.ErrorContains(err, "culprit")
}

func TestRunReturnsTheCauseAndNotItsEchoes(t *testing.T) {
	onStage(t, founders("a", "culprit", "z"), func(s *stage) {
		wait := func(ctx context.Context, f *fdk.Federate) error { return errorOf(f.Advance(ctx, 10)) }
		s.ErrorIs(s.run(map[string]fdk.Model{"a": wait, "culprit": breakDown, "z": wait}), errFlatTyre)
	})
}

func TestCancellingAnIdleFederateEndsTheOthersWaits(t *testing.T) {
	onStage(t, founders("a", "culprit"), func(s *stage) {
		ctx, cancel := context.WithCancelCause(s.ctx)
		culprit, err := fdk.Join(ctx, s.transport, s.federation, "culprit")
		s.NoError(err)
		wait := s.ask(s.join("a").Advance, 10)

		cancel(errFlatTyre)
		s.blamesCulprit(wait.outcome(), "flat tyre")
		<-culprit.Done()
		s.ErrorIs(culprit.Err(), errFlatTyre)
	})
}

func TestCancellingARequestFailsItsFederate(t *testing.T) {
	onStage(t, founders("a", "culprit", "slow"), func(s *stage) {
		a, culprit, slow := s.join("a"), s.join("culprit"), s.join("slow")
		ctx, cancel := context.WithCancel(s.ctx)
		cancelled, other := s.askWithin(ctx, culprit.Advance, 5), s.ask(a.Advance, 10)

		cancel()
		s.ErrorIs(cancelled.outcome(), context.Canceled)
		s.ErrorContains(cancelled.outcome(), `waiting for ["slow"]`)
		s.ErrorIs(culprit.SetLookahead(1), context.Canceled, "the failure is final")
		s.blamesCulprit(other.outcome(), "context canceled")
		<-slow.Done()
		s.blamesCulprit(slow.Err(), "context canceled")
	})
}

func TestARequestWithAnEndedContextFailsEvenIfItNeedNotWait(t *testing.T) {
	onStage(t, founders("a"), func(s *stage) {
		ctx, cancel := context.WithCancel(s.ctx)
		cancel()
		s.ErrorIs(errorOf(s.join("a").Advance(ctx, 1)), context.Canceled)
	})
}

func TestTheLastFederateCarriesOnAlone(t *testing.T) {
	onStage(t, founders("last", "other"), func(s *stage) {
		last, other := s.listener("last"), s.listener("other")
		first := s.ask(last.Advance, 5)
		s.ask(other.Advance, 5).gives()
		first.gives()
		s.NoError(other.Close(s.ctx))

		s.honk(last, 6, "anybody?")
		s.ask(last.Next, fdk.MaxTime).gives()
		s.Equal(fdk.MaxTime, last.Now())
		s.NoError(last.Close(s.ctx))
	})
}

func TestAFederationOfOneNeverHearsItself(t *testing.T) {
	onStage(t, founders("a"), func(s *stage) {
		a := s.listener("a")
		s.honk(a, 3, "echo")
		s.ask(a.Next, 10).gives()
		s.EqualValues(10, a.Now())
		s.NoError(a.Close(s.ctx))
	})
}

func TestABystanderNeitherBlocksNorHears(t *testing.T) {
	onStage(t, founders("a", "b", "bystander"), func(s *stage) {
		a, b, bystander := s.join("a"), s.listener("b"), s.join("bystander")
		idle := s.ask(bystander.Next, fdk.MaxTime)
		s.honk(a, 3, "hello")
		s.NoError(a.Resign())
		s.ask(b.Next, 10).gives("3 a receive why=hello")
		s.NoError(b.Close(s.ctx))
		idle.gives()
		s.EqualValues(1, a.Stats().Sends+a.Stats().Resends, "one copy, for b")
	})
}

func TestCloseWaitsUntilNothingCanBeOwed(t *testing.T) {
	onStage(t, founders("a", "b"), func(s *stage) {
		a, b := s.join("a"), s.join("b")
		s.honk(a, 50, "for whoever asks")
		closing := s.start(func() error { return a.Close(s.ctx) })
		s.ask(b.Advance, 49).gives()
		closing.stillWaits()
		s.Equal([]string{"b"}, a.WaitingFor())

		s.NoError(b.SubscribeInteraction(50, "Honk", nil))
		s.ask(b.Advance, 50).gives("50 a receive why=for whoever asks")
		s.NoError(closing.outcome())

		a.Fail(errFlatTyre)
		s.NoError(a.Close(s.ctx), "a federate that has left cannot fail")
		s.ask(b.Advance, 60).gives()
	})
}

func TestCloseGivesUpWithItsContext(t *testing.T) {
	onStage(t, founders("a", "b"), func(s *stage) {
		a := s.join("a", fdk.WithLogger(slog.New(slog.DiscardHandler)))
		s.honk(a, 50, "never collected")
		ctx, cancel := context.WithTimeout(s.ctx, patience/10)
		defer cancel()
		err := a.Close(ctx)
		s.ErrorIs(err, context.DeadlineExceeded)
		s.ErrorContains(err, `waiting for ["b"]`)
	})
}

func TestCallsAfterResigningAreRefused(t *testing.T) {
	onStage(t, founders("a"), func(s *stage) {
		a := s.join("a")
		calls := s.everyCall(a)
		s.NoError(a.Resign())
		for name, call := range calls {
			s.ErrorIs(call(), fdk.ErrResigned, name)
		}
		s.NoError(a.Close(s.ctx))
	})
}
