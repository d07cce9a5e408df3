package fdk_test

import (
	"context"
	"errors"
	"log"
	"log/slog"
	"math"
	"testing"
	"time"

	"github.com/sddm/sddm/fdk"
)

func doNothing(context.Context, *fdk.Federate) error { return nil }

func breakDown(context.Context, *fdk.Federate) error { return errFlatTyre }

// awaitInput stands for a model that waits for a live feed or a user.
func awaitInput(ctx context.Context, _ *fdk.Federate) error {
	<-ctx.Done()
	return ctx.Err()
}

func TestAMistakeEndsTheRunAtOnceAndIsNamed(t *testing.T) {
	type models = map[string]fdk.Model
	lent := new(fdk.SubscriptionRegion)
	for name, c := range map[string]struct {
		models models
		is     error // or nil, if it has no such cause
		says   string
	}{
		"a failure beside a model that waits for input": {models{"driver": breakDown, "camera": awaitInput}, errFlatTyre, "flat tyre"},
		"a panic beside a model that waits for input": {models{
			"driver": func(context.Context, *fdk.Federate) error { panic("flat tyre") }, "camera": awaitInput,
		}, nil, `"driver" panicked: flat tyre`},
		"a failure beside a model that words its own errors": {models{"driver": breakDown, "camera": func(ctx context.Context, f *fdk.Federate) error {
			_, err := f.Advance(ctx, 10)
			if _, lost := errors.AsType[*fdk.LostError](err); !lost {
				t.Errorf("a model that waits for time got %v", err)
			}
			return errors.New("no picture")
		}}, errFlatTyre, "flat tyre"},
		"a nil model":       {models{"driver": doNothing, "camera": nil}, fdk.ErrInvalid, "camera"},
		"a misspelt member": {models{"driver": doNothing, "camra": doNothing}, fdk.ErrUndeclared, "camra"},
		"a nil handler": {models{"driver": doNothing, "camera": func(ctx context.Context, f *fdk.Federate) error {
			return f.Handle(ctx, 10, nil)
		}}, fdk.ErrInvalid, "handler"},
		"another federate's region": {models{
			"driver": func(_ context.Context, f *fdk.Federate) error {
				lent = f.NewSubscriptionRegion()
				return nil
			},
			"camera": func(ctx context.Context, f *fdk.Federate) error {
				return errors.Join(errorOf(f.Advance(ctx, 0)), f.Subscribe(1, "Car", lent, "position"))
			},
		}, fdk.ErrInvalid, "region that this federate has not made"},
		"the object of a refused Register": {models{"camera": doNothing, "driver": func(_ context.Context, f *fdk.Federate) error {
			lorry, err := f.Register(0, "Lorry", "first")
			return errors.Join(err, lorry.Associate(0, f.NewUpdateRegion(), "position"))
		}}, fdk.ErrInvalid, "Lorry"},
		"a coordinate that is no number": {models{"camera": doNothing, "driver": func(_ context.Context, f *fdk.Federate) error {
			return f.NewUpdateRegion().Set(0, fdk.Point(math.NaN()))
		}}, fdk.ErrInvalid, "NaN"},
	} {
		t.Run(name, func(t *testing.T) {
			onStage(t, founders("camera", "driver"), func(s *stage) {
				began := time.Now()
				err := s.run(c.models)
				s.Less(time.Since(began), time.Second)
				s.ErrorContains(err, c.says)
				if c.is != nil {
					s.ErrorIs(err, c.is)
				}
			})
		})
	}
}

func TestRunRefusesANilTransport(t *testing.T) {
	onStage(t, founders("a"), func(s *stage) {
		err := fdk.Run(s.ctx, nil, s.federation, map[string]fdk.Model{"a": doNothing})
		s.ErrorIs(err, fdk.ErrInvalid)
		s.ErrorContains(err, "transport")
	})
}

func TestABufferMayBeUsedAgainAtOnce(t *testing.T) {
	onStage(t, founders("a", "b"), func(s *stage) {
		a, b, why := s.join("a"), s.listener("b"), fdk.Text("why", "dog")
		s.NoError(errorOf(a.Send(1, "Honk", nil, why)))
		copy(why.Data, "cat")
		s.NoError(errors.Join(errorOf(a.Send(2, "Honk", nil, why)), a.Resign()))
		s.ask(b.Advance, 2).gives("1 a receive why=dog", "2 a receive why=cat")
	})
}

// logLines is a log that a test can wait for.
type logLines chan string

func (l logLines) Write(line []byte) (int, error) {
	l <- string(line)
	return len(line), nil
}

func TestAForgottenMemberIsAWarningOnTheDefaultLogger(t *testing.T) {
	defer log.SetFlags(log.Flags())
	defer log.SetOutput(log.Writer())
	defer slog.SetDefault(slog.Default())
	onStage(t, founders("camera", "driver"), func(s *stage) {
		said := make(logLines, 16)
		slog.SetDefault(slog.New(slog.NewTextHandler(said, nil)))
		s.ask(s.join("driver").Advance, 10)
		select {
		case line := <-said:
			s.Regexp("level=WARN .*awaited=camera", line)
		case <-time.After(10 * time.Second):
			s.Fail("it waits in silence")
		}
	})
}
