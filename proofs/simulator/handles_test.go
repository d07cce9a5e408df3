package simulator

import (
	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/internal/engine/core"
)

// A bareCore gives a core the calls of fdk.Federate, without the goroutine, lock and clock.
type bareCore struct {
	*core.Federate
	asksWanted bool // before each update; the question makes the core settle its lists at once
	padding    int  // zero bytes after each value
}

func (f bareCore) pad(values []fdk.Value) []fdk.Value {
	for i := range values {
		values[i].Data = append(values[i].Data, make([]byte, f.padding)...)
	}
	return values
}

type (
	updateRegion struct {
		core.UpdateRegion
		f *core.Federate
	}
	subscriptionRegion struct {
		core.SubscriptionRegion
		f *core.Federate
	}
	object struct {
		core.Object
		f bareCore
	}
	message struct {
		core.Message
		f *core.Federate
	}
)

func (f bareCore) NewUpdateRegion() *updateRegion {
	r := &updateRegion{f: f.Federate}
	f.AddUpdateRegion(&r.UpdateRegion)
	return r
}

func (r *updateRegion) Set(at fdk.Time, extents ...fdk.Extent) error {
	shape, err := core.NewShape(r.f, extents)
	if err != nil {
		return err
	}
	return r.f.MoveUpdateRegion(&r.UpdateRegion, at, shape)
}

func (f bareCore) NewSubscriptionRegion() *subscriptionRegion {
	r := &subscriptionRegion{f: f.Federate}
	f.AddSubscriptionRegion(&r.SubscriptionRegion)
	return r
}

func (r *subscriptionRegion) Set(at fdk.Time, extents ...fdk.Extent) error {
	shape, err := core.NewShape(r.f, extents)
	if err != nil {
		return err
	}
	return r.f.MoveSubscriptionRegion(&r.SubscriptionRegion, at, shape)
}

func (r *subscriptionRegion) inner() *core.SubscriptionRegion {
	if r == nil {
		return nil
	}
	return &r.SubscriptionRegion
}

func (f bareCore) Subscribe(at fdk.Time, class string, where *subscriptionRegion, attributes ...string) error {
	return f.Federate.Subscribe(where.inner(), at, class, false, attributes, true)
}

func (f bareCore) Unsubscribe(at fdk.Time, class string, where *subscriptionRegion, attributes ...string) error {
	return f.Federate.Subscribe(where.inner(), at, class, false, attributes, false)
}

func (f bareCore) SubscribeInteraction(at fdk.Time, class string, where *subscriptionRegion) error {
	return f.Federate.Subscribe(where.inner(), at, class, true, nil, true)
}

func (f bareCore) UnsubscribeInteraction(at fdk.Time, class string, where *subscriptionRegion) error {
	return f.Federate.Subscribe(where.inner(), at, class, true, nil, false)
}

func (f bareCore) Register(at fdk.Time, class, name string) (*object, error) {
	o := &object{f: f}
	return o, f.Federate.Register(&o.Object, at, class, name)
}

func (o *object) Remove(at fdk.Time) error { return o.f.Remove(&o.Object, at) }

func (o *object) Associate(at fdk.Time, where *updateRegion, attributes ...string) error {
	return o.f.Associate(&o.Object, at, &where.UpdateRegion, attributes, true)
}

func (o *object) Unassociate(at fdk.Time, where *updateRegion, attributes ...string) error {
	return o.f.Associate(&o.Object, at, &where.UpdateRegion, attributes, false)
}

func (o *object) Update(at fdk.Time, values ...fdk.Value) (message, error) {
	if o.f.asksWanted && len(values) > 0 {
		if _, err := o.f.Wanted(&o.Object, at, values[0].Name); err != nil {
			return message{}, err
		}
	}
	m, err := core.Update(o.f.Federate, &o.Object, at, o.f.pad(values))
	return message{m, o.f.Federate}, err
}

func (f bareCore) Send(at fdk.Time, class string, where []*updateRegion, values ...fdk.Value) (message, error) {
	regions := make([]*core.UpdateRegion, len(where))
	for i, r := range where {
		regions[i] = &r.UpdateRegion
	}
	m, err := core.Send(f.Federate, at, class, regions, f.pad(values))
	return message{m, f.Federate}, err
}

func (m message) Retract() error { return m.f.Retract(m.Message) }
