package script

import (
	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/internal/script/player"
	"github.com/sddm/sddm/internal/script/scenario"
)

// calls is an fdk.Federate as a player.Federate.
type calls struct{ f *fdk.Federate }

func (c calls) Now() int64                         { return int64(c.f.Now()) }
func (c calls) SetLookahead(lookahead int64) error { return c.f.SetLookahead(fdk.Time(lookahead)) }

func (c calls) NewUpdateRegion() *fdk.UpdateRegion { return c.f.NewUpdateRegion() }

func (c calls) SetUpdateRegion(r *fdk.UpdateRegion, at int64, extents []player.Extent) error {
	return r.Set(fdk.Time(at), fdkExtents(extents)...)
}

func (calls) ReleaseUpdateRegion(r *fdk.UpdateRegion, at int64) error { return r.Release(fdk.Time(at)) }

func (c calls) NewSubscriptionRegion() *fdk.SubscriptionRegion { return c.f.NewSubscriptionRegion() }

func (c calls) SetSubscriptionRegion(r *fdk.SubscriptionRegion, at int64, extents []player.Extent) error {
	return r.Set(fdk.Time(at), fdkExtents(extents)...)
}

func (calls) ReleaseSubscriptionRegion(r *fdk.SubscriptionRegion, at int64) error {
	return r.Release(fdk.Time(at))
}

func (c calls) Subscribe(at int64, class string, where *fdk.SubscriptionRegion, filter player.Filter, attributes []string) error {
	return c.f.SubscribeFiltered(fdk.Time(at), class, where, fdk.Filter(filter), attributes...)
}

func (c calls) Unsubscribe(at int64, class string, where *fdk.SubscriptionRegion, attributes []string) error {
	return c.f.Unsubscribe(fdk.Time(at), class, where, attributes...)
}

func (c calls) SubscribeInteraction(at int64, class string, where *fdk.SubscriptionRegion, filter player.Filter) error {
	return c.f.SubscribeInteractionFiltered(fdk.Time(at), class, where, fdk.Filter(filter))
}

func (c calls) UnsubscribeInteraction(at int64, class string, where *fdk.SubscriptionRegion) error {
	return c.f.UnsubscribeInteraction(fdk.Time(at), class, where)
}

func (c calls) Register(at int64, class, name string) (*fdk.Object, error) {
	return c.f.Register(fdk.Time(at), class, name)
}

func (calls) Remove(o *fdk.Object, at int64) error        { return o.Remove(fdk.Time(at)) }
func (calls) ReleaseObject(o *fdk.Object, at int64) error { return o.Release(fdk.Time(at)) }

func (calls) Associate(o *fdk.Object, at int64, where *fdk.UpdateRegion, attributes []string) error {
	return o.Associate(fdk.Time(at), where, attributes...)
}

func (calls) Unassociate(o *fdk.Object, at int64, where *fdk.UpdateRegion, attributes []string) error {
	return o.Unassociate(fdk.Time(at), where, attributes...)
}

func (calls) Update(o *fdk.Object, at int64, values []player.Value) (fdk.Message, error) {
	return o.Update(fdk.Time(at), fdkValues(values)...)
}

func (c calls) Send(at int64, class string, recipients []string, where []*fdk.UpdateRegion, values []player.Value) (fdk.Message, error) {
	if recipients != nil {
		return c.f.SendTo(fdk.Time(at), class, recipients, where, fdkValues(values)...)
	}
	return c.f.Send(fdk.Time(at), class, where, fdkValues(values)...)
}

func (calls) Retract(m fdk.Message) error { return m.Retract() }

func fdkExtents(extents []player.Extent) []fdk.Extent {
	converted := make([]fdk.Extent, len(extents))
	for i, extent := range extents {
		for _, r := range extent {
			converted[i] = append(converted[i], fdk.Range(r))
		}
	}
	return converted
}

func fdkValues(values []player.Value) []fdk.Value {
	converted := make([]fdk.Value, len(values))
	for i, v := range values {
		converted[i] = fdk.Value(v)
	}
	return converted
}

func plainEvent(e fdk.Event) player.Event[*fdk.SubscriptionRegion] {
	plain := player.Event[*fdk.SubscriptionRegion]{
		Kind: scenario.Kind(e.Kind.String()), At: int64(e.At), From: e.From, Class: e.Class, Object: e.Object, Regions: e.Regions(),
	}
	if e.Kind == fdk.Enter {
		plain.Stamps = map[string]int64{}
	}
	for _, v := range e.Values {
		plain.Values = append(plain.Values, player.Value(v))
		if stamp, retained := e.Stamp(v.Name); retained {
			plain.Stamps[v.Name] = int64(stamp)
		}
	}
	return plain
}
