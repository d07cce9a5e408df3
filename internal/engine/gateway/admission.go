package gateway

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// One gateway, the sponsor, admits federates to an open federation, one at a time. It is that of the first
// federate which has not resigned, so all agree on it without an election.
//
//  1. It has every peer hold: grant no later time than so far, and say what that is.
//  2. It asks the applicant's gateway whether it still lives, and wants to join. Until the answer, its death ends nothing.
//  3. It admits the federate, with the greatest of those times as its start, and ends the hold.
//
// Nobody has reclaimed anything after that start, since the floor never passes what has been granted. From
// then on the joiner is like a declared one that starts late.
type admission struct {
	// As an applicant's gateway.
	own     []*Ticket
	tickets uint64

	// As the sponsor.
	queue    []application
	attempts uint64
	attempt  *attempt // for the first of the queue, or nil

	holds     map[*peer]struct{} // the sponsors for which this gateway holds
	sponsored bool               // it has met a sponsor, which will ask it from now on
	announced uint64             // the round that told the peers that it has a publisher again
}

// A Ticket is an application from this process.
type Ticket struct {
	// Done says that it has been decided: the federate has an ID, or Err is why it is refused.
	Done bool
	ID   int
	Err  error

	application wire.Application
	cuts        schema.Cuts
	sentTo      wire.Peer
	accepted    bool // its offer has been; the sponsor may have admitted it since
	withdrawn   bool
}

type application struct {
	*wire.Application
	from *peer // nil if it is this gateway's own
}

type attempt struct {
	held     map[*peer]struct{}
	greatest stm.Time
	offered  bool
	accepted bool
}

// Apply asks for a federate to be admitted. The driver must Join it as soon as its ticket is done.
func (g *Gateway) Apply(a schema.Admission, cuts schema.Cuts) *Ticket {
	g.admission.tickets++
	t := &Ticket{application: wire.Application{Ticket: g.admission.tickets, Admission: a}, cuts: cuts}
	g.admission.own = append(g.admission.own, t)
	return t
}

var errWithdrawn = errors.New("the application was withdrawn")

// Cancel withdraws an application that is not done. Once its offer has been accepted, the ticket is done only
// with the sponsor's next word, and may yet be admitted.
func (g *Gateway) Cancel(t *Ticket) {
	t.withdrawn = true
	if !t.accepted {
		g.conclude(t.application.Ticket, -1, errWithdrawn)
	}
}

// answerOffer accepts unless the application has been withdrawn.
func (g *Gateway) answerOffer(sponsor *peer, offer *wire.Step) {
	answer := &wire.Step{Stage: wire.Decline, Attempt: offer.Attempt}
	for _, t := range g.admission.own {
		if t.application.Ticket == offer.Ticket {
			t.accepted, answer.Stage = true, wire.Accept
		}
	}
	g.peers.tell(sponsor.alone(), answer, g.schema)
}

// endHold takes in that a sponsor's attempt is over. If it had admitted a ticket, that is done by now.
func (g *Gateway) endHold(sponsor *peer) {
	delete(g.admission.holds, sponsor)
	for _, t := range slices.Clone(g.admission.own) {
		t.accepted = t.accepted && t.sentTo != sponsor.id
		if t.withdrawn {
			g.Cancel(t)
		}
	}
}

func (g *Gateway) conclude(ticket uint64, id int, err error) {
	a := &g.admission
	if i := slices.IndexFunc(a.own, func(t *Ticket) bool { return t.application.Ticket == ticket }); i >= 0 {
		a.own[i].Done, a.own[i].ID, a.own[i].Err = true, id, err
		a.own = slices.Delete(a.own, i, i+1)
	}
}

// sponsorSeat returns the seat of the federate whose gateway sponsors, or nil if all have resigned. Declared
// late joiners come last, as they may be absent for long.
func (g *Gateway) sponsorSeat() *seat {
	var late *seat
	for id := range g.roster.seats {
		switch s := &g.roster.seats[id]; {
		case s.resigned || s.observer:
		case g.schema.Federates[id].Start == 0 || id >= len(g.schema.Declared.Federates):
			return s
		case late == nil:
			late = s
		}
	}
	return late
}

