package fdk

import (
	"bytes"
	"context"
	"fmt"

	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
)

// Restored is what a federate has been given back from a checkpoint. It is then just as it was inside the
// request for time that it saved in, and its model's first call must repeat that request.
type Restored struct {
	At    Time   // of the checkpoint
	State []byte // what the model handed over
	// Resigned says that the federate had resigned. Its model can only read its state; what it had sent is
	// still delivered.
	Resigned bool

	federate      *Federate
	objects       map[string]*Object
	updates       map[uint64]*UpdateRegion
	subscriptions map[uint64]*SubscriptionRegion
	messages      map[uint64]core.Message
}

// Restored returns what the federate has been given back, or nil if it starts afresh.
func (f *Federate) Restored() *Restored {
	if f.saver == nil {
		return nil
	}
	return f.saver.restored
}

// Object returns the object of that name that has not been released, or nil.
func (r *Restored) Object(name string) *Object { return r.objects[name] }

// UpdateRegion returns the region with that ID. One that the checkpoint does not have is a released one.
func (r *Restored) UpdateRegion(id uint64) *UpdateRegion {
	if r.updates[id] == nil {
		r.updates[id] = &UpdateRegion{federate: r.federate}
		r.federate.core.ForgottenUpdateRegion(&r.updates[id].core, id)
	}
	return r.updates[id]
}

// SubscriptionRegion is like [Restored.UpdateRegion].
func (r *Restored) SubscriptionRegion(id uint64) *SubscriptionRegion {
	if r.subscriptions[id] == nil {
		r.subscriptions[id] = &SubscriptionRegion{federate: r.federate}
		r.federate.core.ForgottenSubscriptionRegion(&r.subscriptions[id].core, id)
	}
	return r.subscriptions[id]
}

// Message returns the message with that ID, if it is stamped after the checkpoint and has not been retracted.
// Otherwise it returns one that cannot be retracted.
func (r *Restored) Message(id uint64) Message { return Message{r.federate, r.messages[id]} }

// madeHandles is the core.Handles of a federate that is being restored.
type madeHandles struct {
	federate      *Federate
	objects       []*Object
	updates       []*UpdateRegion
	subscriptions []*SubscriptionRegion
}

func (m *madeHandles) NewObject() *core.Object {
	o := &Object{federate: m.federate}
	m.objects = append(m.objects, o)
	return &o.core
}

func (m *madeHandles) NewUpdateRegion() *core.UpdateRegion {
	r := &UpdateRegion{federate: m.federate}
	m.updates = append(m.updates, r)
	return &r.core
}

func (m *madeHandles) NewSubscriptionRegion() (*core.SubscriptionRegion, core.Handle) {
	r := &SubscriptionRegion{federate: m.federate}
	m.subscriptions = append(m.subscriptions, r)
	return &r.core, r
}

func (m *madeHandles) restored(at Time, pending []core.Message) *Restored {
	r := &Restored{
		At: at, Resigned: m.federate.core.Resigned(), federate: m.federate, objects: map[string]*Object{},
		updates: map[uint64]*UpdateRegion{}, subscriptions: map[uint64]*SubscriptionRegion{}, messages: map[uint64]core.Message{},
	}
	for _, o := range m.objects {
		if !o.core.Released() {
			r.objects[o.Name()] = o
		}
	}
	for _, region := range m.updates {
		r.updates[region.ID()] = region
	}
	for _, region := range m.subscriptions {
		r.subscriptions[region.ID()] = region
	}
	for _, message := range pending {
		r.messages[message.ID()] = message
	}
	return r
}

// restore gives a federate its share in the checkpoints, and its part of the one that the run resumes.
func (f *Federate) restore(ctx context.Context, c *cuts) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.saver = &saver{cuts: c, ctx: ctx}
	s := f.core.Schema()
	if !s.Resumes(f.member.ID) {
		return nil
	}
	if c.resumed == nil {
		return fmt.Errorf("%w: federate %q has no checkpoint, and the others have resumed", ErrMismatch, f.name)
	}
	r, handles := wire.Reader(c.resumed.Parts[f.name].Data), &madeHandles{federate: f}
	wire.List(&r, new([]schema.Admission), r.Admission)
	pending := f.core.Restore(&r, handles)
	restored := handles.restored(s.Declared.ResumedAt, pending)
	codeEvents(&r, &f.events.list, restored)
	wire.Bytes(&r, &restored.State)
	if r.Err() != nil || len(r.Data()) > 0 {
		return fmt.Errorf("federate %q cannot read its part of the checkpoint at %d: %w", f.name, restored.At, wire.ErrMalformed)
	}
	f.saver.restored, restored.State, f.events.kept = restored, bytes.Clone(restored.State), true
	if restored.Resigned {
		f.refusal = ErrResigned
		f.exchange()
	}
	return nil
}
