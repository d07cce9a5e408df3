package races

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/stm"
)

// This is Figure 3 of the thesis: no connection joins the tanks until the blue one makes it.
func TestNobodyPassesAConnectionThatMayYetBeMade(t *testing.T) {
	s := newStage(t, closedTo(federate{Name: "red"}, federate{Name: "blue", Lookahead: 1}))
	red, blue := s.site().join("red"), s.site().join("blue")
	red.subscribe(ping, 0)
	advanceAll(5, red, blue)
	red.advance(10)
	red.requireAt(5)

	blue.send(ping, 6)
	blue.advance(10)
	red.requireAt(10, 6)
}

func TestNobodyPassesWhatAStrangerMayWake(t *testing.T) {
	s := newStage(t, closedTo(federate{Name: "publisher", Lookahead: 50}, federate{Name: "bystander", Lookahead: 50}, federate{Name: "latecomer", Start: 1, Lookahead: 5}))
	far := s.site()
	publisher, bystander := far.join("publisher"), s.site().join("bystander")
	publisher.send(ping, 3)
	bystander.subscribe(pong, 0)
	advanceAll(0, publisher, bystander)

	late := s.site(far)
	latecomer := late.join("latecomer")
	latecomer.subscribe(ping, 2)
	latecomer.next()
	bystander.advance(20)
	bystander.requireAt(0)

	late.delay()
	latecomer.requireAt(3, 3)
	latecomer.send(pong, 8)
	latecomer.advance(20)
	bystander.requireAt(20, 8)
}

func TestNobodyPassesWhatAResendMayWake(t *testing.T) {
	s := newStage(t, closedTo(federate{Name: "publisher", Lookahead: 50}, federate{Name: "latecomer", Lookahead: 1}, federate{Name: "bystander"}))
	far, near := s.site(), s.site()
	publisher, latecomer, bystander := far.join("publisher"), near.join("latecomer"), near.join("bystander")
	publisher.send(ping, 3)
	bystander.subscribe(pong, 0)
	advanceAll(0, publisher, latecomer, bystander)

	far.delay(near)
	latecomer.subscribe(ping, 2)
	latecomer.next()
	bystander.advance(9)
	bystander.requireAt(0)

	far.delay()
	latecomer.requireAt(3, 3)
	latecomer.send(pong, 4)
	latecomer.advance(9)
	bystander.requireAt(9, 4)
}

func TestTheLogOutlastsAnEventInFlightToASleeper(t *testing.T) {
	for _, f := range []federate{{Name: "sleeper", Lookahead: 20}, {Name: "sleeper", Observer: true}} {
		s := newStage(t, closedTo(federate{Name: "publisher", Lookahead: 1}, f))
		near, far := s.site(), s.site()
		publisher, sleeper := near.join("publisher"), far.join("sleeper")
		sleeper.subscribe(ping, 0)
		advanceAll(0, publisher, sleeper)
		sleeper.next()

		far.delay(near)
		publisher.send(ping, 3)
		publisher.send(pong, 5)
		publisher.advance(10)
		publisher.requireAt(10)

		far.delay()
		sleeper.requireAt(3, 3)
		sleeper.subscribe(pong, 4)
		sleeper.advance(10)
		sleeper.requireAt(10, 3, 5)
	}
}

func TestADeferredReviewGoesBackForAnEarlierChange(t *testing.T) {
	s := newStage(t, closedTo(federate{Name: "publisher", Lookahead: 100}, federate{Name: "latecomer", Lookahead: 100}))
	publisher, latecomer := s.site().join("publisher"), s.site().join("latecomer")
	sent := publisher.sendEach(ping, 2, 40)
	advanceAll(0, publisher, latecomer)

	latecomer.subscribe(ping, 20)
	latecomer.advance(1)
	latecomer.subscribe(ping, 2)
	latecomer.advance(2)
	latecomer.advance(40)
	latecomer.requireAt(40, sent...)
}

func TestTheLogOutlastsAReviewWhoseDeferralIsInFlight(t *testing.T) {
	s := newStage(t, closedTo(federate{Name: "publisher", Lookahead: 100}, federate{Name: "latecomer", Lookahead: 100}))
	far, near := s.site(), s.site()
	publisher, latecomer := far.join("publisher"), near.join("latecomer")
	sent := publisher.sendEach(ping, 2, 40)
	advanceAll(0, publisher, latecomer)

	near.delay(far)
	latecomer.subscribe(ping, 2)
	latecomer.advance(1)
	advanceAll(40, latecomer, publisher)
	publisher.requireAt(40)

	near.delay()
	latecomer.requireAt(40, sent...)
}

// Nobody waits for a process to absorb changes while it has no publisher.
func TestALateJoinerCountsOnlyOnceItsProcessHasAllChanges(t *testing.T) {
	s := newStage(t, closedTo(federate{Name: "subscriber"}, federate{Name: "late", Start: 5, Lookahead: 1}))
	near, far := s.site(), s.site()
	subscriber := near.join("subscriber")
	subscriber.advance(0)

	far.delay(near)
	subscriber.subscribe(ping, 1)
	subscriber.advance(3)
	late := far.join("late")
	late.send(ping, 7)
	advanceAll(10, late, subscriber)
	subscriber.requireAt(3)

	far.delay()
	subscriber.requireAt(10, 7)
}

// Enough listeners retire for their slots to be given out again: to one that comes while the log still counts
// them as holders, and to one that comes after.
func TestANewListenerInheritsNothingFromARetiredOne(t *testing.T) {
	d := closedTo(federate{Name: "publisher", Lookahead: 10}, federate{Name: "early"}, federate{Name: "late"})
	const leavers = 40
	for i := range leavers {
		d.Federates = append(d.Federates, federate{Name: strconv.Itoa(i)})
	}
	here := newStage(t, d).site()
	publisher, early, late := here.join("publisher"), here.join("early"), here.join("late")
	var crowd []*actor
	for i := range leavers {
		crowd = append(crowd, here.join(strconv.Itoa(i)))
		crowd[i].subscribe(ping, 0)
	}
	publisher.send(ping, 5)
	advanceAll(0, here.actors...)
	for _, leaver := range crowd {
		leaver.resign()
	}

	early.subscribe(ping, 1)
	advanceAll(9, early, late, publisher)
	early.requireAt(9, 5)

	late.subscribe(ping, 10)
	publisher.send(ping, 20)
	advanceAll(20, late, early, publisher)
	late.requireAt(20, 20)
}

// A federate that has used the greatest stamp has none left at which to remove its objects.
func TestAnObjectThatIsNeverRemovedKeepsItsProcess(t *testing.T) {
	s := newStage(t, closedTo(federate{Name: "publisher"}, federate{Name: "latecomer", ScopeEvents: true}))
	publisher, latecomer := s.site().join("publisher"), s.site().join("latecomer")
	require.NoError(t, publisher.Register(new(core.Object), 0, "Thing", "it"))
	publisher.subscribe(ping, stm.MaxTime)
	advanceAll(5, publisher, latecomer)
	publisher.resign()
	require.False(t, publisher.member.Gone)

	require.NoError(t, latecomer.Subscribe(10, core.Subscription{Class: schema.ClassName{Name: "Thing"}, Attributes: []string{"mood"}}))
	latecomer.advance(20)
	latecomer.requireAt(20, 10)
	latecomer.resign()
	require.True(t, publisher.member.Gone)
}
