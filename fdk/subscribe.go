package fdk

import (
	"fmt"

	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/schema"
)

// A Filter has a subscription take only some messages. It runs at the publisher, so what it leaves out does
// not cross the network. It does not affect scope or retained values. The zero Filter takes all.
type Filter struct {
	// Every takes each Nth update of an attribute, counted from the object's first. 0 means 1.
	Every int64
	// Where, unless it is empty, takes the messages for which this expression is true. Every process
	// that publishes needs [WithFilters].
	Where string
}

// Subscribe asks, from at on, for these attributes of other federates' objects of a class or its
// subclasses, wherever they are published in a region that overlaps where. A nil region is the whole
// space. An attribute may be subscribed to in several regions. Naming no attribute changes nothing.
// The stamp need only be later than [Federate.Now].
//
// A federate hears of its own objects only if it is declared with Self. An attribute that comes into scope
// brings no value until it is next updated, unless it is retained.
func (f *Federate) Subscribe(at Time, class string, where *SubscriptionRegion, attributes ...string) error {
	return f.SubscribeFiltered(at, class, where, Filter{}, attributes...)
}

// SubscribeFiltered is [Federate.Subscribe] with a filter. From its stamp it replaces the filter of any
// earlier subscription with the same class, attribute and region.
func (f *Federate) SubscribeFiltered(at Time, class string, where *SubscriptionRegion, filter Filter, attributes ...string) error {
	return f.subscribe(at, core.Subscription{Region: where.inner(), Class: schema.ClassName{Name: class}, Attributes: attributes, Filter: exchange.Filter(filter)})
}

// Unsubscribe ends, from at on, the subscription to these attributes with just this class and region.
func (f *Federate) Unsubscribe(at Time, class string, where *SubscriptionRegion, attributes ...string) error {
	return f.unsubscribe(at, core.Subscription{Region: where.inner(), Class: schema.ClassName{Name: class}, Attributes: attributes})
}

// SubscribeInteraction is [Federate.Subscribe] for the interactions of a class or its subclasses.
func (f *Federate) SubscribeInteraction(at Time, class string, where *SubscriptionRegion) error {
	return f.SubscribeInteractionFiltered(at, class, where, Filter{})
}

// SubscribeInteractionFiltered is [Federate.SubscribeFiltered] for interactions, which have no Every.
func (f *Federate) SubscribeInteractionFiltered(at Time, class string, where *SubscriptionRegion, filter Filter) error {
	return f.subscribe(at, core.Subscription{Region: where.inner(), Class: schema.ClassName{Name: class, Interaction: true}, Filter: exchange.Filter(filter)})
}

// UnsubscribeInteraction is [Federate.Unsubscribe] for interactions.
func (f *Federate) UnsubscribeInteraction(at Time, class string, where *SubscriptionRegion) error {
	return f.unsubscribe(at, core.Subscription{Region: where.inner(), Class: schema.ClassName{Name: class, Interaction: true}})
}

func (f *Federate) subscribe(at Time, s core.Subscription) error {
	return f.call(func() error {
		if err := f.checkFilter(s.Filter.Where); err != nil {
			return fmt.Errorf("federate %q: %w: where: %w", f.name, ErrInvalid, err)
		}
		return f.core.Subscribe(at, s)
	})
}

func (f *Federate) unsubscribe(at Time, s core.Subscription) error {
	return f.call(func() error { return f.core.Unsubscribe(at, s) })
}

func (f *Federate) checkFilter(expression string) error {
	if expression == "" {
		return nil
	}
	f.hub.mu.Lock()
	defer f.hub.mu.Unlock()
	return f.hub.gateway.CheckFilter(expression)
}
