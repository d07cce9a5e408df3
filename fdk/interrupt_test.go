package fdk_test

import (
	"errors"
	"testing"

	"github.com/sddm/sddm/fdk"
)

func TestInterruptEndsAWaitAndKeepsWhatItPromised(t *testing.T) {
	onBothStages(t, []fdk.Member{{Name: "a", Lookahead: 5}, {Name: "b", ScopeEvents: true}}, func(s *stage) {
		a, b := s.join("a"), s.join("b")
		s.NoError(b.Subscribe(0, "Car", nil, "position"))
		s.report(s.parked(a), "50", 10)
		wait := s.ask(a.Advance, 30)
		wait.stillWaits()

		a.Interrupt()
		s.ErrorIs(wait.outcome(), fdk.ErrResigned)
		s.ask(b.Advance, 99).gives("0 a enter position=", "10 a reflect position=50", "35 a leave position=")
		s.NoError(a.Close(s.ctx))
	})
}

func TestInterruptResignsAFederateThatIsNotWaiting(t *testing.T) {
	onBothStages(t, founders("a", "b"), func(s *stage) {
		a, b := s.join("a"), s.listener("b")
		s.honk(a, 5, "bye")
		a.Interrupt()
		a.Interrupt()
		s.ErrorIs(errorOf(a.Send(6, "Honk", nil)), fdk.ErrResigned)
		s.ask(b.Advance, 10).gives("5 a receive why=bye")
		s.NoError(a.Close(s.ctx))
	})
}

func TestInterruptEndsHandleWithNoError(t *testing.T) {
	onBothStages(t, founders("a", "b"), func(s *stage) {
		a, b := s.listener("a"), s.join("b")
		s.honk(b, 5, "heard")
		s.honk(b, 15, "not heard")
		var heard []fdk.Event
		loop := s.start(func() error {
			return a.Handle(s.ctx, fdk.MaxTime, func(e fdk.Event) error {
				heard = append(heard, e.Clone())
				return nil
			})
		})
		s.advance(5, b)
		loop.stillWaits()

		a.Interrupt()
		s.NoError(loop.outcome())
		s.Equal([]string{"5 b receive why=heard"}, describe(heard))
		s.ask(b.Advance, 99).gives()
		s.NoError(errors.Join(a.Close(s.ctx), b.Close(s.ctx)))
	})
}
