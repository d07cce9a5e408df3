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
	observer.next()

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

func TestAStalledObserverIsDroppedThoughOnlyObjectsComeAndGo(t *testing.T) {
	here := newStage(t, closedTo(federate{Name: "publisher"}, federate{Name: "observer", Observer: true, ScopeEvents: true})).site()
	publisher, observer := here.join("publisher"), here.join("observer")
	require.NoError(t, observer.Subscribe(0, core.Subscription{Class: schema.ClassName{Name: "Thing"}, Attributes: []string{"mood"}}))
	advanceAll(0, observer, publisher)
	for range 50_000 { // some 20 MB, where the limit is 64 KiB
		it, now := new(core.Object), publisher.Now()
		require.NoError(t, publisher.Register(it, now+1, "Thing", "it"))
		require.NoError(t, publisher.Release(it, now+2))
		publisher.advance(now + 2)
	}
	require.Error(t, observer.member.Err)
}

func TestAJoinerLearnsOfAProcessThatLeftUnknownToTheSponsor(t *testing.T) {
	s := newStage(t, openWith(federate{Name: "a"}, federate{Name: "b"}))
	sponsor, other := s.site(), s.site()
	a, b := sponsor.join("a"), other.join("b")
	advanceAll(1, a, b)
	b.resign()
	sponsor.delay(other)
	other.leave()

	late := s.site()
	joiner := late.admitted(late.apply(federate{Name: "joiner"}))
	a.resign()
	require.True(t, sponsor.Met())
	sponsor.leave()
	joiner.advance(9)
	joiner.requireAt(9)
}
