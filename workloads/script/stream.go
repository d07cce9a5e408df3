package script

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/sddm/sddm/internal/script/scenario"
)

// Stream runs the one federate named in o.Only, making each call as soon as it can be read, and
// passing on its events as soon as they happen. Other federates' lines are passed over.
func Stream(ctx context.Context, r *scenario.Reader, o Options, emit func([]scenario.Event) error) error {
	var joiners []scenario.Federate
	var pending []scenario.Call // read, and not yet made
	if len(o.Only) == 1 && r.Federation.Open && !r.Federation.Declares(o.Only[0]) {
		join, err := nextCall(readAhead(ctx, r, nil), o.Only[0])
		if errors.Is(err, io.EOF) {
			return fmt.Errorf("%w %q: it is not declared, and the input ended before its join", ErrNoFederate, o.Only[0])
		}
		if err != nil {
			return err
		}
		joiners, pending = append(joiners, join.Joiner), append(pending, join)
	}
	roles, err := o.here(&r.Federation, joiners)
	if err != nil {
		return err
	}
	if len(roles) != 1 {
		return fmt.Errorf("a stream is for one federate, not for %d", len(roles))
	}
	return o.perform(ctx, &r.Federation, []part{{roles[0], func(ctx context.Context, p *performer) error {
		play := func(c scenario.Call) error {
			events, err := p.play(ctx, c)
			if err != nil {
				return err
			}
			return emit(events)
		}
		for _, call := range pending {
			if err := play(call); err != nil {
				return err
			}
		}
		return playRest(readAhead(ctx, r, p.f.Done()), roles[0].Name, play)
	}}})
}

func playRest(next func() (scenario.Call, error), federate string, play func(scenario.Call) error) error {
	for {
		call, err := nextCall(next, federate)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = play(call)
		}
		if err != nil {
			return err
		}
	}
}

func nextCall(next func() (scenario.Call, error), federate string) (scenario.Call, error) {
	for {
		call, err := next()
		if err != nil || call.Fed == federate {
			return call, err
		}
	}
}

// readAhead returns r.Next in a form that a silent input cannot block once the federate has failed.
// It then gives io.EOF, and closing the federate gives the cause.
func readAhead(ctx context.Context, r *scenario.Reader, failed <-chan struct{}) func() (scenario.Call, error) {
	return func() (scenario.Call, error) {
		read, done := sync.OnceValues(r.Next), make(chan struct{})
		go func() {
			defer close(done)
			_, _ = read() // the result is taken below
		}()
		select {
		case <-done:
			return read()
		case <-failed:
			return scenario.Call{}, io.EOF
		case <-ctx.Done():
			return scenario.Call{}, context.Cause(ctx)
		}
	}
}
