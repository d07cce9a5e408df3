package simulator

import (
	"errors"

	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/script/player"
	"github.com/sddm/sddm/stm"
)

// The player's handles point to the core's, so that a restore can put new ones behind them.
type (
	updateRegion       struct{ core *core.UpdateRegion }
	subscriptionRegion struct{ core *core.SubscriptionRegion }
	object             struct {
		core     *core.Object // nil if it was released before a checkpoint
		name     string
		released bool
	}
	message      struct{ core core.Message }
	scriptPlayer = player.Player[*updateRegion, *subscriptionRegion, *object, *message]
)

// A bareCore is a core as a player.Federate, without the lock and clock of package fdk.
//
// It notes the outcome of each call. To bring a new player to a checkpoint, it repeats those in place of the core.
type bareCore struct {
	member   *member
	outcomes []error
	repeats  []error // those yet to be repeated

	// In the order made, which is that of their ids.
	updates       []*updateRegion
	subscriptions []*subscriptionRegion
	objects       []*object
	messages      []*message
}

var errReleased = errors.New("it was released before the checkpoint")

func (b *bareCore) do(call func(f *core.Federate) error) (err error) {
	if len(b.repeats) > 0 {
		err, b.repeats = b.repeats[0], b.repeats[1:]
	} else {
		err = call(b.member.core)
	}
	b.outcomes = append(b.outcomes, err)
	return err
}

func (b *bareCore) on(o *object, call func(f *core.Federate) error) error {
	return b.do(func(f *core.Federate) error {
		if o.core == nil {
			return errReleased
		}
		return call(f)
	})
}

func (b *bareCore) Now() int64 { return int64(b.member.core.Now()) }

func (b *bareCore) SetLookahead(lookahead int64) error {
	return b.do(func(f *core.Federate) error { return f.SetLookahead(stm.Time(lookahead)) })
}

func (b *bareCore) NewUpdateRegion() *updateRegion {
	r := &updateRegion{new(core.UpdateRegion)}
	b.updates = append(b.updates, r)
	must(b.do(func(f *core.Federate) error { f.AddUpdateRegion(r.core); return nil }))
	return r
}

func (b *bareCore) SetUpdateRegion(r *updateRegion, at int64, extents []player.Extent) error {
	return b.do(func(f *core.Federate) error { return core.MoveUpdateRegion(f, r.core, stm.Time(at), extents) })
}

func (b *bareCore) ReleaseUpdateRegion(r *updateRegion, at int64) error {
	return b.do(func(f *core.Federate) error { return f.ReleaseUpdateRegion(r.core, stm.Time(at)) })
}

func (b *bareCore) NewSubscriptionRegion() *subscriptionRegion {
	r := &subscriptionRegion{new(core.SubscriptionRegion)}
	b.subscriptions = append(b.subscriptions, r)
	must(b.do(func(f *core.Federate) error { f.AddSubscriptionRegion(r.core, r.core); return nil }))
	return r
}

func (b *bareCore) SetSubscriptionRegion(r *subscriptionRegion, at int64, extents []player.Extent) error {
	return b.do(func(f *core.Federate) error { return core.MoveSubscriptionRegion(f, r.core, stm.Time(at), extents) })
}

func (b *bareCore) ReleaseSubscriptionRegion(r *subscriptionRegion, at int64) error {
	return b.do(func(f *core.Federate) error { return f.ReleaseSubscriptionRegion(r.core, stm.Time(at)) })
}

func subscription(class schema.ClassName, where *subscriptionRegion, attributes []string) core.Subscription {
	s := core.Subscription{Class: class, Attributes: attributes}
	if where != nil {
		s.Region = where.core
	}
	return s
}

func (b *bareCore) subscribe(at int64, s core.Subscription, filter player.Filter) error {
	s.Filter = exchange.Filter(filter)
	return b.do(func(f *core.Federate) error {
		if filter.Where != "" {
			if err := b.member.process.gateway.CheckFilter(filter.Where); err != nil {
				return err
			}
		}
		return f.Subscribe(stm.Time(at), s)
	})
}

