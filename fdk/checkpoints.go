package fdk

import (
	"context"
	"fmt"
	"sync"

	"github.com/sddm/sddm/fdk/checkpoint"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
)

// Checkpoints says where and when a federation is saved. All its processes need the same.
//
// A federate saves inside the first request for time that takes it beyond a cut, and publishes nothing
// beyond a cut until then. Observers take no part.
type Checkpoints struct {
	Store *checkpoint.Store
	// The cuts are at the close of Every, twice Every and so on, up to Until.
	Every, Until Time
	// Resume goes on from the last whole checkpoint, or from the start if there is none. Without it, a store
	// that has a checkpoint is refused.
	Resume bool
}

// WithCheckpoints has a federation saved, and resumed. Models hand over their own state through
// [Federate.OnCheckpoint], and get it back from [Federate.Restored].
func WithCheckpoints(c Checkpoints) Option { return func(s *settings) { s.checkpoints = &c } }

// cuts is the checkpoints of one run, as the federates of one process share them.
type cuts struct {
	store    *checkpoint.Store
	resumed  *checkpoint.Checkpoint // nil if the run is from the start
	admitted []schema.Admission     // before that

	mu       sync.Mutex
	roster   []string
	rosterAt Time
}

func (c *cuts) admissions() []schema.Admission {
	if c == nil {
		return nil
	}
	return c.admitted
}

// openCheckpoints finds where the run starts, and makes that and the cuts part of the declaration.
func (d *declaration) openCheckpoints(ctx context.Context) (err error) {
	c := d.chosen.checkpoints
	switch {
	case c.Store == nil:
		return fmt.Errorf("%w: checkpoints with no store", ErrInvalid)
	case c.Every < 1 || c.Every > MaxTime || c.Until < 0 || c.Until > MaxTime:
		return fmt.Errorf("%w: checkpoints every %d ticks until %d", ErrInvalid, c.Every, c.Until)
	case d.schema.Declared.Unsynchronized:
		return fmt.Errorf("%w: an unsynchronized federation cannot be resumed, as no two of its runs agree", ErrInvalid)
	}
	d.cuts = cutsInUse(keyFor(d.transport, d.name, nil, ""))
	if d.cuts == nil {
		d.cuts = &cuts{store: c.Store}
		if err := d.cuts.open(ctx, d.schema.Facts(), d.chosen); err != nil {
			return err
		}
	}
	declared := d.schema.Declared
	declared.Cuts = schema.Cuts{Every: c.Every, Until: c.Until}
	if d.cuts.resumed != nil {
		declared.ResumedAt = Time(d.cuts.resumed.At)
	}
	d.schema, err = schema.New(declared)
	return err
}

func (c *cuts) open(ctx context.Context, identity schema.Facts, chosen *settings) (err error) {
	switch {
	case chosen.checkpoints.Resume:
		c.resumed, err = c.store.Resume(ctx, identity)
	case chosen.latecomer:
		err = c.store.Attach(ctx, identity)
	default:
		err = c.store.Begin(ctx, identity)
	}
	if err != nil || c.resumed == nil {
		return err
	}
	for _, part := range c.resumed.Parts { // one that resigned earlier may know of fewer
		var admitted []schema.Admission
		r := wire.Reader(part.Data)
		wire.List(&r, &admitted, r.Admission)
		if len(admitted) > len(c.admitted) && r.Err() == nil {
			c.admitted = admitted
		}
	}
	return nil
}

// rosterFor returns the federates whose parts make a cut whole. Any that is admitted later starts at the cut or
// after it, so every federate that has reached the cut gives the same answer.
func (c *cuts) rosterFor(s *schema.Schema, cut Time) []string {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.rosterAt != cut {
		c.roster, c.rosterAt = rosterBefore(s, cut), cut
	}
	return c.roster
}

func rosterBefore(s *schema.Schema, cut Time) (names []string) {
	for _, f := range s.Federates {
		if !f.Observer && f.Start < cut {
			names = append(names, f.Name)
		}
	}
	return names
}
