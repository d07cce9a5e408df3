package fdk_test

import (
	"context"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/sddm/sddm/fdk"
)

func TestJoiningWhileTheOthersRun(t *testing.T) {
	onStage(t, append(founders("early"), fdk.Member{Name: "late", Start: 20, Lookahead: 5}), func(s *stage) {
		early := s.listener("early")
		s.honk(early, 20, "too soon")
		s.honk(early, 21, "welcome")
		s.ask(early.Advance, 24).gives()

		late := s.listener("late")
		s.EqualValues(20, late.Now())
		s.EqualValues(25, late.Earliest())
		s.honk(late, 25, "thanks")
		s.ask(late.Advance, 24).gives("21 early receive why=welcome")
		s.ask(early.Advance, 25).gives("25 late receive why=thanks")
	})
}

func TestJoiningWhileABoundIsBeingComputed(t *testing.T) {
	onStage(t, append(founders("a", "b"), fdk.Member{Name: "late", Start: 20}), func(s *stage) {
		a, b := s.listener("a"), s.listener("b")
		waits := []*request{s.ask(a.Next, fdk.MaxTime), s.ask(b.Next, fdk.MaxTime)}
		waits[0].stillWaits()
		s.Equal([]string{"late"}, a.WaitingFor())

		late := s.join("late")
		s.honk(late, 21, "here")
		s.NoError(late.Resign())
		for _, wait := range waits {
			wait.gives("21 late receive why=here")
		}
	})
}

func TestJoiningAfterTheOthersHaveLeft(t *testing.T) {
	onStage(t, append(founders("early"), fdk.Member{Name: "late", Start: 20}), func(s *stage) {
		early := s.join("early")
		s.honk(early, 10, "long ago")
		s.NoError(early.Close(s.ctx))
		s.ask(s.listener("late").Next, 100).gives()
	})
}

func TestASecondFederateCannotTakeAName(t *testing.T) {
	onStage(t, founders("a"), func(s *stage) {
		a := s.join("a")
		_, err := fdk.Join(s.ctx, s.transport, s.federation, "a")
		s.ErrorIs(err, fdk.ErrNameTaken)
		s.ErrorContains(err, `"a"`)
		s.ask(a.Advance, 1).gives()

		s.federation.Name = "another federation"
		s.ask(s.join("a").Advance, 1).gives()
	})
}

func TestADifferentDeclarationIsRefusedWithWhatDiffers(t *testing.T) {
	onStage(t, founders("a", "b"), func(s *stage) {
		wait := s.ask(s.join("a").Advance, 1)
		for difference, change := range map[string]func(*fdk.Federation){
			"from 0 to 200":                 func(f *fdk.Federation) { f.Dimensions[0].Hi = 200 },
			"cells of 2":                    func(f *fdk.Federation) { f.Dimensions[0].Cell = 2 },
			`"Car" with ["speed"]`:          func(f *fdk.Federation) { f.Objects[0].Attributes = []string{"speed"} },
			`interaction class "Honk"`:      func(f *fdk.Federation) { f.Interactions = nil },
			`federate "a" with lookahead 7`: func(f *fdk.Federation) { f.Members[0].Lookahead = 7 },
			`federate "c"`:                  func(f *fdk.Federation) { f.Members = founders("a", "b", "c") },
			"unsynchronized":                func(f *fdk.Federation) { f.Unsynchronized = true },
		} {
			other := world(founders("a", "b")...)
			change(&other)
			_, err := fdk.Join(s.ctx, s.transport, other, "b")
			s.ErrorIs(err, fdk.ErrMismatch)
			s.ErrorContains(err, difference)
		}

		s.federation = world(founders("b", "a")...) // the order of members is no difference
		s.NoError(s.join("b").Resign())
		wait.gives()
	})
}

func TestJoinRefusesNonsense(t *testing.T) {
	onStage(t, founders("a"), func(s *stage) {
		s.ErrorIs(errorOf(fdk.Join(s.ctx, s.transport, s.federation, "stranger")), fdk.ErrUndeclared)
		s.ErrorIs(errorOf(fdk.Join(s.ctx, s.transport, fdk.Federation{}, "a")), fdk.ErrDeclaration)
		s.ErrorIs(errorOf(fdk.Join(s.ctx, nil, s.federation, "a")), fdk.ErrInvalid)
	})
}

func TestRunStartsNoModelUnlessAllCanJoin(t *testing.T) {
	onStage(t, founders("a"), func(s *stage) {
		model := func(context.Context, *fdk.Federate) error {
			s.t.Error("a model was started")
			return nil
		}
		s.ErrorIs(s.run(map[string]fdk.Model{"a": model, "stranger": model}), fdk.ErrUndeclared)
		s.NoError(errorOf(fdk.Join(s.ctx, s.transport, s.federation, "a")), "the name is free again")
	})
}

func TestAWaiterLearnsWhomItWaitsFor(t *testing.T) {
	onStage(t, founders("a", "absent", "idle", "patient"), func(s *stage) {
		var log strings.Builder
		a := s.join("a", fdk.WithLogger(slog.New(slog.NewTextHandler(&log, nil))))
		idle, patient := s.join("idle"), s.join("patient")
		s.Empty(a.WaitingFor())

		s.ask(patient.Next, 100)
		wait := s.ask(a.Advance, 10)
		s.Equal([]string{"absent", "idle"}, a.WaitingFor(), "patient only waits for them itself")

		s.NoError(s.join("absent").Resign())
		wait.stillWaits()
		s.Equal([]string{"idle"}, a.WaitingFor())

		time.Sleep(patience / 10)
		s.NoError(idle.Resign())
		wait.gives()
		s.Empty(a.WaitingFor())
		s.NoError(a.Close(s.ctx))
		s.Contains(log.String(), "msg=waiting federate=a for=[idle]")
	})
}
