package wire

import (
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/stm"
)

// An Application asks the sponsor to admit a federate.
type Application struct {
	Ticket uint64 // from 1, chosen by the applicant's gateway
	schema.Admission
}

func (*Application) kind() kind { return kindApplication }

func (a *Application) code(c *Coder, _ *schema.Schema) {
	Int(c, &a.Ticket)
	c.Admission(&a.Admission)
}

// A Step is one of those between an application and its admission.
type Step struct {
	Stage    Stage
	Attempt  uint64   // numbered by the sponsor, and repeated in each answer
	Greatest stm.Time // of Held
	Ticket   uint64   // of Offer
}

// A Stage says which step it is.
type Stage uint8

// The steps of an admission.
const (
	Hold    Stage = iota // from the sponsor: grant no later time than so far
	Held                 // the answer, with that time
	Offer                // from the sponsor to the applicant's gateway, to see that it lives
	Accept               // the answer
	Resume               // from the sponsor: the hold is over
	Decline              // the other answer to an offer: the application has been withdrawn
	stages
)

func (*Step) kind() kind { return kindStep }

func (s *Step) code(c *Coder, _ *schema.Schema) {
	Below(c, &s.Stage, int(stages))
	Int(c, &s.Attempt)
	c.Time(&s.Greatest)
	Int(c, &s.Ticket)
}

// Admitted says that a federate has been admitted. Each gateway passes it on before anything that might
// depend on it.
type Admitted struct {
	Federate int // its id
	schema.Admission
	Applicant Peer
	Ticket    uint64
}

func (*Admitted) kind() kind { return kindAdmitted }

func (a *Admitted) code(c *Coder, s *schema.Schema) {
	Below(c, &a.Federate, len(s.Federates)+1)
	c.Admission(&a.Admission)
	Word(c, &a.Applicant)
	Int(c, &a.Ticket)
}
