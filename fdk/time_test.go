package fdk_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
)

func TestAllInNextCrossAnyDistanceInAFewReports(t *testing.T) {
	// Races vary the count a little. Creeping forward would take a report for each tick.
	const fewReports = 20
	for _, far := range []fdk.Time{1000, 1 << 40, fdk.MaxTime} {
		for _, want := range [][]string{nil, {fmt.Sprint(far/2, " a receive why=halfway")}} {
			t.Run(fmt.Sprintf("to %d with %d events", far, len(want)), func(t *testing.T) {
				onStage(t, founders("a", "b", "c", "d"), func(s *stage) {
					all := []*fdk.Federate{s.listener("a"), s.listener("b"), s.listener("c"), s.listener("d")}
					if want != nil {
						s.honk(all[0], far/2, "halfway")
					}
					var waits []*request
					for _, f := range all {
						waits = append(waits, s.ask(untilTheEnd(f), far))
					}
					waits[0].gives()
					for _, wait := range waits[1:] {
						wait.gives(want...)
					}
					for _, f := range all {
						s.Equal(far, f.Now())
						s.Positive(f.Stats().LBTSRounds)
						s.LessOrEqual(f.Stats().LBTSRounds, int64(fewReports))
					}
				})
			})
		}
	}
}

// untilTheEnd returns a request that goes from event to event, and gives them all.
func untilTheEnd(f *fdk.Federate) func(context.Context, fdk.Time) ([]fdk.Event, error) {
	return func(ctx context.Context, until fdk.Time) (events []fdk.Event, err error) {
		err = f.Handle(ctx, until, func(e fdk.Event) error {
			events = append(events, e.Clone())
			return nil
		})
		return events, err
	}
}

func TestChangingLookaheadMidRun(t *testing.T) {
	onStage(t, []fdk.Member{{Name: "a", Lookahead: 10}, {Name: "b", Lookahead: 1000}}, func(s *stage) {
		a, b := s.join("a"), s.listener("b")
		heard := s.ask(untilTheEnd(b), 100)
		honkAtTheEarliest := func(want fdk.Time, why string) {
			s.Equal(want, a.Earliest(), why)
			var refusal *fdk.StampError
			s.ErrorAs(errorOf(a.Send(want-1, "Honk", nil)), &refusal)
			s.Equal(fdk.StampError{Federate: "a", Stamp: want - 1, Earliest: want}, *refusal)
			s.honk(a, want, why)
		}
		honkAtTheEarliest(0, "founding")
		s.ask(a.Advance, 5).gives()

		s.NoError(a.SetLookahead(2))
		s.EqualValues(2, a.Lookahead())
		honkAtTheEarliest(15, "lowered")
		s.ask(a.Advance, 14).gives()
		honkAtTheEarliest(16, "caught up")

		s.NoError(a.SetLookahead(30))
		honkAtTheEarliest(44, "raised")
		s.NoError(a.Resign())
		heard.gives("0 a receive why=founding", "15 a receive why=lowered", "16 a receive why=caught up", "44 a receive why=raised")
	})
}

func TestRaisingLookaheadFreesAWaiter(t *testing.T) {
	onStage(t, founders("a", "b"), func(s *stage) {
		a, b := s.join("a"), s.join("b")
		wait := s.ask(b.Advance, 10)
		s.ask(a.Advance, 0).gives()
		s.NoError(a.SetLookahead(10))
		wait.stillWaits()
		s.NoError(a.SetLookahead(11))
		wait.gives()
	})
}

func TestAGrantHoldsItsOwnTimeAndNotTheNextTick(t *testing.T) {
	for name, call := range map[string]func(*fdk.Federate, context.Context, fdk.Time) ([]fdk.Event, error){
		"Advance": (*fdk.Federate).Advance, "AdvanceAvailable": (*fdk.Federate).AdvanceAvailable,
		"Next": (*fdk.Federate).Next, "NextAvailable": (*fdk.Federate).NextAvailable,
	} {
		t.Run(name, func(t *testing.T) {
			onStage(t, founders("a", "b"), func(s *stage) {
				a, b := s.join("a"), s.listener("b")
				request := func(ctx context.Context, to fdk.Time) ([]fdk.Event, error) { return call(b, ctx, to) }
				wait := s.ask(request, 10)
				s.ask(a.Advance, 9).gives()
				wait.stillWaits()

				s.honk(a, 11, "after")
				s.honk(a, 10, "on time")
				s.NoError(a.Resign())
				wait.gives("10 a receive why=on time")
				s.ask(request, 11).gives("11 a receive why=after")
			})
		})
	}
}

