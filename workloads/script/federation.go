package script

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/internal/script/scenario"
)

// A role is a federate of a script.
type role struct {
	scenario.Federate
	joins bool // it is not declared
}

// A part is a role, and what it does in the federation.
type part struct {
	role
	play func(context.Context, *performer) error
}

// harmless reports whether an error ends no federate but its own: a joiner is refused, or an observer dropped.
func harmless(err error) bool {
	return slices.ContainsFunc([]error{fdk.ErrDropped, fdk.ErrClosed, fdk.ErrNameTaken, fdk.ErrMismatch}, func(e error) bool { return errors.Is(err, e) })
}

// perform runs the parts. After a harmless error the others finish, and then it is returned.
func (o *Options) perform(ctx context.Context, f *scenario.Federation, parts []part) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	transport := o.Transport
	if transport == nil {
		transport = fdk.Local()
	}
	// No call is made until all have arrived, or the federation could end before a joiner or an observer had come.
	var arrivals, running sync.WaitGroup
	arrivals.Add(1)
	declaredArrived := sync.OnceFunc(arrivals.Done) // fdk.Run joins them all before it starts a model
	model := func(p part) fdk.Model {
		return func(ctx context.Context, federate *fdk.Federate) error {
			if !p.joins {
				declaredArrived()
			}
			arrivals.Wait()
			if o.Joined != nil {
				o.Joined(federate)
			}
			return p.play(ctx, newPerformer(federate, p.role, f.Dimensions))
		}
	}
	declared, errs := map[string]fdk.Model{}, make([]error, 1+len(parts))
	for _, p := range parts {
		if p.joins {
			arrivals.Add(1)
		} else {
			declared[p.Name] = model(p)
		}
	}
	for i, p := range parts {
		if !p.joins {
			continue
		}
		running.Go(func() {
			federate, err := fdk.Admit(ctx, transport, o.joinersFederation(f), member(p.Federate), o.Federate...)
			arrivals.Done()
			if err == nil {
				err = federate.Run(ctx, model(p))
			}
			errs[1+i] = err
		})
	}
	if len(declared) > 0 {
		errs[0] = fdk.Run(ctx, transport, o.federation(f), declared, o.Federate...)
	}
	declaredArrived()
	if errs[0] != nil && !errors.Is(errs[0], fdk.ErrDropped) {
		stop(errs[0]) // a joiner may be waiting for a federation that will not appear
	}
	running.Wait()
	return firstCause(errs)
}

// firstCause prefers a federate's own error to the news of it that the others got.
func firstCause(errs []error) (first error) {
	for _, err := range errs {
		if _, echo := errors.AsType[*fdk.LostError](err); err != nil && !echo {
			return err
		}
		if first == nil {
			first = err
		}
	}
	return first
}

func (o *Options) federation(f *scenario.Federation) fdk.Federation {
	federation := fdk.Federation{Name: o.Federation, Open: f.Open}
	for _, d := range f.Dimensions {
		federation.Dimensions = append(federation.Dimensions, fdk.Dimension{Name: d.Name, Lo: d.Lo, Hi: d.Hi, Cell: o.Cell})
	}
	for _, c := range f.Classes {
		federation.Objects = append(federation.Objects, fdk.ObjectClass{Name: c.Name, Parent: c.Parent, Attributes: c.Members, Retained: c.Retained})
	}
	for _, c := range f.Interactions {
		federation.Interactions = append(federation.Interactions, fdk.InteractionClass{Name: c.Name, Parent: c.Parent, Parameters: c.Members})
	}
	for _, m := range f.Federates {
		federation.Members = append(federation.Members, member(m))
	}
	return federation
}

// joinersFederation is what a joiner brings. Unless the whole script runs here, that is merged into the
// founders' declaration, so it may add to it.
func (o *Options) joinersFederation(f *scenario.Federation) fdk.Federation {
	federation := o.federation(f)
	if o.Only != nil {
		federation.Open, federation.Members = false, nil
	}
	return federation
}

func member(f scenario.Federate) fdk.Member {
	return fdk.Member{
		Name: f.Name, Lookahead: fdk.Time(f.Lookahead), Start: fdk.Time(f.Start),
		ScopeEvents: f.Scope, Self: f.Self, Matches: f.Matches, Observer: f.Observer,
	}
}
