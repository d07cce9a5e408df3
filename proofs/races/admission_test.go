package races

import "testing"

func TestNothingIsGrantedWhileASponsorWaitsForAHold(t *testing.T) {
	s := newStage(t, openWith(federate{Name: "a", Lookahead: 50}, federate{Name: "b", Lookahead: 50}, federate{Name: "c", Lookahead: 50}))
	sponsor, prompt, slow := s.site(), s.site(), s.site()
	a, b, c := sponsor.join("a"), prompt.join("b"), slow.join("c")
	b.subscribe(ping, 0)
	advanceAll(1, a, b, c)

	sponsor.delay(slow)
	ticket := sponsor.apply(federate{Name: "joiner"})
	b.advance(20)
	b.requireAt(1)

	sponsor.delay()
	joiner := sponsor.admitted(ticket)
	joiner.send(ping, 2)
	joiner.advance(20)
	b.requireAt(20, 2)
}

func TestNobodyPassesWhatAJoinerMayWake(t *testing.T) {
	s := newStage(t, openWith(federate{Name: "bystander", Lookahead: 50}, federate{Name: "sleeper", Lookahead: 1}))
	near, far := s.site(), s.site()
	bystander, sleeper := near.join("bystander"), far.join("sleeper")
	bystander.subscribe(pong, 0)
	sleeper.subscribe(ping, 0)
	advanceAll(1, bystander, sleeper)
	sleeper.next(100)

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
