package fdk_test

import (
	"context"
	"errors"
	"testing"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/checkpoint"
)

// checkpointsIn returns the checkpoints of a new process, at every tenth tick.
func (s *stage) checkpointsIn(folder string) fdk.Checkpoints {
	place, err := checkpoint.Folder(folder)
	s.NoError(err)
	return fdk.Checkpoints{Store: checkpoint.NewStore(place, nil), Every: 10, Until: 100, Resume: true}
}

// resumable returns the option for a run that goes on from whatever a folder has.
func (s *stage) resumable(folder string) fdk.Option {
	return fdk.WithCheckpoints(s.checkpointsIn(folder))
}

// crash ends the federation of a federate, and clears the stage for another run.
func (s *stage) crash(f *fdk.Federate) {
	s.rest()
	f.Fail(errFlatTyre)
	s.rest()
	s.transport = fdk.Local()
}

func saying(text string) func() ([]byte, error) {
	return func() ([]byte, error) { return []byte(text), nil }
}

func TestARestoredFederateGoesOnWithItsHandlesAndItsUndeliveredEvents(t *testing.T) {
	onStage(t, []fdk.Member{{Name: "a"}, {Name: "b", ScopeEvents: true, Matches: true}}, func(s *stage) {
		folder := s.t.TempDir()
		first := s.resumable(folder)
		a, b := s.join("a", first), s.join("b", first)
		s.Nil(a.Restored())
		a.OnCheckpoint(saying("a's own"))
		here, view := a.NewUpdateRegion(), b.NewSubscriptionRegion()
		car, err := a.Register(0, "Car", "taxi")
		s.NoError(errors.Join(err, here.Set(0, fdk.Point(50)), car.Associate(0, here, "position"),
			view.Set(0, fdk.Around(5, 50)), b.Subscribe(0, "Car", view, "position"), b.SubscribeInteraction(0, "Honk", nil)))
		s.report(car, "planned", 3, 8, 12)
		past, pending := s.honk(a, 2, "past"), s.honk(a, 17, "to be retracted")
		s.advance(5, a, b)
		s.advance(15, a, b)
		s.crash(a)

		second := s.resumable(folder)
		a, b = s.join("a", second), s.join("b", second)
		restored := a.Restored()
		s.EqualValues(10, restored.At)
		s.Equal("a's own", string(restored.State))
		s.EqualValues(5, a.Now())
		s.ErrorContains(errorOf(a.Advance(s.ctx, 16)), "must repeat the request")
		s.ErrorIs(errorOf(a.Send(20, "Honk", nil)), fdk.ErrInvalid)
		repeated, wait := s.ask(a.Advance, 15), s.ask(b.Advance, 15)
		wait.gives("8 a reflect position=planned", "12 a reflect position=planned")
		repeated.gives()
		s.Same(b.Restored().SubscriptionRegion(view.ID()), wait.events[0].Regions()[0])

		s.Nil(restored.Object("bus"))
		s.ErrorIs(restored.UpdateRegion(here.ID()+1).Set(20), fdk.ErrInvalid)
		s.ErrorIs(restored.Message(past.ID()).Retract(), fdk.ErrInvalid)
		s.NoError(errors.Join(restored.Message(pending.ID()).Retract(), restored.UpdateRegion(here.ID()).Set(19, fdk.Point(80))))
		s.report(restored.Object("taxi"), "resumed", 18, 19)
		s.ask(a.Advance, 20)
		s.ask(b.Advance, 20).gives("18 a reflect position=resumed", "19 a leave position=")
	})
}

func TestAFederateThatHadResignedStillDeliversAfterARestore(t *testing.T) {
	onStage(t, founders("a", "b"), func(s *stage) {
		folder := s.t.TempDir()
		first := s.resumable(folder)
		a, b := s.join("a", first), s.join("b", first)
		a.OnCheckpoint(saying("last words"))
		s.honk(a, 5, "long ago")
		s.honk(a, 25, "still owed")
		s.NoError(a.Resign())
		s.advance(15, b)
		s.crash(b)

		var heard []fdk.Event
		var restored *fdk.Restored
		s.NoError(s.run(map[string]fdk.Model{
			"a": func(ctx context.Context, f *fdk.Federate) error {
				restored = f.Restored()
				return errorOf(f.Advance(ctx, 50))
			},
			"b": func(ctx context.Context, f *fdk.Federate) error {
				err := errors.Join(errorOf(f.Advance(ctx, 15)), f.SubscribeInteraction(16, "Honk", nil))
				events, refusal := f.Advance(ctx, 30)
				heard = events
				return errors.Join(err, refusal)
			},
		}, s.resumable(folder)))
		s.True(restored.Resigned)
		s.Equal("last words", string(restored.State))
		s.Equal([]string{"25 a receive why=still owed"}, describe(heard))
	})
}

