// Package watch follows a running federation as an observer. It is the logic of `sddm watch`; see
// docs/watch.md.
package watch

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/sddm/sddm/fdk"
)

// declarationAge is about how long a class that a joiner has brought may go unnoticed while time moves.
const declarationAge = 200 * time.Millisecond

// A Viewer is shown the events of each grant. They last until it returns.
type Viewer func(now fdk.Time, events []fdk.Event) error

// A Watcher subscribes to all that its federation had declared when it last looked.
type Watcher struct {
	f      *fdk.Federate
	where  *fdk.SubscriptionRegion // nil: the whole space
	known  map[topic]bool
	looked time.Time
}

// A topic is an attribute of an object class or, with none, an interaction class.
type topic struct{ class, attribute string }

// New subscribes an observer to everything in the areas, or with none to everything.
func New(f *fdk.Federate, areas []Area) (*Watcher, error) {
	w := &Watcher{f: f, known: map[topic]bool{}}
	if len(areas) > 0 {
		extents, err := extentsOf(areas, f.Federation().Dimensions)
		if err != nil {
			return nil, err
		}
		w.where = f.NewSubscriptionRegion()
		if err := w.where.Set(f.Now()+1, extents...); err != nil {
			return nil, err
		}
	}
	return w, w.subscribe()
}

// subscribe names each attribute only in the class that declares it, which covers the subclasses.
func (w *Watcher) subscribe() error {
	declared, at := w.f.Federation(), w.f.Now()+1
	w.looked = time.Now()
	for _, class := range declared.Objects {
		added := slices.DeleteFunc(slices.Clone(class.Attributes), func(name string) bool { return w.known[topic{class.Name, name}] })
		if len(added) == 0 {
			continue
		}
		if err := w.f.Subscribe(at, class.Name, w.where, added...); err != nil {
			return fmt.Errorf("class %q: %w", class.Name, err)
		}
		for _, name := range added {
			w.known[topic{class.Name, name}] = true
		}
	}
	for _, class := range declared.Interactions {
		if w.known[topic{class: class.Name}] {
			continue
		}
		if err := w.f.SubscribeInteraction(at, class.Name, w.where); err != nil {
			return fmt.Errorf("interaction %q: %w", class.Name, err)
		}
		w.known[topic{class: class.Name}] = true
	}
	return nil
}

// Follow shows the viewers every event until the federation has ended.
//
// It could wait for the next event without limit, but that may be of a class which it has yet to hear
// of. So it looks ahead by a stride that the federation covers in about declarationAge.
func (w *Watcher) Follow(ctx context.Context, viewers ...Viewer) error {
	for stride := fdk.Time(1); w.f.Now() < fdk.MaxTime; {
		if time.Since(w.looked) > declarationAge {
			if err := w.subscribe(); err != nil {
				return err
			}
		}
		asked := time.Now()
		events, err := w.f.Next(ctx, w.f.Now()+min(stride, fdk.MaxTime-w.f.Now()))
		if err != nil {
			return err
		}
		switch waited := time.Since(asked); {
		case waited > declarationAge:
			stride = max(stride/2, 1)
		case len(events) == 0:
			stride = 2 * min(stride, fdk.MaxTime/2)
		}
		for _, view := range viewers {
			if err := view(w.f.Now(), events); err != nil {
				return err
			}
		}
	}
	return nil
}
