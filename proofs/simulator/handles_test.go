package simulator

import (
	"errors"

	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/internal/script/player"
	"github.com/sddm/sddm/stm"
)

// A bareCore is a core as a player.Federate, without the goroutine, lock and clock of package fdk.
type bareCore struct {
	f          *core.Federate
	asksWanted bool // before each update; the question makes the core settle its lists at once
	padding    int  // zero bytes after each value
}

func (b bareCore) pad(values []player.Value) []player.Value {
	for i := range values {
		values[i].Data = append(values[i].Data, make([]byte, b.padding)...)
	}
	return values
}

func (b bareCore) Now() int64                         { return int64(b.f.Now()) }
func (b bareCore) SetLookahead(lookahead int64) error { return b.f.SetLookahead(stm.Time(lookahead)) }

func (b bareCore) NewUpdateRegion() *core.UpdateRegion {
	r := new(core.UpdateRegion)
	b.f.AddUpdateRegion(r)
	return r
}

func (b bareCore) SetUpdateRegion(r *core.UpdateRegion, at int64, extents []player.Extent) error {
	shape, err := core.NewShape(b.f, extents)
	if err != nil {
		return err
	}
	return b.f.MoveUpdateRegion(r, stm.Time(at), shape)
}

func (b bareCore) NewSubscriptionRegion() *core.SubscriptionRegion {
	r := new(core.SubscriptionRegion)
	b.f.AddSubscriptionRegion(r)
	return r
}

func (b bareCore) SetSubscriptionRegion(r *core.SubscriptionRegion, at int64, extents []player.Extent) error {
	shape, err := core.NewShape(b.f, extents)
	if err != nil {
		return err
	}
	return b.f.MoveSubscriptionRegion(r, stm.Time(at), shape)
}

func (bareCore) ReleaseUpdateRegion(*core.UpdateRegion, int64) error { return errors.ErrUnsupported }
func (bareCore) ReleaseSubscriptionRegion(*core.SubscriptionRegion, int64) error {
	return errors.ErrUnsupported
}
func (bareCore) ReleaseObject(*core.Object, int64) error { return errors.ErrUnsupported }

func (b bareCore) Subscribe(at int64, class string, where *core.SubscriptionRegion, _ player.Filter, attributes []string) error {
	return b.f.Subscribe(where, stm.Time(at), class, false, attributes, true)
}

func (b bareCore) Unsubscribe(at int64, class string, where *core.SubscriptionRegion, attributes []string) error {
	return b.f.Subscribe(where, stm.Time(at), class, false, attributes, false)
}

func (b bareCore) SubscribeInteraction(at int64, class string, where *core.SubscriptionRegion, _ player.Filter) error {
	return b.f.Subscribe(where, stm.Time(at), class, true, nil, true)
}

func (b bareCore) UnsubscribeInteraction(at int64, class string, where *core.SubscriptionRegion) error {
	return b.f.Subscribe(where, stm.Time(at), class, true, nil, false)
}

func (b bareCore) Register(at int64, class, name string) (*core.Object, error) {
	o := new(core.Object)
	return o, b.f.Register(o, stm.Time(at), class, name)
}

func (b bareCore) Remove(o *core.Object, at int64) error { return b.f.Remove(o, stm.Time(at)) }

func (b bareCore) Associate(o *core.Object, at int64, where *core.UpdateRegion, attributes []string) error {
	return b.f.Associate(o, stm.Time(at), where, attributes, true)
}

func (b bareCore) Unassociate(o *core.Object, at int64, where *core.UpdateRegion, attributes []string) error {
	return b.f.Associate(o, stm.Time(at), where, attributes, false)
}

func (b bareCore) Update(o *core.Object, at int64, values []player.Value) (core.Message, error) {
	if b.asksWanted && len(values) > 0 {
		if _, err := b.f.Wanted(o, stm.Time(at), values[0].Name); err != nil {
			return core.Message{}, err
		}
	}
	return core.Update(b.f, o, stm.Time(at), b.pad(values))
}

func (b bareCore) Send(at int64, class string, _ []string, where []*core.UpdateRegion, values []player.Value) (core.Message, error) {
	return core.Send(b.f, stm.Time(at), class, where, b.pad(values))
}

func (b bareCore) Retract(m core.Message) error { return b.f.Retract(m) }
