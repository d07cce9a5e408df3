package fdk

import (
	"context"
	"fmt"
	"slices"

	"github.com/sddm/sddm/fdk/checkpoint"
	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
)

// A federate's part of a checkpoint is a stored format: the admissions before the cut, the engine's state,
// the events that the model has yet to be handed, and the model's own bytes.

// A saver is a federate's share in the checkpoints.
type saver struct {
	*cuts
	ctx      context.Context // the federate's life
	state    func() ([]byte, error)
	restored *Restored
	buffer   []byte // of the last part, which the store has done with
}

// OnCheckpoint gives the function by which a model hands over its state. It is called at each cut, inside the
// request for time that passes it, and once more if the federate resigns before the last. It may ask the
// federate questions, but make no call. An error from it fails the federate.
func (f *Federate) OnCheckpoint(state func() ([]byte, error)) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.saver != nil {
		f.saver.state = state
	}
}

// unlocked runs something slow, or the model's, during a call.
func (f *Federate) unlocked(run func()) {
	refusal := f.refusal
	f.refusal = ErrBusy
	f.mu.Unlock()
	defer func() {
		f.mu.Lock()
		f.refusal = refusal
	}()
	run()
}

func (f *Federate) modelState() (state []byte) {
	var err error
	if get := f.saver.state; get != nil {
		f.unlocked(func() { state, err = get() })
	}
	if err != nil {
		f.fail(fmt.Errorf("federate %q could not hand over its state: %w", f.name, err))
	}
	return state
}

func (f *Federate) saveAtCut() {
	cut, state := f.core.Cut(), f.modelState()
	part := f.part(cut, state)
	part.Roster = f.saver.rosterFor(f.core.Schema(), cut)
	// Its drafts beyond the cut may go now, so that nobody waits for the store.
	f.core.PassCut()
	f.store(part)
}

// saveAndResign saves one last part, which stands for the federate in all later cuts.
func (f *Federate) saveAndResign() {
	cut, state := f.core.Cut(), f.modelState()
	f.core.Resign()
	part := f.part(cut, state)
	part.Last, part.Roster = true, rosterBefore(f.core.Schema(), cut)
	f.exchange() // first, as the store waits for the cut before, and others may need this to reach it
	f.store(part)
}

func (f *Federate) part(cut Time, state []byte) checkpoint.Part {
	w := wire.Writer(f.saver.buffer[:0])
	admitted := f.core.Schema().Admissions
	if later := slices.IndexFunc(admitted, func(a schema.Admission) bool { return a.Federate.Start >= cut }); later >= 0 {
		admitted = admitted[:later]
	}
	wire.List(&w, &admitted, w.Admission)
	f.core.Save(&w)
	events := f.events.list
	if f.core.Resigned() {
		events = nil
	}
	codeEvents(&w, &events, nil)
	wire.Bytes(&w, &state)
	f.saver.buffer = w.Data()
	return checkpoint.Part{Federate: f.name, At: int64(cut), Data: w.Data()}
}

func (f *Federate) store(part checkpoint.Part) {
	if f.Err() != nil {
		return
	}
	ctx, cancel := context.WithCancel(f.saver.ctx)
	defer cancel()
	go func() {
		select {
		case <-f.done:
			if f.Err() != nil { // one that has left in good order must still be saved
				cancel()
			}
		case <-ctx.Done():
		}
	}()
	var err error
	f.unlocked(func() { err = f.saver.store.Save(ctx, part) })
	if err != nil {
		err = fmt.Errorf("federate %q could not save the checkpoint at %d: %w", f.name, part.At, err)
		f.fail(err)
		f.failure.CompareAndSwap(nil, &err)
	}
}

// codeEvents codes events. A reader finds their regions in restored.
func codeEvents(c *wire.Coder, events *[]Event, restored *Restored) {
	wire.List(c, events, func(e *Event) {
		wire.Below(c, &e.Kind, int(core.Leave)+1)
		c.Stamp(&e.At)
		c.String(&e.From)
		c.String(&e.Class)
		c.String(&e.Object)
		wire.List(c, &e.Values, func(v *Value) {
			c.String(&v.Name)
			wire.Bytes(c, &v.Data)
		})
		wire.Optional(c, &e.more, func(more *eventExtras) {
			wire.List(c, &more.stamps, func(s *stampedName) {
				c.String(&s.name)
				c.Stamp(&s.at)
			})
			wire.List(c, &more.regions, func(r **SubscriptionRegion) {
				id := (*r).ID()
				wire.Int(c, &id)
				if c.Reading() {
					*r = restored.SubscriptionRegion(id)
				}
			})
		})
	})
}