// grantable returns the moment before which members may be granted times, whatever the bound.
func (g *Gateway) grantable() lbts.Moment {
	a := &g.admission
	if !g.schema.Declared.Open {
		return lbts.Never
	}
	if !a.sponsored {
		s := g.sponsorSeat()
		a.sponsored = s == nil || s.member != nil || s.peer != nil && !s.absent
	}
	// No sponsor asks a gateway that has only observers, so those follow what the others have been granted.
	unasked := g.members.needed == 0 && !g.ended() && (len(g.peers.all) > 0 || g.roster.missing > 0)
	// Nor does one that has yet to meet it, or to hear that it has gained a publisher.
	unasked = unasked || g.roster.heirs > 0 ||
		slices.ContainsFunc(g.peers.all, func(p *peer) bool { return p.needed() && g.peers.account.Absorbed(p.id) < a.announced })
	switch {
	case !a.sponsored:
		return lbts.Moment{}
	case len(a.holds) > 0 || a.attempt != nil || unasked:
		return lbts.Moment{Time: g.progress.greatest + 1}
	}
	return lbts.Never
}

// sponsor sends this gateway's applications to the sponsor, and as the sponsor takes admissions a step further.
func (g *Gateway) sponsor() {
	a := &g.admission
	if len(a.own)+len(a.queue) == 0 {
		return
	}
	g.forwardApplications()
	for len(a.queue) > 0 && g.sponsors() {
		if decided := g.decide(); !decided {
			return
		}
		g.survey()
	}
}

// sponsors reports whether this gateway is the sponsor. With nobody else left, a lone one is.
func (g *Gateway) sponsors() bool {
	s := g.sponsorSeat()
	return s != nil && s.member != nil || s == nil && len(g.peers.all) == 0 && len(g.peers.departed) == 0
}

func (g *Gateway) forwardApplications() {
	a, s := &g.admission, g.sponsorSeat()
	for _, t := range slices.Clone(a.own) {
		_, refusal := g.schema.Admit(t.application.Admission)
		switch {
		case t.accepted: // the sponsor that has it must speak first, though it has resigned
		case t.sentTo == 0 && refusal != nil:
			g.conclude(t.application.Ticket, -1, refusal)
		case t.cuts != g.schema.Declared.Cuts && !t.application.Federate.Observer: // no cut would ever be whole
			g.conclude(t.application.Ticket, -1, fmt.Errorf("%w: the federation has %v, and the joiner %v", schema.ErrMismatch, g.schema.Declared.Cuts, t.cuts))
		case g.sponsors():
			if t.sentTo != g.Self {
				t.sentTo, a.queue = g.Self, append(a.queue, application{Application: &t.application})
			}
		case s == nil:
			g.conclude(t.application.Ticket, -1, fmt.Errorf("%w: all its federates have resigned", schema.ErrClosed))
		case s.peer != nil && s.peer.stage == synced && t.sentTo != s.peer.id:
			t.sentTo = s.peer.id
			g.peers.tell(s.peer.alone(), &t.application, g.schema)
		}
	}
}

// decide goes on with the first application, and reports whether it is done with it.
func (g *Gateway) decide() bool {
	a := &g.admission
	first := a.queue[0]
	if refusal := g.objection(first); refusal != nil {
		g.endAttempt()
		g.decline(first, refusal)
		return true
	}
	if a.attempt == nil && g.sponsorsBlindly() {
		return false
	}
	if a.attempt == nil {
		a.attempts++
		a.attempt = &attempt{held: map[*peer]struct{}{}}
		g.peers.tell(g.peers.greeted, &wire.Step{Stage: wire.Hold, Attempt: a.attempts}, g.schema)
	}
	if slices.ContainsFunc(g.peers.all, func(p *peer) bool { _, held := a.attempt.held[p]; return p.needed() && !held }) {
		return false
	}
	if first.from != nil && !first.Federate.Observer && !a.attempt.accepted {
		if !a.attempt.offered {
			a.attempt.offered = true
			g.peers.tell(first.from.alone(), &wire.Step{Stage: wire.Offer, Attempt: a.attempts, Ticket: first.Ticket}, g.schema)
		}
		return false
	}
	admitted := &wire.Admitted{Federate: len(g.schema.Federates), Admission: first.Admission, Applicant: g.Self, Ticket: first.Ticket}
	admitted.Admission.Federate.Start = min(max(a.attempt.greatest, g.progress.earliestStart()), stm.MaxTime)
	if first.from != nil {
		admitted.Applicant = first.from.id
	}
	_ = g.takeAdmitted(admitted) // objection has found nothing against it
	g.endAttempt()
	a.queue = a.queue[1:]
	return true
}

