package seat

import (
	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/hla/internal/wire"
)

// A Topic is an attribute of an object class, or with no attribute an interaction class.
type Topic struct{ Class, Attribute wire.Handle }

// Group returns what a topic has in common with all others of its class.
func (t Topic) Group() Topic { return Topic{t.Class, min(t.Attribute, 1)} }

// Subscribed counts the subscriptions in each [Topic.Group], as the engine has them.
func (s *Seat) Subscribed() map[Topic]int { return s.subscribed }

func (s *Seat) subscriptionRegion(h wire.Handle) *fdk.SubscriptionRegion {
	if h == 0 {
		return nil
	}
	r := s.regions[h]
	if r.subscription == nil {
		r.subscription = s.federate.NewSubscriptionRegion()
		s.check(r.subscription.Set(s.now+1, s.extentOf(r.box)))
	}
	return r.subscription
}

// Subscribe starts a subscription that the seat lacks, just after now. Region 0 is the whole space.
func (s *Seat) Subscribe(t Topic, region wire.Handle) {
	s.subscribed[t.Group()]++
	if t.Attribute == 0 {
		s.check(s.federate.SubscribeInteraction(s.now+1, nameOf(t.Class), s.subscriptionRegion(region)))
	} else {
		s.check(s.federate.Subscribe(s.now+1, nameOf(t.Class), s.subscriptionRegion(region), nameOf(t.Attribute)))
	}
}

// Unsubscribe ends one that it has.
func (s *Seat) Unsubscribe(t Topic, region wire.Handle) {
	s.subscribed[t.Group()]--
	if t.Attribute == 0 {
		s.check(s.federate.UnsubscribeInteraction(s.now+1, nameOf(t.Class), s.subscriptionRegion(region)))
	} else {
		s.check(s.federate.Unsubscribe(s.now+1, nameOf(t.Class), s.subscriptionRegion(region), nameOf(t.Attribute)))
	}
}

// HearNotices subscribes to what [Seat.Notify] sends.
func (s *Seat) HearNotices() {
	s.check(s.federate.SubscribeInteraction(s.now+1, noticeClass, nil))
}
