package lbts

import "github.com/sddm/sddm/stm"

// A Party identifies a gateway.
type Party uint64

// A Summary is what a gateway tells the others of its members.
type Summary struct {
	Standing
	// Promise is a moment before which they will originate nothing, even if events wake them.
	Promise Moment
	// Reached is a time such that no event that has yet to arrive there is earlier.
	Reached stm.Time
	// Counts has those that have changed since the gateway's last summary.
	Counts []Tally
}

// A Tally is what a gateway has exchanged with one other. Its counts only rise.
type Tally struct {
	With           Party
	Sent, Received uint64 // records that may wake a federate
	Absorbed       uint64 // how many of the other's rounds of subscription changes have been answered
}

// An Account is one gateway's record of the latest summary of each other. Its size follows the number
// of pairs of gateways that have exchanged events.
type Account struct {
	self    Party
	parties map[Party]*party
	heard   []*party // those that have sent a summary, in order
}

type party struct {
	Standing
	promise  Moment
	reached  stm.Time
	inFlight int    // how many channels to it have more sent than received
	absorbed uint64 // of this gateway's rounds of changes
	heard    bool
	channels map[Party]*channel // to it, by sender
}

// A channel has the counts of one way between two gateways, each as last told by the end that keeps it.
type channel struct{ sent, received uint64 }

// NewAccount returns the account of a gateway that has heard from nobody.
func NewAccount(self Party) *Account {
	return &Account{self: self, parties: map[Party]*party{}}
}

func (a *Account) party(id Party) *party {
	p := a.parties[id]
	if p == nil {
		p = &party{Standing: Unbounded, promise: Never, channels: map[Party]*channel{}}
		a.parties[id] = p
	}
	return p
}

// Hear takes in a summary, after everything that its sender sent before it. It keeps no reference.
func (a *Account) Hear(from Party, s *Summary) {
	p := a.party(from)
	if !p.heard {
		p.heard, a.heard = true, append(a.heard, p)
	}
	p.Standing, p.promise, p.reached = s.Standing, s.Promise, s.Reached
	for _, t := range s.Counts {
		if t.With == a.self {
			p.absorbed = t.Absorbed
		} else { // what it sent here has arrived already
			a.party(t.With).count(from, channel{sent: t.Sent})
		}
		p.count(t.With, channel{received: t.Received})
	}
}

// Sent notes how many records this gateway has now sent to another that may wake a federate there.
func (a *Account) Sent(to Party, records uint64) { a.party(to).count(a.self, channel{sent: records}) }

func (p *party) count(from Party, news channel) {
	if news == (channel{}) {
		return
	}
	c := p.channels[from]
	if c == nil {
		c = new(channel)
		p.channels[from] = c
	}
	wasInFlight := c.received < c.sent
	c.sent, c.received = max(c.sent, news.sent), max(c.received, news.received)
	switch inFlight := c.received < c.sent; {
	case inFlight && !wasInFlight:
		p.inFlight++
	case wasInFlight && !inFlight:
		p.inFlight--
	}
}

// Drop stops counting a gateway that has vanished and owed nothing. What it sent still counts.
func (a *Account) Drop(id Party) {
	p := a.party(id)
	p.Standing, p.promise = Unbounded, Never
}

// Of returns a gateway's standing as it counts now. It is believed only while no event is known to be in
// flight to that gateway, since one may wake a federate sooner than it has said.
func (a *Account) Of(id Party) Standing { return a.party(id).believed() }

func (p *party) believed() Standing {
	s := p.Standing
	if p.inFlight == 0 {
		return s
	}
	s.Forecast = p.promise
	// The bound may pass the event, by the lookahead of the federate that it wakes. That federate may still
	// subscribe right after it.
	if s.Wakeable() {
		s.Floor = min(s.Floor, p.reached)
	}
	if s.ObserverFloor != stm.Forever {
		s.ObserverFloor = min(s.ObserverFloor, p.reached)
	}
	return s
}

// Least returns the standing of all the other gateways together, as Of counts them.
func (a *Account) Least() Standing {
	least := Unbounded
	for _, p := range a.heard {
		s := p.believed()
		least.Include(&s)
	}
	return least
}

// Absorbed returns how many of this gateway's rounds of subscription changes another has answered.
func (a *Account) Absorbed(by Party) uint64 {
	if p := a.parties[by]; p != nil {
		return p.absorbed
	}
	return 0
}

// Wakeable reports whether an event can wake one of the federates, and so lower the forecast.
func (s *Standing) Wakeable() bool { return s.Lookahead != stm.Forever }
