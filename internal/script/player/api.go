package player

// A Federate makes those calls of the contract that never wait. Its handles are type parameters, so
// that it can be a real federate or, in the simulator, a bare engine. The zero SubscriptionRegion
// is the whole space.
type Federate[UpdateRegion, SubscriptionRegion, Object, Message any] interface {
	Now() int64 // negative before a founder's first grant
	SetLookahead(lookahead int64) error

	NewUpdateRegion() UpdateRegion
	SetUpdateRegion(r UpdateRegion, at int64, extents []Extent) error
	ReleaseUpdateRegion(r UpdateRegion, at int64) error

	NewSubscriptionRegion() SubscriptionRegion
	SetSubscriptionRegion(r SubscriptionRegion, at int64, extents []Extent) error
	ReleaseSubscriptionRegion(r SubscriptionRegion, at int64) error

	Subscribe(at int64, class string, where SubscriptionRegion, filter Filter, attributes []string) error
	Unsubscribe(at int64, class string, where SubscriptionRegion, attributes []string) error
	SubscribeInteraction(at int64, class string, where SubscriptionRegion, filter Filter) error
	UnsubscribeInteraction(at int64, class string, where SubscriptionRegion) error

	Register(at int64, class, name string) (Object, error)
	Remove(o Object, at int64) error
	ReleaseObject(o Object, at int64) error
	Associate(o Object, at int64, where UpdateRegion, attributes []string) error
	Unassociate(o Object, at int64, where UpdateRegion, attributes []string) error

	Update(o Object, at int64, values []Value) (Message, error)
	// Send is for everybody if recipients is nil, and for nobody if it is empty.
	Send(at int64, class string, recipients []string, where []UpdateRegion, values []Value) (Message, error)
	Retract(m Message) error
}

// An Extent has a range for each of the script's dimensions, in their order. A whole one is infinite.
type Extent []Range

// A Range is [Lo, Hi), or the point Lo if the two are equal.
type Range struct{ Lo, Hi float64 }

// A Value is the data of one attribute or parameter.
type Value struct {
	Name string
	Data []byte
}

// A Filter narrows a subscription. A zero field was left out.
type Filter struct {
	Every int64
	Where string
}
