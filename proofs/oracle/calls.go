package oracle

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/sddm/sddm/internal/script/scenario"
)

// call makes one call, or says why it is refused.
// Every method here checks everything before it changes anything.
func (f *federate) call(c scenario.Call) error {
	switch {
	case c.Op == scenario.Join:
		return f.join()
	case f.outside:
		return errors.New("the federate has not joined")
	}
	t := c.Stamp.Time(f.now.time)
	switch c.Op {
	case scenario.Advance, scenario.Next:
		return f.request(c, t)
	case scenario.SetLookahead:
		return f.setLookahead(c.Lookahead)
	case scenario.Retract:
		return f.retract(c.ID)
	}
	rule := c.Op
	if r := f.regions[c.Region]; c.Op == scenario.Release && r != nil {
		rule = r.kind // releasing a region is a change to it
	}
	if f.options.Observer && !listens(rule) {
		return fmt.Errorf("an observer cannot %s", c.Op)
	}
	if err := checkStamp(t, f.earliestStamp(rule)); err != nil {
		return err
	}
	if err := f.stampedCall(c, t); err != nil {
		return err
	}
	f.lastStamp = max(f.lastStamp, t)
	f.world.visit(f.nextMomentAt(t))
	return nil
}

// listens tells whether an op only changes what its caller receives.
func listens(op scenario.Op) bool {
	return op == scenario.Subscribe || op == scenario.Unsubscribe || op == scenario.SubscriptionRegion
}

func (f *federate) stampedCall(c scenario.Call, t int64) error {
	switch c.Op {
	case scenario.UpdateRegion, scenario.SubscriptionRegion:
		return f.changeRegion(c, t)
	case scenario.Subscribe, scenario.Unsubscribe:
		return f.changeSubscription(c, t)
	case scenario.Associate, scenario.Unassociate:
		return f.changeAssociation(c, t)
	case scenario.Register:
		return f.register(c, t)
	case scenario.Remove:
		return f.remove(c, t)
	case scenario.Release:
		if c.Object != "" {
			return f.releaseObject(c, t)
		}
		return f.releaseRegion(c, t)
	case scenario.Update:
		return f.update(c, t)
	case scenario.Send:
		return f.send(c, t)
	default:
		return fmt.Errorf("unknown op %q", c.Op)
	}
}

func (f *federate) changeRegion(c scenario.Call, t int64) error {
	for _, r := range slices.Concat(c.Extents...) {
		if !slices.ContainsFunc(f.world.Dimensions, func(d scenario.Dimension) bool { return d.Name == r.Dimension }) {
			return fmt.Errorf("undeclared dimension %q", r.Dimension)
		}
		if math.IsNaN(r.Lo) || math.IsNaN(r.Hi) || r.Lo > r.Hi {
			return fmt.Errorf("bad range [%v, %v)", r.Lo, r.Hi)
		}
	}
	if f.regions[c.Region] == nil {
		f.regions[c.Region] = &region{kind: c.Op, name: c.Region}
	}
	r, err := f.region(c.Region, c.Op, c.Op) // cannot fail on a region just made
	if err != nil {
		return err
	}
	r.extents = append(r.extents, change[[]scenario.Extent]{t, c.Extents})
	return nil
}

func (f *federate) changeSubscription(c scenario.Call, t int64) error {
	topics := []topic{{interaction: c.Interaction}}
	err := checkMembers(f.world.Interactions, c.Interaction, nil)
	if c.Interaction == "" {
		topics, err = nil, checkMembers(f.world.Classes, c.Class, c.Attributes)
		for _, attribute := range c.Attributes {
			topics = append(topics, topic{class: c.Class, attribute: attribute})
		}
	}
	r := wholeSpace
	if err == nil && c.Region != "" {
		r, err = f.region(c.Region, scenario.SubscriptionRegion, c.Op)
	}
	var filter *filter
	if err == nil && c.Op == scenario.Subscribe {
		filter, err = newFilter(c)
	}
	if err != nil {
		return err
	}
	for _, topic := range topics {
		f.subscriptions[topic] = f.subscriptions[topic].with(r, t, filter)
	}
	return nil
}

func (f *federate) changeAssociation(c scenario.Call, t int64) error {
	o, objectErr := f.object(c.Object, c.Attributes)
	r, regionErr := f.region(c.Region, scenario.UpdateRegion, c.Op)
	if err := cmp.Or(objectErr, regionErr); err != nil {
		return err
	}
	for _, attribute := range c.Attributes {
		o.associations[attribute] = o.associations[attribute].with(r, t, c.Op == scenario.Associate)
	}
	return nil
}

