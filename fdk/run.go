package fdk

import (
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
// After a failure Run returns its cause, not the errors that it gave the other federates.
func Run(ctx context.Context, t Transport, federation Federation, models map[string]Model, options ...Option) error {
	s, err := federation.schema()
	if err != nil {
		return err
	}
	var federates []*Federate
	for _, name := range slices.Sorted(maps.Keys(models)) {
		f, err := join(ctx, t, federation.Name, s, name, options)
		if err != nil {
			for _, joined := range federates {
				joined.Fail(err)
			}
			return err
		}
		federates = append(federates, f)
	}
	errs := make([]error, len(federates))
	var running sync.WaitGroup
	for i, f := range federates {
		running.Go(func() {
			f.live(ctx, models[f.name], &errs[i])
			// A federate that was refused is no member, so the transport tells nobody of its end.
			if errors.Is(errs[i], ErrNameTaken) || errors.Is(errs[i], ErrMismatch) {
				for _, sibling := range federates {
					sibling.Fail(errs[i])
				}
			}
		})
	}
	running.Wait()
	return firstCause(errs)
}

// live reports through a pointer, for a model may end its goroutine without returning.
func (f *Federate) live(ctx context.Context, model Model, err *error) {
	*err = fmt.Errorf("federate %q: its goroutine exited", f.name)
	defer func() {
		if cause := recover(); cause != nil {
			*err = fmt.Errorf("federate %q panicked: %v", f.name, cause)
			f.Fail(*err)
			*err = fmt.Errorf("%w\n%s", *err, debug.Stack())
		} else if *err != nil {
			f.Fail(*err)
		}
	}()
	if *err = model(ctx, f); *err == nil {
		*err = f.Close(ctx)
	}
}

func firstCause(errs []error) (first error) {
	for _, err := range errs {
		if _, echo := errors.AsType[*LostError](err); err != nil && !echo {
			return err
		} else if first == nil {
			first = err
		}
	}
	return first
}
