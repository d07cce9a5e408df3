// Package player turns the lines of a scenario script into the calls of one federate.
package player

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/sddm/sddm/internal/script/scenario"
)

// A Player makes one federate's calls, and holds the handles that the script's names stand for.
// A name gets its handle only when the call that makes it is accepted.
type Player[U any, S comparable, O, M any] struct {
	f             Federate[U, S, O, M]
	member        scenario.Federate
	dimensions    []scenario.Dimension
	updates       map[string]U
	subscriptions map[string]S
	regionNames   map[S]string // the inverse of subscriptions
	objects       map[string]O
	messages      map[string]M

	// lastReleased names the one released object that is still in objects. Keeping it lets the
	// federate word the refusal of a call on it; keeping no more lets a long stream run in steady memory.
	lastReleased string
}

// New returns the player of a federate that has joined, and has made no call yet.
func New[U any, S comparable, O, M any](f Federate[U, S, O, M], member scenario.Federate, dimensions []scenario.Dimension) *Player[U, S, O, M] {
	return &Player[U, S, O, M]{
		f: f, member: member, dimensions: dimensions,
		updates: map[string]U{}, subscriptions: map[string]S{}, regionNames: map[S]string{},
		objects: map[string]O{}, messages: map[string]M{},
	}
}

// Stamp returns the time that a call names, if it is made now.
func (p *Player[U, S, O, M]) Stamp(c *scenario.Call) int64 { return c.Stamp.Time(p.f.Now()) }

// Call makes any call but a request for time. An error says why it was refused.
// It refuses a join: the one that admits a federate comes before its player.
func (p *Player[U, S, O, M]) Call(c *scenario.Call) error {
	switch at := p.Stamp(c); c.Op {
	case scenario.UpdateRegion:
		return setRegion(c, at, p.dimensions, p.updates, p.subscriptions, p.f.NewUpdateRegion, p.f.SetUpdateRegion)
	case scenario.SubscriptionRegion:
		err := setRegion(c, at, p.dimensions, p.subscriptions, p.updates, p.f.NewSubscriptionRegion, p.f.SetSubscriptionRegion)
		if err == nil {
			p.regionNames[p.subscriptions[c.Region]] = c.Region
		}
		return err
	case scenario.Subscribe, scenario.Unsubscribe:
		return p.subscribe(c, at)
	case scenario.Register:
		return p.register(c, at)
	case scenario.Release:
		if c.Object != "" {
			return p.releaseObject(c, at)
		}
		return p.releaseRegion(c, at)
	case scenario.Remove, scenario.Associate, scenario.Unassociate:
		return p.changeObject(c, at)
	case scenario.Update, scenario.Send:
		return p.publish(c, at)
	case scenario.Retract:
		message, err := find(c, p.messages, "message", c.ID)
		if err != nil {
			return err
		}
		return p.f.Retract(message)
	case scenario.SetLookahead:
		return p.f.SetLookahead(c.Lookahead)
	case scenario.Join:
		return fmt.Errorf("federate %q cannot join: the name is already used in the federation", c.Fed)
	}
	return fmt.Errorf("unknown op %q", c.Op)
}

func find[H any](c *scenario.Call, handles map[string]H, kind, name string) (H, error) {
	handle, ok := handles[name]
	if !ok {
		return handle, fmt.Errorf("federate %q has no %s %q", c.Fed, kind, name)
	}
	return handle, nil
}

func findRegion[R, Other any](c *scenario.Call, regions map[string]R, otherKind map[string]Other, kind, name string) (R, error) {
	region, err := find(c, regions, kind, name)
	if _, other := otherKind[name]; other {
		err = fmt.Errorf("%w: that region is of the other kind", err)
	}
	return region, err
}

func setRegion[R, Other any](c *scenario.Call, at int64, dimensions []scenario.Dimension,
	regions map[string]R, otherKind map[string]Other, create func() R, set func(R, int64, []Extent) error,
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
	err = set(r, at, extents)
	if err == nil {
		regions[c.Region] = r
	}
	return err
}

func extentsOf(c *scenario.Call, dimensions []scenario.Dimension) (extents []Extent, err error) {
	for _, ranges := range c.Extents {
		extent := slices.Repeat(Extent{{Lo: math.Inf(-1), Hi: math.Inf(1)}}, len(dimensions))
		for _, r := range ranges {
			d := slices.IndexFunc(dimensions, func(d scenario.Dimension) bool { return d.Name == r.Dimension })
			if d < 0 {
				return nil, fmt.Errorf("federate %q: dimension %q is not declared", c.Fed, r.Dimension)
			}
			extent[d] = Range{Lo: r.Lo, Hi: r.Hi}
		}
		extents = append(extents, extent)
	}
	return extents, nil
}