func (f *federate) register(c scenario.Call, t int64) error {
	if err := checkMembers(f.world.Classes, c.Class, nil); err != nil {
		return err
	}
	if last := f.lastNamed(c.Object); last != nil && !last.released.by(t) {
		return fmt.Errorf("reused object name %q", c.Object)
	}
	f.objects = append(f.objects, &object{
		name:         c.Object,
		lineage:      f.world.Classes.Lineage(c.Class),
		attributes:   slices.Sorted(slices.Values(f.world.Classes.Members(c.Class))),
		registered:   t,
		removed:      math.MaxInt64,
		associations: map[string]associationSet{},
	})
	return nil
}

func (f *federate) remove(c scenario.Call, t int64) error {
	o, err := f.object(c.Object, nil)
	if err != nil {
		return err
	}
	o.removed = min(o.removed, t)
	return nil
}

func (f *federate) releaseObject(c scenario.Call, t int64) error {
	o, err := f.object(c.Object, nil)
	if err != nil {
		return err
	}
	o.removed, o.released = min(o.removed, t), release{true, t}
	return nil
}

func (f *federate) releaseRegion(c scenario.Call, t int64) error {
	r := f.regions[c.Region]
	switch {
	case r == nil:
		return fmt.Errorf("unknown region %q", c.Region)
	case r.released.called:
		return fmt.Errorf("released region %q", c.Region)
	}
	r.released = release{true, t}
	return nil
}

func (f *federate) update(c scenario.Call, t int64) error {
	o, err := f.object(c.Object, slices.Sorted(maps.Keys(c.Values)))
	if err != nil {
		return err
	}
	return f.post(c.ID, &message{stamp: t, values: c.Values, object: o})
}

func (f *federate) send(c scenario.Call, t int64) error {
	if err := checkMembers(f.world.Interactions, c.Interaction, slices.Sorted(maps.Keys(c.Values))); err != nil {
		return err
	}
	for _, name := range c.Recipients {
		if !f.world.Open && !f.world.Declares(name) {
			return fmt.Errorf("undeclared recipient %q", name)
		}
	}
	m := &message{stamp: t, values: c.Values, interaction: c.Interaction, recipients: c.Recipients}
	for _, name := range c.Regions {
		r, err := f.region(name, scenario.UpdateRegion, c.Op)
		if err != nil {
			return err
		}
		m.regions = append(m.regions, r)
	}
	return f.post(c.ID, m)
}

func (f *federate) post(id string, m *message) error {
	if f.messageByID[id] != nil {
		return fmt.Errorf("reused message id %q", id)
	}
	if id != "" {
		f.messageByID[id] = m
	}
	m.from, m.due = f.name, f.nextMomentAt(m.stamp)
	f.messages[m.due] = append(f.messages[m.due], m)
	if o := m.object; o != nil {
		o.updates = append(o.updates, m)
	}
	return nil
}

func (f *federate) retract(id string) error {
	m := f.messageByID[id]
	switch {
	case m == nil:
		return fmt.Errorf("unknown message id %q", id)
	case m.retracted:
		return fmt.Errorf("message %q is already retracted", id)
	case m.stamp < f.earliestStamp(scenario.Retract):
		return fmt.Errorf("too late to retract message %q", id)
	}
	m.retracted = true
	return nil
}

// region finds one of the federate's regions, of the given kind, for the given use.
func (f *federate) region(name string, kind, use scenario.Op) (*region, error) {
	r := f.regions[name]
	if r == nil {
		return nil, fmt.Errorf("unknown region %q", name)
	}
	if r.kind != kind {
		return nil, fmt.Errorf("region %q is of the wrong kind", name)
	}
	if r.released.called && use != scenario.Unsubscribe && use != scenario.Unassociate {
		return nil, fmt.Errorf("released region %q", name)
	}
	return r, nil
}

// object finds one of the federate's objects, which must have the given attributes.
func (f *federate) object(name string, attributes []string) (*object, error) {
	switch o := f.lastNamed(name); {
	case o == nil:
		return nil, fmt.Errorf("unknown object %q", name)
	case o.released.called:
		return nil, fmt.Errorf("released object %q", name)
	default:
		return o, checkMembers(f.world.Classes, o.lineage[0].Name, attributes)
	}
}

func (f *federate) lastNamed(name string) *object {
	for _, o := range slices.Backward(f.objects) {
		if o.name == name {
			return o
		}
	}
	return nil
}

func checkMembers(h scenario.Hierarchy, class string, members []string) error {
	if h.Lineage(class) == nil {
		return fmt.Errorf("undeclared class %q", class)
	}
	for _, member := range members {
		if !slices.Contains(h.Members(class), member) {
			return fmt.Errorf("undeclared member %q of class %q", member, class)
		}
	}
	return nil
}
