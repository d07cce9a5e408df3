package races

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/internal/engine/gateway"
	"github.com/sddm/sddm/internal/engine/schema"
)

func TestTheLogOutlastsAJoinersEventInFlightToAnObserver(t *testing.T) {
	s := newStage(t, openWith(federate{Name: "publisher", Lookahead: 50}, federate{Name: "observer", Observer: true}))
	near, far := s.site(), s.site()
	publisher, observer := near.join("publisher"), far.join("observer")
	publisher.send(pong, 8)
	observer.subscribe(ping, 0)
	advanceAll(1, publisher, observer)
	observer.next(100)

	far.delay(near)
	joiner := near.admitted(near.apply(federate{Name: "joiner", Lookahead: 1}))
	joiner.send(ping, 6)
	advanceAll(20, joiner, publisher)
	publisher.requireAt(20)

	far.delay()
	observer.requireAt(6, 6)
	observer.subscribe(pong, 7)
	observer.advance(20)
	observer.requireAt(20, 6, 8)
}

func TestAnObserverIsToldThatObjectsHaveGoneWithTheirProcess(t *testing.T) {
	s := newStage(t, closedTo(federate{Name: "publisher"}, federate{Name: "observer", Observer: true, ScopeEvents: true}))
	near, far := s.site(), s.site()
	publisher, observer := near.join("publisher"), far.join("observer")
	require.NoError(t, publisher.Register(new(core.Object), 0, "Thing", "it"))
	observer.advance(5)
	publisher.advance(50)
	publisher.resign()
	near.leave()

	require.NoError(t, observer.Subscribe(10, core.Subscription{Class: schema.ClassName{Name: "Thing"}, Attributes: []string{"mood"}}))
	observer.advance(60)
	require.ErrorIs(t, observer.member.Err, gateway.ErrDropped)
}

func TestAnObserverIsToldOfLogThatWentBeforeItsSubscriptionsCame(t *testing.T) {
	s := newStage(t, closedTo(federate{Name: "publisher"}, federate{Name: "observer", Observer: true}))
	near := s.site()
	publisher := near.join("publisher")
	publisher.sendEach(ping, 1, 500)
	publisher.advance(500)

	far := s.site(near)
	observer := far.join("observer")
	observer.subscribe(ping, 0)
	observer.advance(500)
	far.delay()
	require.ErrorIs(t, observer.member.Err, gateway.ErrDropped)
}
