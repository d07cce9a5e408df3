package fdk

// Subscribe asks, from at on, for these attributes of other federates' objects of a class or its
// subclasses, wherever they are published in a region that overlaps where. A nil region is the whole
// space. An attribute may be subscribed to in several regions. Naming no attribute changes nothing.
// The stamp need only be later than [Federate.Now].
//
// A federate never hears of its own objects, and hears only of updates: an attribute that comes into
// scope brings no value until it is next updated.
func (f *Federate) Subscribe(at Time, class string, where *SubscriptionRegion, attributes ...string) error {
	return f.call(func() error { return f.core.Subscribe(where.inner(), at, class, false, attributes, true) })
}

// Unsubscribe ends, from at on, the subscription to these attributes with just this class and region.
func (f *Federate) Unsubscribe(at Time, class string, where *SubscriptionRegion, attributes ...string) error {
	return f.call(func() error { return f.core.Subscribe(where.inner(), at, class, false, attributes, false) })
}

// SubscribeInteraction is [Federate.Subscribe] for the interactions of a class or its subclasses.
func (f *Federate) SubscribeInteraction(at Time, class string, where *SubscriptionRegion) error {
	return f.call(func() error { return f.core.Subscribe(where.inner(), at, class, true, nil, true) })
}

// UnsubscribeInteraction is [Federate.Unsubscribe] for interactions.
func (f *Federate) UnsubscribeInteraction(at Time, class string, where *SubscriptionRegion) error {
	return f.call(func() error { return f.core.Subscribe(where.inner(), at, class, true, nil, false) })
}