func (p *Player[U, S, O, M]) releaseRegion(c *scenario.Call, at int64) error {
	if r, ok := p.subscriptions[c.Region]; ok {
		return p.f.ReleaseSubscriptionRegion(r, at)
	}
	r, err := find(c, p.updates, "region", c.Region)
	if err != nil {
		return err
	}
	return p.f.ReleaseUpdateRegion(r, at)
}

func (p *Player[U, S, O, M]) subscribe(c *scenario.Call, at int64) error {
	filter, err := filterOf(c)
	var where S
	if err == nil && c.Region != "" {
		where, err = findRegion(c, p.subscriptions, p.updates, "subscription region", c.Region)
	}
	switch on := c.Op == scenario.Subscribe; {
	case err != nil:
		return err
	case c.Interaction != "" && on:
		return p.f.SubscribeInteraction(at, c.Interaction, where, filter)
	case c.Interaction != "":
		return p.f.UnsubscribeInteraction(at, c.Interaction, where)
	case on:
		return p.f.Subscribe(at, c.Class, where, filter, c.Attributes)
	}
	return p.f.Unsubscribe(at, c.Class, where, c.Attributes)
}

// filterOf refuses the two values that a Filter would take for a key left out.
func filterOf(c *scenario.Call) (f Filter, err error) {
	if c.Every != nil {
		f.Every = *c.Every
		if f.Every < 1 {
			return f, fmt.Errorf("federate %q: every must be at least 1, not %d", c.Fed, f.Every)
		}
	}
	if c.Where != nil {
		f.Where = *c.Where
		if f.Where == "" {
			return f, fmt.Errorf("federate %q: where must be an expression, and is empty", c.Fed)
		}
	}
	return f, nil
}

func (p *Player[U, S, O, M]) register(c *scenario.Call, at int64) error {
	object, err := p.f.Register(at, c.Class, c.Object)
	if err != nil {
		return err
	}
	p.objects[c.Object] = object
	if p.lastReleased == c.Object {
		p.lastReleased = ""
	}
	return nil
}

func (p *Player[U, S, O, M]) releaseObject(c *scenario.Call, at int64) error {
	object, err := find(c, p.objects, "object", c.Object)
	if err == nil {
		err = p.f.ReleaseObject(object, at)
	}
	if err == nil {
		delete(p.objects, p.lastReleased)
		p.lastReleased = c.Object
	}
	return err
}

func (p *Player[U, S, O, M]) changeObject(c *scenario.Call, at int64) error {
	object, err := find(c, p.objects, "object", c.Object)
	if err != nil {
		return err
	}
	if c.Op == scenario.Remove {
		return p.f.Remove(object, at)
	}
	where, err := findRegion(c, p.updates, p.subscriptions, "update region", c.Region)
	if err != nil {
		return err
	}
	if c.Op == scenario.Associate {
		return p.f.Associate(object, at, where, c.Attributes)
	}
	return p.f.Unassociate(object, at, where, c.Attributes)
}

func (p *Player[U, S, O, M]) publish(c *scenario.Call, at int64) error {
	if _, used := p.messages[c.ID]; used {
		return fmt.Errorf("federate %q: the message id %q is already in use", c.Fed, c.ID)
	}
	var values []Value
	for _, name := range slices.Sorted(maps.Keys(c.Values)) {
		values = append(values, Value{Name: name, Data: []byte(c.Values[name])})
	}
	message, err := p.message(c, at, values)
	if err == nil && c.ID != "" {
		p.messages[c.ID] = message
	}
	return err
}

func (p *Player[U, S, O, M]) message(c *scenario.Call, at int64, values []Value) (none M, err error) {
	if c.Op == scenario.Update {
		object, err := find(c, p.objects, "object", c.Object)
		if err != nil {
			return none, err
		}
		return p.f.Update(object, at, values)
	}
	where := make([]U, len(c.Regions))
	for i, name := range c.Regions {
		where[i], err = findRegion(c, p.updates, p.subscriptions, "update region", name)
		if err != nil {
			return none, err
		}
	}
	return p.f.Send(at, c.Interaction, c.Recipients, where, values)
}
