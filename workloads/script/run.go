// Package script runs scenario scripts on a real federation, through the public federate API.
package script

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"sync"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/internal/script/scenario"
)

// Options says where and how a script runs. None of it changes an event.
type Options struct {
	Transport  fdk.Transport // nil: in this process
	Federation string        // its name on the transport
	Only       []string      // the federates that run here; nil: all
	Cell       float64       // the cell side along every dimension; 0: the default
	Federate   []fdk.Option

	// Joined, if set, is called from each federate's goroutine before its first call.
	Joined func(*fdk.Federate)
}

// Run runs a script, and returns the events of the federates in name order, each in its own order.
func Run(ctx context.Context, s *scenario.Script, o Options) ([]scenario.Event, error) {
	names, err := o.here(&s.Federation)
	if err != nil {
		return nil, err
	}
	events, models := make([][]scenario.Event, len(names)), map[string]fdk.Model{}
	for i, name := range names {
		models[name] = func(ctx context.Context, f *fdk.Federate) error {
			p := o.performer(f, &s.Federation)
			for _, call := range s.Calls {
				if call.Fed == name {
					seen, err := p.play(ctx, call)
					if err != nil {
						return err
					}
					events[i] = append(events[i], seen...)
				}
			}
			return nil
		}
	}
	if err := o.run(ctx, &s.Federation, models); err != nil {
		return nil, err
	}
	return slices.Concat(events...), nil
}

// Stream runs the one federate named in o.Only, making each call as soon as it can be read, and
// passing on its events as soon as they happen. Other federates' lines are passed over.
func Stream(ctx context.Context, r *scenario.Reader, o Options, emit func([]scenario.Event) error) error {
	names, err := o.here(&r.Federation)
	if err != nil {
		return err
	}
	if len(names) != 1 {
		return fmt.Errorf("a stream is for one federate, not for %q", names)
	}
	model := func(ctx context.Context, f *fdk.Federate) error {
		p, next := o.performer(f, &r.Federation), readAhead(ctx, r, f.Done())
		for {
			call, err := next()
			switch {
			case errors.Is(err, io.EOF):
				return nil
			case err != nil:
				return err
			case call.Fed != f.Name():
				continue
			}
			events, err := p.play(ctx, call)
			if err == nil {
				err = emit(events)
			}
			if err != nil {
				return err
			}
		}
	}
	return o.run(ctx, &r.Federation, map[string]fdk.Model{names[0]: model})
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

// here returns the sorted names of the federates that run in this process.
func (o *Options) here(f *scenario.Federation) ([]string, error) {
	declared := map[string]bool{}
	for _, federate := range f.Federates {
		declared[federate.Name] = true
	}
	all := slices.Sorted(maps.Keys(declared))
	if o.Only == nil {
		return all, nil
	}
	for _, name := range o.Only {
		if !declared[name] {
			return nil, fmt.Errorf("the script has no federate %q, only %q", name, all)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(o.Only))), nil
}

func (o *Options) run(ctx context.Context, f *scenario.Federation, models map[string]fdk.Model) error {
	federation := fdk.Federation{Name: o.Federation}
	for _, d := range f.Dimensions {
		federation.Dimensions = append(federation.Dimensions, fdk.Dimension{Name: d.Name, Lo: d.Lo, Hi: d.Hi, Cell: o.Cell})
	}
	for _, c := range f.Classes {
		federation.Objects = append(federation.Objects, fdk.ObjectClass{Name: c.Name, Parent: c.Parent, Attributes: c.Members})
	}
	for _, c := range f.Interactions {
		federation.Interactions = append(federation.Interactions, fdk.InteractionClass{Name: c.Name, Parent: c.Parent, Parameters: c.Members})
	}
	for _, m := range f.Federates {
		federation.Members = append(federation.Members,
			fdk.Member{Name: m.Name, Lookahead: fdk.Time(m.Lookahead), Start: fdk.Time(m.Start), ScopeEvents: m.Scope})
	}
	transport := o.Transport
	if transport == nil {
		transport = fdk.Local()
	}
	return fdk.Run(ctx, transport, federation, models, o.Federate...)
}