func TestAJoinerResumesWithTheFederationThatAdmittedIt(t *testing.T) {
	onStage(t, founders("a"), func(s *stage) {
		s.federation.Open = true
		folder, member := s.t.TempDir(), fdk.Member{Name: "joiner"}
		first := s.resumable(folder)
		a := s.join("a", first)
		s.NoError(a.SubscribeInteraction(0, "Honk", nil))
		s.advance(5, a)
		s.ErrorIs(errorOf(s.apply(fdk.Federation{}, member)), fdk.ErrMismatch, "it would take no checkpoints")
		s.ErrorIs(errorOf(s.apply(fdk.Federation{}, member, first)), fdk.ErrInvalid, "it lacks the founders' declaration")
		joiner, err := s.apply(s.federation, member, first)
		s.NoError(err)
		s.honk(joiner, 12, "saved")
		s.advance(15, a, joiner)
		s.crash(a)

		second := s.resumable(folder)
		wait := s.ask(s.join("a", second).Advance, 15)
		wait.stillWaits()
		joiner, err = s.apply(s.federation, member, second)
		s.NoError(err)
		s.EqualValues(10, joiner.Restored().At)
		s.advance(15, joiner)
		wait.gives("12 joiner receive why=saved")
	})
}

func TestAModelHandsOverItsStateAtEachCutThatItPasses(t *testing.T) {
	onStage(t, withObserver("a"), func(s *stage) {
		checkpoints := s.checkpointsIn(s.t.TempDir())
		checkpoints.Until = 30
		a, saves := s.join("a", fdk.WithCheckpoints(checkpoints)), 0
		a.OnCheckpoint(func() ([]byte, error) {
			saves++
			s.ErrorIs(errorOf(a.Send(99, "Honk", nil)), fdk.ErrBusy)
			return nil, nil
		})
		for _, step := range []struct {
			to    fdk.Time
			saves int
		}{{10, 0}, {11, 1}, {99, 3}} {
			s.NoError(errorOf(a.Advance(s.ctx, step.to)))
			s.Equal(step.saves, saves, "at %d", step.to)
		}
	})
}

func TestAModelThatCannotHandOverItsStateFails(t *testing.T) {
	onStage(t, founders("a", "culprit"), func(s *stage) {
		option := s.resumable(s.t.TempDir())
		a, culprit := s.join("a", option), s.join("culprit", option)
		culprit.OnCheckpoint(func() ([]byte, error) { return nil, errFlatTyre })
		wait := s.ask(a.Advance, 15)
		s.ErrorIs(errorOf(culprit.Advance(s.ctx, 15)), errFlatTyre)
		s.blamesCulprit(wait.outcome(), "flat tyre")
	})
}

func TestCheckpointsThatCannotServeAreRefusedAndKept(t *testing.T) {
	onStage(t, founders("a"), func(s *stage) {
		folder := s.t.TempDir()
		a := s.join("a", s.resumable(folder))
		s.advance(15, a)
		s.crash(a)

		for says, spoil := range map[string]func(*fdk.Checkpoints, *fdk.Federation){
			"no store":             func(c *fdk.Checkpoints, _ *fdk.Federation) { c.Store = nil },
			"every 0 ticks":        func(c *fdk.Checkpoints, _ *fdk.Federation) { c.Every = 0 },
			"a checkpoint already": func(c *fdk.Checkpoints, _ *fdk.Federation) { c.Resume = false },
			"unsynchronized":       func(_ *fdk.Checkpoints, f *fdk.Federation) { f.Unsynchronized = true },
			"lookahead 7":          func(_ *fdk.Checkpoints, f *fdk.Federation) { f.Members[0].Lookahead = 7 },
		} {
			checkpoints, federation := s.checkpointsIn(folder), world(founders("a")...)
			spoil(&checkpoints, &federation)
			s.ErrorContains(errorOf(fdk.Join(s.ctx, s.transport, federation, "a", fdk.WithCheckpoints(checkpoints))), says)
		}
		s.EqualValues(10, s.join("a", s.resumable(folder)).Restored().At)
	})
}