// sponsorsBlindly reports whether a federate that this gateway has not met may have been granted times. The others
// wait to meet a founder or an admitted sponsor, but not a declared late joiner.
func (g *Gateway) sponsorsBlindly() bool {
	s := g.sponsorSeat()
	return s != nil && !s.heir && g.schema.Federates[s.member.ID].Start > 0 && g.Missing()
}

func (g *Gateway) objection(a application) error {
	filters := a.from == nil && g.Compile != nil || a.from != nil && a.from.filters
	withdrawn := a.from == nil && !slices.ContainsFunc(g.admission.own, func(t *Ticket) bool { return t.application.Ticket == a.Ticket })
	switch {
	case withdrawn:
		return schema.ErrClosed
	case !filters && !a.Federate.Observer && g.router.Filtered():
		return fmt.Errorf("%w: the federation has subscriptions with where expressions, which the joiner's process cannot run", schema.ErrMismatch)
	}
	_, err := g.schema.Admit(a.Admission)
	return err
}

func (g *Gateway) decline(a application, why error) {
	g.admission.queue = g.admission.queue[1:]
	if a.from == nil {
		g.conclude(a.Ticket, -1, why)
	} else {
		g.Warnings = append(g.Warnings, why.Error())
		g.peers.tell(a.from.alone(), refusalFor(a.Ticket, why), g.schema)
	}
}

func (g *Gateway) endAttempt() {
	if a := &g.admission; a.attempt != nil {
		a.attempt = nil
		g.peers.tell(g.peers.greeted, &wire.Step{Stage: wire.Resume, Attempt: a.attempts}, g.schema)
	}
}

// extendHold has a peer hold that was greeted during an attempt.
func (g *Gateway) extendHold(p *peer) {
	if a := &g.admission; a.attempt != nil {
		g.peers.tell(p.alone(), &wire.Step{Stage: wire.Hold, Attempt: a.attempts}, g.schema)
	}
}

func (g *Gateway) dropApplicant(p *peer) {
	a := &g.admission
	if len(a.queue) > 0 && a.queue[0].from == p {
		g.endAttempt()
	}
	a.queue = slices.DeleteFunc(a.queue, func(queued application) bool { return queued.from == p })
	g.endHold(p)
}

func (g *Gateway) hearStep(p *peer, s *wire.Step) {
	a := &g.admission
	current := a.attempt != nil && s.Attempt == a.attempts
	switch {
	case s.Stage == wire.Hold:
		if a.holds == nil {
			a.holds = map[*peer]struct{}{}
		}
		a.holds[p] = struct{}{}
		g.peers.tell(p.alone(), &wire.Step{Stage: wire.Held, Attempt: s.Attempt, Greatest: g.progress.greatest}, g.schema)
	case s.Stage == wire.Resume:
		g.endHold(p)
	case s.Stage == wire.Offer:
		g.answerOffer(p, s)
	case s.Stage == wire.Decline && current:
		g.endAttempt()
		a.queue = a.queue[1:]
	case s.Stage == wire.Held && current:
		a.attempt.held[p], a.attempt.greatest = struct{}{}, max(a.attempt.greatest, s.Greatest)
	case s.Stage == wire.Accept && current:
		a.attempt.accepted = true
	}
}

// takeAdmitted takes in an admission from whoever tells of it first, and passes it on: what this gateway says
// from now on may rest on it, and must not overtake it.
func (g *Gateway) takeAdmitted(r *wire.Admitted) error {
	if r.Federate == len(g.schema.Federates) {
		g.peers.tell(g.peers.addressed, r, g.schema)
		if err := g.admit(r.Admission); err != nil {
			return err
		}
	}
	if p := g.peers.find(r.Applicant); p != nil {
		p.admitted = append(p.admitted, r.Federate)
	}
	if r.Applicant == g.Self {
		g.conclude(r.Ticket, r.Federate, nil)
	}
	return nil
}

func (g *Gateway) admit(a schema.Admission) error {
	next, err := g.schema.Admit(a)
	if err != nil {
		return err
	}
	id := len(g.schema.Federates)
	g.schema = next
	g.roster.grow(next)
	g.router.Learn(next)
	g.progress.bound = lbts.Earlier(g.progress.bound, g.roster.absent.Of(id).Forecast)
	if next.Resumes(id) && a.Federate.Observer { // it took no part in the checkpoint
		g.roster.seats[id].resigned = true
		g.roster.arrive(id)
	}
	return nil
}
