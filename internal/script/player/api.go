package player

import "github.com/sddm/sddm/fdk"

// A Federate has those methods of [fdk.Federate] that never wait. Its handles are type parameters so
// that the simulator, which has no goroutines, can put a bare core in its place.
type Federate[UpdateRegion, SubscriptionRegion, Object, Message any] interface {
	Now() fdk.Time
	SetLookahead(fdk.Time) error
	NewUpdateRegion() UpdateRegion
	NewSubscriptionRegion() SubscriptionRegion
	Subscribe(at fdk.Time, class string, where SubscriptionRegion, attributes ...string) error
	Unsubscribe(at fdk.Time, class string, where SubscriptionRegion, attributes ...string) error
	SubscribeInteraction(at fdk.Time, class string, where SubscriptionRegion) error
	UnsubscribeInteraction(at fdk.Time, class string, where SubscriptionRegion) error
	Register(at fdk.Time, class, name string) (Object, error)
	Send(at fdk.Time, class string, where []UpdateRegion, values ...fdk.Value) (Message, error)
}

// A Region is like [fdk.UpdateRegion] or [fdk.SubscriptionRegion].
type Region interface {
	Set(fdk.Time, ...fdk.Extent) error
}

// An Object is like [fdk.Object].
type Object[UpdateRegion, Message any] interface {
	Remove(at fdk.Time) error
	Associate(at fdk.Time, where UpdateRegion, attributes ...string) error
	Unassociate(at fdk.Time, where UpdateRegion, attributes ...string) error
	Update(at fdk.Time, values ...fdk.Value) (Message, error)
}

// A Message is like [fdk.Message].
type Message interface{ Retract() error }