func (b *bareCore) Subscribe(at int64, class string, where *subscriptionRegion, filter player.Filter, attributes []string) error {
	return b.subscribe(at, subscription(schema.ClassName{Name: class}, where, attributes), filter)
}

func (b *bareCore) SubscribeInteraction(at int64, class string, where *subscriptionRegion, filter player.Filter) error {
	return b.subscribe(at, subscription(schema.ClassName{Name: class, Interaction: true}, where, nil), filter)
}

func (b *bareCore) unsubscribe(at int64, s core.Subscription) error {
	return b.do(func(f *core.Federate) error { return f.Unsubscribe(stm.Time(at), s) })
}

func (b *bareCore) Unsubscribe(at int64, class string, where *subscriptionRegion, attributes []string) error {
	return b.unsubscribe(at, subscription(schema.ClassName{Name: class}, where, attributes))
}

func (b *bareCore) UnsubscribeInteraction(at int64, class string, where *subscriptionRegion) error {
	return b.unsubscribe(at, subscription(schema.ClassName{Name: class, Interaction: true}, where, nil))
}

func (b *bareCore) Register(at int64, class, name string) (*object, error) {
	o := &object{core: new(core.Object), name: name}
	err := b.do(func(f *core.Federate) error { return f.Register(o.core, stm.Time(at), class, name) })
	if err == nil {
		b.objects = append(b.objects, o)
	}
	return o, err
}

func (b *bareCore) Remove(o *object, at int64) error {
	return b.on(o, func(f *core.Federate) error { return f.Remove(o.core, stm.Time(at)) })
}

func (b *bareCore) ReleaseObject(o *object, at int64) error {
	err := b.on(o, func(f *core.Federate) error { return f.Release(o.core, stm.Time(at)) })
	o.released = o.released || err == nil
	return err
}

func (b *bareCore) Associate(o *object, at int64, where *updateRegion, attributes []string) error {
	return b.on(o, func(f *core.Federate) error { return f.Associate(o.core, stm.Time(at), where.core, attributes) })
}

func (b *bareCore) Unassociate(o *object, at int64, where *updateRegion, attributes []string) error {
	return b.on(o, func(f *core.Federate) error { return f.Unassociate(o.core, stm.Time(at), where.core, attributes) })
}

func (b *bareCore) pad(values []player.Value) []player.Value {
	for i := range values {
		values[i].Data = append(values[i].Data, make([]byte, b.member.world.Padding)...)
	}
	return values
}

func (b *bareCore) made(m *message, err error) (*message, error) {
	if err == nil {
		b.messages = append(b.messages, m)
	}
	return m, err
}

func (b *bareCore) Update(o *object, at int64, values []player.Value) (*message, error) {
	m := new(message)
	return b.made(m, b.on(o, func(f *core.Federate) (err error) {
		if b.member.asksWanted && len(values) > 0 { // the question has the publisher keep more
			if topic, areas, err := f.Whereabouts(o.core, stm.Time(at), values[0].Name); err == nil {
				b.member.process.gateway.Wanted(b.member.seat, topic, areas, stm.Time(at))
			}
		}
		m.core, err = core.Update(f, o.core, stm.Time(at), b.pad(values))
		return err
	}))
}

func (b *bareCore) Send(at int64, class string, recipients []string, where []*updateRegion, values []player.Value) (*message, error) {
	m, to := new(message), core.Address{Addressed: recipients != nil, Recipients: recipients}
	for _, r := range where {
		to.Regions = append(to.Regions, r.core)
	}
	return b.made(m, b.do(func(f *core.Federate) (err error) {
		m.core, err = core.Send(f, stm.Time(at), class, to, b.pad(values))
		return err
	}))
}

func (b *bareCore) Retract(m *message) error {
	return b.do(func(f *core.Federate) error { return f.Retract(m.core) })
}
