package races

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/engine/schema"
)

func TestNothingIsGrantedOrReclaimedWhileASponsorWaitsForAHold(t *testing.T) {
	s := newStage(t, openWith(federate{Name: "a", Lookahead: 50}, federate{Name: "b", Lookahead: 50}, federate{Name: "c", Lookahead: 50}))
	sponsor, prompt, slow := s.site(), s.site(), s.site()
	a, b, c := sponsor.join("a"), prompt.join("b"), slow.join("c")
	b.subscribe(ping, 0)
	c.send(pong, 8)
	advanceAll(1, a, b, c)

	sponsor.delay(slow)
	ticket := sponsor.apply(federate{Name: "joiner"})
	advanceAll(20, a, b, c)
	require.False(t, ticket.Done)
	b.requireAt(1)

	sponsor.delay()
	joiner := sponsor.admitted(ticket)
	joiner.send(ping, 2)
	joiner.subscribe(pong, 2)
	joiner.advance(20)
	b.requireAt(20, 2)
	joiner.requireAt(20, 8)
}

func TestNobodyPassesWhatAJoinerMayWake(t *testing.T) {
	s := newStage(t, openWith(federate{Name: "bystander", Lookahead: 50}, federate{Name: "sleeper", Lookahead: 1}))
	near, far := s.site(), s.site()
	bystander, sleeper := near.join("bystander"), far.join("sleeper")
	bystander.subscribe(pong, 0)
	sleeper.subscribe(ping, 0)
	advanceAll(1, bystander, sleeper)
	sleeper.next()

	joiner := near.admitUnknownTo(far, federate{Name: "joiner", Lookahead: 1})
	joiner.send(ping, 6)
	advanceAll(20, joiner, bystander)
	bystander.requireAt(1)

	far.delay()
	sleeper.requireAt(6, 6)
	sleeper.send(pong, 7)
	sleeper.advance(20)
	bystander.requireAt(20, 7)
}

func TestAnObserverBesideANewcomerStillFollowsTheOthers(t *testing.T) {
	s := newStage(t, openWith(federate{Name: "founder", Lookahead: 50}, federate{Name: "late", Start: 1, Lookahead: 50}, federate{Name: "observer", Observer: true}))
	sponsor, far := s.site(), s.site()
	founder, observer := sponsor.join("founder"), far.join("observer")
	advanceAll(1, founder, observer)
	observer.advance(40)
	observer.requireAt(1)

	sponsor.delay(far)
	far.join("late")
	joiner := sponsor.admitted(sponsor.apply(federate{Name: "joiner"}))
	require.GreaterOrEqual(t, joiner.Now(), observer.Now())

	sponsor.delay()
	joiner.advance(40)
	observer.requireAt(40)
}

func TestANewSponsorAdmitsNobodyBehindAProcessThatItHasNotMet(t *testing.T) {
	s := newStage(t, openWith(federate{Name: "founder", Lookahead: 50}))
	first := s.site()
	founder := first.join("founder")
	founder.advance(1)
	second := s.site()
	third := s.site(second)
	second.delay(third)
	second.admitted(second.apply(federate{Name: "heir", Lookahead: 50}))
	runner := third.admitted(third.apply(federate{Name: "runner", Lookahead: 50}))

	first.delay(third)
	runner.advance(40)
	founder.resign()
	joiner := second.admitted(second.apply(federate{Name: "joiner", Lookahead: 50}))
	require.GreaterOrEqual(t, joiner.Now(), runner.Now())

	for _, at := range s.sites {
		at.delay()
	}
	runner.requireAt(40)
}

func TestADraftThatBecomesFinalDoesNotLiftAHold(t *testing.T) {
	s := newStage(t, openWith(federate{Name: "a", Lookahead: 50}, federate{Name: "sleeper", Lookahead: 1}, federate{Name: "c", Lookahead: 1}))
	sponsor, prompt, slow := s.site(), s.site(), s.site()
	a, sleeper, c := sponsor.join("a"), prompt.join("sleeper"), slow.join("c")
	advanceAll(1, a, sleeper, c)
	sleeper.send(ping, 9)
	sleeper.next()
	prompt.delay(slow, sponsor)
	c.advance(20)
	a.advance(8)
	a.requireAt(8)

	sponsor.delay(slow)
	ticket := sponsor.apply(federate{Name: "joiner"})
	prompt.delay(slow)
	prompt.delay()
	a.advance(9)
	require.False(t, ticket.Done)
	a.requireAt(8)
}

func TestAnApplicationWithdrawnBeforeItsOfferHoldsNobody(t *testing.T) {
	s := newStage(t, openWith(federate{Name: "a"}, federate{Name: "b"}))
	sponsor, other := s.site(), s.site()
	a, b := sponsor.join("a"), other.join("b")
	advanceAll(1, a, b)

	sponsor.delay(other)
	other.Cancel(other.apply(federate{Name: "joiner"}))
	sponsor.delay()
	advanceAll(9, a, b)
	a.requireAt(9)
}

func TestAnApplicationWithdrawnAfterItsOfferIsStillAdmitted(t *testing.T) {
	s := newStage(t, openWith(federate{Name: "a"}, federate{Name: "b"}))
	sponsor, other := s.site(), s.site()
	a, b := sponsor.join("a"), other.join("b")
	advanceAll(1, a, b)

	ticket := other.Apply(schema.Admission{Federate: federate{Name: "joiner"}}, schema.Cuts{})
	for sponsor.Schema().ID("joiner") < 0 {
		other.turn()
		sponsor.turn()
	}
	require.False(t, ticket.Done)
	other.Cancel(ticket)
	require.False(t, ticket.Done, "its process must stay, and join it")
	other.turn()
	require.True(t, ticket.Done)
	require.NoError(t, ticket.Err)
}

func TestALateSponsorAdmitsNobodyBehindAProcessThatItHasNotMet(t *testing.T) {
	s := newStage(t, openWith(federate{Name: "founder", Lookahead: 50}, federate{Name: "heir", Start: 1, Lookahead: 50}, federate{Name: "runner", Start: 1, Lookahead: 50}))
	first, second := s.site(), s.site()
	founder := first.join("founder")
	founder.advance(1)
	third := s.site(second)
	second.delay(third)
	second.join("heir")
	runner := third.join("runner")
	first.delay(third)
	runner.advance(40)
	founder.resign()
	ticket := second.apply(federate{Name: "joiner"})
	require.False(t, ticket.Done)
	first.delay()
	second.delay()
	third.delay()
	second.admitted(ticket).requireAt(40)
}
