package fdk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime/debug"
	"slices"
	"sync"
)

// A Model is the life of one federate. Returning nil resigns it; an error or a panic fails it.
type Model func(ctx context.Context, f *Federate) error

// Run joins each named member, runs its model in a goroutine of its own, and returns once all have
// finished and owe nothing. Members without a model here must join elsewhere.
//
// When the federation fails, the models' context ends, and a model that waits for time gets a
// [*LostError]. Run returns the first cause, not the errors that it gave the others. An observer's failure
// ends nobody else, and is returned if there is no other.
func Run(ctx context.Context, t Transport, federation Federation, models map[string]Model, options ...Option) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	v := &verdict{cancel: cancel}
	chosen := choose(options)
	chosen.onEnd = v.note
	d, err := declare(ctx, t, &federation, chosen)
	if err != nil {
		return err
	}
	federates, err := d.joinAll(ctx, models)
	if err != nil {
		return err
	}
	var running sync.WaitGroup
	for _, f := range federates {
		running.Go(func() { f.live(ctx, models[f.name], func(err error) { v.note(f, err) }) })
	}
	running.Wait()
	return v.result()
}

func (d *declaration) joinAll(ctx context.Context, models map[string]Model) (federates []*Federate, err error) {
	names := slices.Sorted(maps.Keys(models))
	for _, name := range names {
		if _, err := d.id(name); err != nil {
			return nil, err
		}
		if models[name] == nil {
			return nil, fmt.Errorf("federate %q: %w: its model is nil", name, ErrInvalid)
		}
	}
	for _, name := range names {
		f, err := d.join(ctx, name)
		if err != nil {
			for _, joined := range federates {
				joined.Fail(err)
			}
			return nil, err
		}
		federates = append(federates, f)
	}
	return federates, nil
}

// A verdict is the first failure of a run.
type verdict struct {
	cancel context.CancelCauseFunc

	mu           sync.Mutex
	cause, minor error // the second has ended no federate but its own
}

// note takes in a model's error, or the end of a federate. The first comes before the second, so that the
// cause is the model's own, and whoever sees the context end finds the federation failed.
func (v *verdict) note(f *Federate, err error) {
	if err == nil {
		return
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	lost, echo := errors.AsType[*LostError](err)
	if left := f.ended() && f.Err() == nil; left || f.observer && !echo {
		v.minor = cmp.Or(v.minor, err)
		return
	}
	v.cause = cmp.Or(v.cause, err)
	if f.Err() == nil {
		return
	}
	if !echo {
		lost = &LostError{Federate: f.name, Reason: f.Err().Error()}
	}
	v.cancel(lost)
}

func (v *verdict) result() error {
	v.mu.Lock()
	defer v.mu.Unlock()
	return cmp.Or(v.cause, v.minor)
}

// Run runs a model on a federate that has joined, and closes it, as [Run] does for each of its own.
func (f *Federate) Run(ctx context.Context, model Model) (err error) {
	if model == nil {
		return fmt.Errorf("federate %q: %w: its model is nil", f.name, ErrInvalid)
	}
	f.live(ctx, model, func(cause error) { err = cause })
	return err
}

// live tells of a failure through a function, for a model may end its goroutine without returning.
func (f *Federate) live(ctx context.Context, model Model, tell func(error)) {
	err := fmt.Errorf("federate %q: its goroutine exited", f.name)
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("federate %q panicked: %v", f.name, cause)
			tell(fmt.Errorf("%w\n%s", err, debug.Stack()))
		} else if err != nil {
			tell(err)
		}
		if err != nil {
			f.Fail(err)
		}
	}()
	err = model(ctx, f)
	if restored := f.Restored(); err == nil || restored != nil && restored.Resigned && errors.Is(err, ErrResigned) {
		err = f.Close(ctx)
	}
}
