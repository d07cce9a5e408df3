package script

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/internal/scenario"
)

// A player makes one federate's calls, and holds the handles that the script's names stand for.
type player struct {
	f             *fdk.Federate
	dimensions    []scenario.Dimension
	updates       map[string]*fdk.UpdateRegion
	subscriptions map[string]*fdk.SubscriptionRegion
	objects       map[string]*fdk.Object
	messages      map[string]fdk.Message
}

func newPlayer(f *fdk.Federate, federation *scenario.Federation) *player {
	return &player{
		f: f, dimensions: federation.Dimensions,
		updates: map[string]*fdk.UpdateRegion{}, subscriptions: map[string]*fdk.SubscriptionRegion{},
		objects: map[string]*fdk.Object{}, messages: map[string]fdk.Message{},
	}
}

// play makes a call and returns what the federate sees. A refusal is an event; only a failure of
// the federate is an error.
func (p *player) play(ctx context.Context, c scenario.Call) ([]scenario.Event, error) {
	var events []scenario.Event
	var err error
	if at := fdk.Time(c.Stamp.Time(int64(p.f.Now()))); c.Op == scenario.Advance || c.Op == scenario.Next {
		events, err = p.request(ctx, &c, at)
	} else {
		err = p.call(&c, at)
	}
	if err == nil {
		return events, nil
	}
	if failure := p.f.Err(); failure != nil {
		return nil, failure
	}
	return []scenario.Event{{Fed: c.Fed, Kind: scenario.Error, Line: c.Line, Message: err.Error()}}, nil
}

func (p *player) request(ctx context.Context, c *scenario.Call, to fdk.Time) ([]scenario.Event, error) {
	request := p.f.Advance
	switch {
	case c.Op == scenario.Next && c.Available:
		request = p.f.NextAvailable
	case c.Op == scenario.Next:
		request = p.f.Next
	case c.Available:
		request = p.f.AdvanceAvailable
	}
	events, err := request(ctx, to)
	if err != nil {
		return nil, err
	}
	var seen []scenario.Event
	for _, e := range events {
		seen = append(seen, transcribe(c.Fed, e))
	}
	return append(seen, scenario.Event{Fed: c.Fed, Kind: scenario.Grant, At: int64(p.f.Now())}), nil
}

func transcribe(federate string, e fdk.Event) scenario.Event {
	seen := scenario.Event{Fed: federate, Kind: scenario.Kind(e.Kind.String()), At: int64(e.At), From: e.From, Object: e.Object}
	if e.Kind == fdk.Enter || e.Kind == fdk.Leave {
		for _, v := range e.Values {
			seen.Attributes = append(seen.Attributes, v.Name)
		}
		return seen
	}
	seen.Values = map[string]string{}
	for _, v := range e.Values {
		seen.Values[v.Name] = v.Text()
	}
	if e.Kind == fdk.Receive {
		seen.Interaction = e.Class
	}
	return seen
}

func (p *player) call(c *scenario.Call, at fdk.Time) error {
	switch c.Op {
	case scenario.UpdateRegion:
		return setRegion(p, c, at, p.updates, p.subscriptions[c.Region] != nil, p.f.NewUpdateRegion)
	case scenario.SubscriptionRegion:
		return setRegion(p, c, at, p.subscriptions, p.updates[c.Region] != nil, p.f.NewSubscriptionRegion)
	case scenario.Subscribe, scenario.Unsubscribe:
		return p.subscribe(c, at)
	case scenario.Register:
		object, err := p.f.Register(at, c.Class, c.Object)
		if err == nil {
			p.objects[c.Object] = object
		}
		return err
	case scenario.Remove, scenario.Associate, scenario.Unassociate:
		return p.changeObject(c, at)
	case scenario.Update, scenario.Send:
		return p.publish(c, at)
	case scenario.Retract:
		message, err := find(p, p.messages, "message", c.ID)
		if err != nil {
			return err
		}
		return message.Retract()
	case scenario.SetLookahead:
		return p.f.SetLookahead(fdk.Time(c.Lookahead))
	}
	return fmt.Errorf("unknown op %q", c.Op)
}

