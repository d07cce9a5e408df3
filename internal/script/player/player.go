// Package player turns the lines of a scenario script into calls of the federate API.
package player

import (
	"fmt"
	"maps"
	"slices"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/internal/script/scenario"
)

// A Player makes one federate's calls, and holds the handles that the script's names stand for.
type Player[U, S Region, O Object[U, M], M Message] struct {
	f             Federate[U, S, O, M]
	dimensions    []scenario.Dimension
	updates       map[string]U
	subscriptions map[string]S
	objects       map[string]O
	messages      map[string]M
}

// New returns the player of a federate that has made no call yet.
func New[U, S Region, O Object[U, M], M Message](f Federate[U, S, O, M], federation *scenario.Federation) *Player[U, S, O, M] {
	return &Player[U, S, O, M]{
		f: f, dimensions: federation.Dimensions,
		updates: map[string]U{}, subscriptions: map[string]S{}, objects: map[string]O{}, messages: map[string]M{},
	}
}

// Stamp returns the time that a call names, if it is made now.
func (p *Player[U, S, O, M]) Stamp(c *scenario.Call) fdk.Time {
	return fdk.Time(c.Stamp.Time(int64(p.f.Now())))
}

// Call makes any call but a request for time. An error says why it was refused.
func (p *Player[U, S, O, M]) Call(c *scenario.Call) error {
	switch at := p.Stamp(c); c.Op {
	case scenario.UpdateRegion:
		return setRegion(c, at, p.dimensions, p.updates, p.subscriptions, p.f.NewUpdateRegion)
	case scenario.SubscriptionRegion:
		return setRegion(c, at, p.dimensions, p.subscriptions, p.updates, p.f.NewSubscriptionRegion)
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
		message, err := find(c, p.messages, "message", c.ID)
		if err != nil {
			return err
		}
		return message.Retract()
	case scenario.SetLookahead:
		return p.f.SetLookahead(fdk.Time(c.Lookahead))
	}
	return fmt.Errorf("unknown op %q", c.Op)
}

func find[H any](c *scenario.Call, handles map[string]H, kind, name string) (H, error) {
	handle, ok := handles[name]
	if !ok {
		return handle, fmt.Errorf("federate %q has made no %s %q", c.Fed, kind, name)
	}
	return handle, nil
}

func findRegion[R, Other Region](c *scenario.Call, regions map[string]R, otherKind map[string]Other, kind, name string) (R, error) {
	region, err := find(c, regions, kind, name)
	if _, other := otherKind[name]; other {
		err = fmt.Errorf("%w: that region is of the other kind", err)
	}
	return region, err
}

func setRegion[R, Other Region](c *scenario.Call, at fdk.Time, dimensions []scenario.Dimension,
	regions map[string]R, otherKind map[string]Other, create func() R,
) error {
	if _, taken := otherKind[c.Region]; taken {
		return fmt.Errorf("federate %q made region %q as the other kind", c.Fed, c.Region)
	}
	extents, err := extentsOf(c, dimensions)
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

func extentsOf(c *scenario.Call, dimensions []scenario.Dimension) (extents []fdk.Extent, err error) {
	for _, ranges := range c.Extents {
		extent := slices.Repeat(fdk.Extent{fdk.Whole()}, len(dimensions))
		for _, r := range ranges {
			d := slices.IndexFunc(dimensions, func(d scenario.Dimension) bool { return d.Name == r.Dimension })
			if d < 0 {
				return nil, fmt.Errorf("federate %q: dimension %q is %w", c.Fed, r.Dimension, fdk.ErrUndeclared)
			}
			extent[d] = fdk.Range{Lo: r.Lo, Hi: r.Hi}
		}
		extents = append(extents, extent)
	}
	return extents, nil
}

func (p *Player[U, S, O, M]) subscribe(c *scenario.Call, at fdk.Time) (err error) {
	var where S
	if c.Region != "" {
		if where, err = findRegion(c, p.subscriptions, p.updates, "subscription region", c.Region); err != nil {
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

func (p *Player[U, S, O, M]) changeObject(c *scenario.Call, at fdk.Time) error {
	object, err := find(c, p.objects, "object", c.Object)
	if err != nil {
		return err
	}
	if c.Op == scenario.Remove {
		return object.Remove(at)
	}
	where, err := findRegion(c, p.updates, p.subscriptions, "update region", c.Region)
	if err != nil {
		return err
	}
	if c.Op == scenario.Associate {
		return object.Associate(at, where, c.Attributes...)
	}
	return object.Unassociate(at, where, c.Attributes...)
}

func (p *Player[U, S, O, M]) publish(c *scenario.Call, at fdk.Time) error {
	if _, used := p.messages[c.ID]; used {
		return fmt.Errorf("federate %q: the message id %q is %w", c.Fed, c.ID, fdk.ErrInUse)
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

func (p *Player[U, S, O, M]) message(c *scenario.Call, at fdk.Time, values []fdk.Value) (none M, err error) {
	if c.Op == scenario.Update {
		object, err := find(c, p.objects, "object", c.Object)
		if err != nil {
			return none, err
		}
		return object.Update(at, values...)
	}
	where := make([]U, len(c.Regions))
	for i, name := range c.Regions {
		if where[i], err = findRegion(c, p.updates, p.subscriptions, "update region", name); err != nil {
			return none, err
		}
	}
	return p.f.Send(at, c.Interaction, where, values...)
}