func TestAnOpenInstantHasRounds(t *testing.T) {
	onStage(t, founders("a", "b"), func(s *stage) {
		a, b := s.listener("a"), s.listener("b")
		s.honk(a, 5, "question")
		answer := s.ask(a.NextAvailable, 100)
		s.ask(b.NextAvailable, 100).gives("5 a receive why=question")
		s.honk(b, 5, "answer")
		thanks := s.ask(b.Advance, 5)
		answer.gives("5 b receive why=answer")
		s.honk(a, 5, "thanks")
		s.ask(a.Advance, 5).gives()
		thanks.gives("5 a receive why=thanks")

		s.ask(a.AdvanceAvailable, 5).gives()
		s.ErrorAs(errorOf(a.Send(5, "Honk", nil)), new(*fdk.StampError), "a closed instant stays closed")
	})
}

func TestARetractedMessageCausesNoGrant(t *testing.T) {
	onStage(t, founders("a", "b"), func(s *stage) {
		a, b := s.join("a"), s.listener("b")
		wait := s.ask(b.Next, 100)
		mistake, meant := s.honk(a, 5, "mistake"), s.honk(a, 7, "meant")
		s.ask(a.Advance, 4).gives()
		s.NoError(mistake.Retract())
		s.ErrorIs(mistake.Retract(), fdk.ErrInvalid)
		s.ask(a.Advance, 7).gives()
		s.ErrorAs(meant.Retract(), new(*fdk.StampError))
		wait.gives("7 a receive why=meant")
	})
}

func TestBoundFollowsTheOthersAndNeverFalls(t *testing.T) {
	onStage(t, []fdk.Member{{Name: "a", Lookahead: 100}, {Name: "b", Lookahead: 7}}, func(s *stage) {
		a, b := s.join("a"), s.join("b")
		s.EqualValues(0, a.Bound())
		first := s.ask(a.Advance, 0)
		s.ask(b.Advance, 3).gives()
		first.gives()
		s.rest()
		s.EqualValues(10, a.Bound())

		s.NoError(b.SetLookahead(0))
		s.rest()
		s.EqualValues(10, a.Bound())

		s.NoError(b.Resign())
		s.rest()
		s.Equal(fdk.MaxTime, a.Bound())
	})
}

func TestARingOfMoreThan64Federates(t *testing.T) {
	const size = 70
	name := func(i int) string { return fmt.Sprintf("f%02d", i%size) }
	var members []fdk.Member
	models, heard := map[string]fdk.Model{}, make([][]fdk.Event, size)
	for i := range size {
		members = append(members, fdk.Member{Name: name(i)})
		models[name(i)] = func(ctx context.Context, f *fdk.Federate) error {
			home, neighbour := f.NewUpdateRegion(), f.NewSubscriptionRegion()
			err := errors.Join(
				home.Set(0, fdk.Point(float64(i))),
				errorOf(f.Send(1, "Honk", []*fdk.UpdateRegion{home})),
				neighbour.Set(0, fdk.Point(float64((i+1)%size))),
				f.SubscribeInteraction(0, "Honk", neighbour),
			)
			if err == nil {
				heard[i], err = f.Advance(ctx, 1)
			}
			return err
		}
	}
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	require.NoError(t, fdk.Run(ctx, fdk.Local(), world(members...), models))
	for i := range size {
		require.Equal(t, []string{"1 " + name(i+1) + " receive"}, describe(heard[i]))
	}
}

func TestSeconds(t *testing.T) {
	require.Equal(t, 3*fdk.Second/10, fdk.Seconds(0.1+0.2))
	require.Equal(t, 2.5, fdk.InSeconds(fdk.Seconds(2.5)))
	require.Equal(t, fdk.MaxTime, fdk.Seconds(math.Inf(1)))
	require.Negative(t, fdk.Seconds(math.NaN()))
	require.Negative(t, fdk.Seconds(math.Inf(-1)))
}