func find[H any](p *player, handles map[string]H, kind, name string) (H, error) {
	handle, ok := handles[name]
	if !ok {
		return handle, fmt.Errorf("federate %q has made no %s %q", p.f.Name(), kind, name)
	}
	return handle, nil
}

type region interface {
	Set(fdk.Time, ...fdk.Extent) error
}

func setRegion[R region](p *player, c *scenario.Call, at fdk.Time, regions map[string]R, otherKind bool, create func() R) error {
	if otherKind {
		return fmt.Errorf("federate %q made region %q as the other kind", p.f.Name(), c.Region)
	}
	extents, err := p.extents(c.Extents)
	if err != nil {
		return err
	}
	r, ok := regions[c.Region]
	if !ok {
		r = create()
	}
	if err = r.Set(at, extents...); err == nil {
		regions[c.Region] = r
	}
	return err
}

func (p *player) extents(given []scenario.Extent) (extents []fdk.Extent, err error) {
	for _, ranges := range given {
		extent := slices.Repeat(fdk.Extent{fdk.Whole()}, len(p.dimensions))
		for _, r := range ranges {
			d := slices.IndexFunc(p.dimensions, func(d scenario.Dimension) bool { return d.Name == r.Dimension })
			if d < 0 {
				return nil, fmt.Errorf("federate %q: dimension %q is %w", p.f.Name(), r.Dimension, fdk.ErrUndeclared)
			}
			extent[d] = fdk.Range{Lo: r.Lo, Hi: r.Hi}
		}
		extents = append(extents, extent)
	}
	return extents, nil
}

func (p *player) subscribe(c *scenario.Call, at fdk.Time) (err error) {
	var where *fdk.SubscriptionRegion
	if c.Region != "" {
		if where, err = find(p, p.subscriptions, "subscription region", c.Region); err != nil {
			return err
		}
	}
	switch on := c.Op == scenario.Subscribe; {
	case c.Interaction != "" && on:
		return p.f.SubscribeInteraction(at, c.Interaction, where)
	case c.Interaction != "":
		return p.f.UnsubscribeInteraction(at, c.Interaction, where)
	case on:
		return p.f.Subscribe(at, c.Class, where, c.Attributes...)
	}
	return p.f.Unsubscribe(at, c.Class, where, c.Attributes...)
}

func (p *player) changeObject(c *scenario.Call, at fdk.Time) error {
	object, err := find(p, p.objects, "object", c.Object)
	if err != nil {
		return err
	}
	if c.Op == scenario.Remove {
		return object.Remove(at)
	}
	where, err := find(p, p.updates, "update region", c.Region)
	if err != nil {
		return err
	}
	if c.Op == scenario.Associate {
		return object.Associate(at, where, c.Attributes...)
	}
	return object.Unassociate(at, where, c.Attributes...)
}

func (p *player) publish(c *scenario.Call, at fdk.Time) error {
	if _, used := p.messages[c.ID]; used {
		return fmt.Errorf("federate %q: the message id %q is %w", p.f.Name(), c.ID, fdk.ErrInUse)
	}
	var values []fdk.Value
	for _, name := range slices.Sorted(maps.Keys(c.Values)) {
		values = append(values, fdk.Text(name, c.Values[name]))
	}
	message, err := p.message(c, at, values)
	if err == nil && c.ID != "" {
		p.messages[c.ID] = message
	}
	return err
}

func (p *player) message(c *scenario.Call, at fdk.Time, values []fdk.Value) (fdk.Message, error) {
	if c.Op == scenario.Update {
		object, err := find(p, p.objects, "object", c.Object)
		if err != nil {
			return fdk.Message{}, err
		}
		return object.Update(at, values...)
	}
	where := make([]*fdk.UpdateRegion, len(c.Regions))
	for i, name := range c.Regions {
		var err error
		if where[i], err = find(p, p.updates, "update region", name); err != nil {
			return fdk.Message{}, err
		}
	}
	return p.f.Send(at, c.Interaction, where, values...)
}
