// Package script runs scenario scripts on a real federation, through the public federate API.
package script

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/internal/script/player"
	"github.com/sddm/sddm/internal/script/scenario"
)

// ErrNoFederate refuses a name in [Options.Only].
var ErrNoFederate = errors.New("the script has no federate")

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
// No federate here makes a call until all that are here have joined. If a joiner is refused or an observer
// dropped, the events come with that error.
//
// A script's where is refused unless o.Federate has [fdk.WithFilters].
func Run(ctx context.Context, s *scenario.Script, o Options) ([]scenario.Event, error) {
	roles, err := o.here(&s.Federation, s.Joiners())
	if err != nil {
		return nil, err
	}
	calls := map[string][]scenario.Call{}
	for _, c := range s.Calls {
		calls[c.Fed] = append(calls[c.Fed], c)
	}
	events := make([][]scenario.Event, len(roles))
	var parts []part
	for i, r := range roles {
		if r.joins && !s.Federation.Open {
			events[i] = shutOut(calls[r.Name])
			continue
		}
		parts = append(parts, part{r, func(ctx context.Context, p *performer) error {
			for _, call := range calls[r.Name] {
				seen, err := p.play(ctx, call)
				if err != nil {
					return err
				}
				events[i] = append(events[i], seen...)
			}
			return nil
		}})
	}
	err = o.perform(ctx, &s.Federation, parts)
	if err != nil && !harmless(err) {
		return nil, err
	}
	return slices.Concat(events...), err
}

// shutOut refuses every call of one who would join a closed federation.
func shutOut(calls []scenario.Call) (refusals []scenario.Event) {
	for _, c := range calls {
		refusals = append(refusals, player.Refusal(&c, fmt.Errorf("federate %q cannot join: the federation is closed, as it is not declared open", c.Fed)))
	}
	return refusals
}

// here returns the federates that run in this process, in name order.
func (o *Options) here(f *scenario.Federation, joiners []scenario.Federate) (roles []role, err error) {
	all := map[string]role{}
	for _, declared := range f.Federates {
		all[declared.Name] = role{Federate: declared}
	}
	for _, joiner := range joiners {
		all[joiner.Name] = role{Federate: joiner, joins: true}
	}
	names := o.Only
	if names == nil {
		names = slices.Collect(maps.Keys(all))
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		r, known := all[name]
		if !known {
			return nil, fmt.Errorf("%w %q, only %q", ErrNoFederate, name, slices.Sorted(maps.Keys(all)))
		}
		roles = append(roles, r)
	}
	return roles, nil
}
