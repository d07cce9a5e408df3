package fdk

import (
	"context"
	"fmt"

	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/internal/engine/gateway"
	"github.com/sddm/sddm/internal/engine/schema"
)

// A declaration is a federation that has been checked, and is ready for federates to join.
type declaration struct {
	transport Transport
	name      string
	schema    *schema.Schema
	cuts      *cuts // nil without checkpoints
	chosen    *settings
}

// declare checks a federation and, with checkpoints, finds where it starts.
func declare(ctx context.Context, t Transport, federation *Federation, chosen *settings) (*declaration, error) {
	if t == nil {
		return nil, fmt.Errorf("%w: no transport", ErrInvalid)
	}
	s, err := schema.New(federation.declaration())
	if err != nil {
		return nil, err
	}
	d := &declaration{transport: t, name: federation.Name, schema: s, chosen: chosen}
	if chosen.checkpoints != nil {
		return d, d.openCheckpoints(ctx)
	}
	return d, nil
}

// id returns the id of a federate that is declared, or was admitted before the checkpoint that the run resumes.
func (d *declaration) id(name string) (int, error) {
	if id := d.schema.ID(name); id >= 0 {
		return id, nil
	}
	for i, a := range d.cuts.admissions() {
		if a.Federate.Name == name {
			return len(d.schema.Federates) + i, nil
		}
	}
	return 0, fmt.Errorf("federate %q is %w; the federation has %q", name, ErrUndeclared, abridged(d.schema.Roster()))
}

// Join makes the named member of a federation. It does not wait for the others.
//
// The federate lives within ctx: if that ends first, the federate fails. End it with
// [Federate.Close] or [Federate.Fail].
//
// Federates that join one federation on one Transport value share a gateway, and reach each other in memory.
func Join(ctx context.Context, t Transport, federation Federation, name string, options ...Option) (*Federate, error) {
	d, err := declare(ctx, t, &federation, choose(options))
	if err != nil {
		return nil, err
	}
	return d.join(ctx, name)
}

func (d *declaration) join(ctx context.Context, name string) (*Federate, error) {
	id, err := d.id(name)
	if err != nil {
		return nil, err
	}
	f, options, err := newFederate(ctx, name, d.chosen)
	if err != nil {
		return nil, err
	}
	h, err := lockHub(ctx, keyFor(d.transport, d.name, d.schema, name), name, d.chosen)
	if err == nil {
		err = h.join(f, d, id, options)
	}
	if err != nil {
		return nil, fmt.Errorf("federate %q cannot join: %w", name, err)
	}
	return f, f.begin(ctx, d.cuts)
}

// join is for a hub that is locked, and unlocks it.
func (h *hub) join(f *Federate, d *declaration, id int, options gateway.Options) error {
	defer h.unlock()
	if err := h.declare(d); err != nil {
		return err
	}
	if err := h.seat(f, id, options); err != nil {
		return err
	}
	f.start(h.gateway.Schema(), id, nil)
	h.settle(f)
	return nil
}

func newFederate(ctx context.Context, name string, chosen *settings) (*Federate, gateway.Options, error) {
	options, err := chosen.forGateway()
	if err != nil {
		return nil, options, fmt.Errorf("federate %q: %w: %w", name, ErrInvalid, err)
	}
	f := &Federate{
		name: name, log: chosen.logger().With("federate", name), life: ctx.Done(),
		woken: make(chan struct{}, 1), done: make(chan struct{}),
	}
	if chosen.onEnd != nil {
		f.onEnd = func(cause error) { chosen.onEnd(f, cause) }
	}
	return f, options, nil
}

// start gives a federate that has a seat its engine. The hub is locked, so its keeper cannot have seen it yet.
func (f *Federate) start(s *schema.Schema, id int, dimensions []string) {
	f.core = core.New(s, core.Config{ID: id, Sink: &f.events, Dimensions: dimensions})
}

// begin readies a federate that has joined for its model.
func (f *Federate) begin(ctx context.Context, c *cuts) error {
	f.unwatch.Store(new(context.AfterFunc(ctx, func() { f.abandon(context.Cause(ctx)) })))
	if f.ended() {
		(*f.unwatch.Load())()
	}
	f.log.Debug("joined", "federation", f.hub.key.federation)
	if c == nil || f.observer {
		return nil
	}
	err := f.restore(ctx, c)
	if err != nil {
		f.Fail(err)
	}
	return err
}
