package wire

import (
	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// A Record is one thing that a gateway tells another.
type Record interface {
	kind() kind
	// code runs a coder over the body. The schema is nil for a gateway that has yet to learn it, and
	// only a Hello and a Refusal can do without.
	code(c *Coder, s *schema.Schema)
}

type kind uint8

const (
	kindHello kind = iota + 1
	kindRefusal
	kindRoll
	kindListener
	kindFlips
	kindRound
	kindShipment
	kindSighting
	kindMembership
	kindReport
	kindDeparture
	kindApplication
	kindStep
	kindAdmitted
)

func blank(k kind) Record {
	switch k {
	case kindHello:
		return new(Hello)
	case kindRefusal:
		return new(Refusal)
	case kindRoll:
		return new(Roll)
	case kindListener:
		return new(Listener)
	case kindFlips:
		return new(Flips)
	case kindRound:
		return new(Round)
	case kindShipment:
		return new(Shipment)
	case kindSighting:
		return new(Sighting)
	case kindMembership:
		return new(Membership)
	case kindReport:
		return new(Report)
	case kindDeparture:
		return new(Departure)
	case kindApplication:
		return new(Application)
	case kindStep:
		return new(Step)
	case kindAdmitted:
		return new(Admitted)
	}
	return nil
}

// Append appends a record to a packet.
func Append(packet []byte, r Record, s *schema.Schema) []byte {
	c := Writer(append(packet, byte(r.kind())))
	r.code(&c, s)
	return c.data
}

// Next takes the first record off a packet that is not empty.
func Next(packet []byte, s *schema.Schema) (r Record, rest []byte, err error) {
	return new(Spares).Next(packet, s)
}

// Next is like the function, but reads a shipment into a spare one if it can.
func (spares *Spares) Next(packet []byte, s *schema.Schema) (r Record, rest []byte, err error) {
	k, c := kind(packet[0]), Reader(packet[1:])
	if last := len(spares.shipments) - 1; k == kindShipment && last >= 0 {
		r, spares.shipments = spares.shipments[last], spares.shipments[:last]
	} else {
		r = blank(k)
	}
	if r == nil || s == nil && k > kindRefusal {
		return nil, nil, ErrMalformed
	}
	r.code(&c, s)
	return r, c.data, c.Err()
}

// A Hello opens what a gateway says to another.
type Hello struct {
	Declaration schema.Declaration
	Admissions  []schema.Admission
	Hosts       []int // the federates that have joined there
	Filters     bool  // it can run where expressions
}

func (*Hello) kind() kind { return kindHello }

func (h *Hello) code(c *Coder, _ *schema.Schema) {
	c.Declaration(&h.Declaration)
	List(c, &h.Admissions, c.Admission)
	List(c, &h.Hosts, func(id *int) { Below(c, id, len(h.Declaration.Federates)+len(h.Admissions)) })
	c.Bool(&h.Filters)
}

// A Refusal turns away a gateway, or with a Ticket one of its applications.
type Refusal struct {
	Ticket uint64
	Cause  Cause
	Detail string
}

// A Cause is the kind of a refusal.
type Cause uint8

// The causes of refusals.
const (
	Mismatch Cause = iota
	NameTaken
	Closed
	Nonsense
	causes
)

func (*Refusal) kind() kind { return kindRefusal }

func (r *Refusal) code(c *Coder, _ *schema.Schema) {
	Int(c, &r.Ticket)
	Below(c, &r.Cause, int(causes))
	c.String(&r.Detail)
}

// A Roll says that a federate has joined at the sender, or has resigned.
type Roll struct {
	Federate int
	Resigned bool
}

func (*Roll) kind() kind { return kindRoll }

func (r *Roll) code(c *Coder, s *schema.Schema) {
	Below(c, &r.Federate, len(s.Federates))
	c.Bool(&r.Resigned)
}

// A Listener introduces a listener, or retires it.
type Listener struct {
	Federate int
	exchange.Listener
	Retired bool
}

func (*Listener) kind() kind { return kindListener }

func (l *Listener) code(c *Coder, s *schema.Schema) {
	Below(c, &l.Federate, len(s.Federates))
	Int(c, &l.Number)
	c.Bool(&l.Retired)
	if !l.Retired {
		c.Interest(&l.Interest, s)
	}
}

// Interest codes what a listener wants.
func (c *Coder) Interest(i *exchange.Interest, s *schema.Schema) {
	Below(c, &i.Class, len(s.Classes))
	c.Set(&i.Attributes, len(s.MemberNames))
	Int(c, &i.Filter.Every)
	c.String(&i.Filter.Where)
}

// Flips is patches of one listener's cells, each from a time on. Those of one tile are together.
type Flips struct {
	Purpose            Purpose
	Federate, Listener int
	Through            stm.Time // the log must be reviewed at least this far
	Flips              []interest.Flip
}

// A Purpose says what to do about some patches.
type Purpose uint8

// The purposes of a Flips record.
const (
	Toggle   Purpose = iota // they have flipped
	Review                  // go on with their review
	Deferred                // to the listener's gateway: their review has stopped there
	purposes
)

func (*Flips) kind() kind { return kindFlips }

func (f *Flips) code(c *Coder, s *schema.Schema) {
	Below(c, &f.Purpose, int(purposes))
	Below(c, &f.Federate, len(s.Federates))
	Int(c, &f.Listener)
	c.Time(&f.Through)
	List(c, &f.Flips, func(flip *interest.Flip) {
		Int(c, &flip.Tile)
		Word(c, &flip.Cells)
		c.Stamp(&flip.At)
	})
}

// A Round ends a round of subscription changes. The first that a gateway gets also ends its sender's
// account of all coverage so far.
type Round struct{ Number uint64 }

func (*Round) kind() kind { return kindRound }

func (r *Round) code(c *Coder, _ *schema.Schema) { Int(c, &r.Number) }

// A Membership asks a federate to join or leave a shared multicast group.
type Membership struct {
	Federate int
	Key      uint64
	Joins    bool
}

func (*Membership) kind() kind { return kindMembership }

func (m *Membership) code(c *Coder, s *schema.Schema) {
	Below(c, &m.Federate, len(s.Federates))
	Int(c, &m.Key)
	c.Bool(&m.Joins)
}

// A Report is where a gateway's members stand. It vouches for all that was sent before it.
type Report struct {
	lbts.Summary
	Status
}

// Status is the part of a report that does not bear on the bound.
type Status struct {
	Needs    uint64   // how many of its rounds of changes must be absorbed before a member can move
	Greatest stm.Time // the greatest time known to have been granted, in an open federation
	// It has dropped log entries that an observer might have wanted: those up to Outrun because they
	// took too much memory, and those up to Forgotten because it has left.
	Outrun, Forgotten stm.Time

	Blocker, Laggard int // the members with the least forecast and floor, or -1

	Needed bool // the federation cannot do without it
	Eager  bool // it waits for the others' requests or floors, and wants every change of them at once
	Gone   bool // this is its last record
}

func (*Report) kind() kind { return kindReport }

func (r *Report) code(c *Coder, s *schema.Schema) {
	c.Moment(&r.Forecast)
	c.Moment(&r.Promise)
	for _, t := range [...]*stm.Time{&r.Reached, &r.Lookahead, &r.Request, &r.Floor, &r.ObserverFloor, &r.Greatest, &r.Outrun, &r.Forgotten} {
		c.Time(t)
	}
	List(c, &r.Counts, func(t *lbts.Tally) {
		Word(c, &t.With)
		Int(c, &t.Sent)
		Int(c, &t.Received)
		Int(c, &t.Absorbed)
	})
	Int(c, &r.Needs)
	for _, id := range [...]*int{&r.Blocker, &r.Laggard} {
		Int(c, id)
		c.Require(*id < len(s.Federates))
	}
	for _, flag := range [...]*bool{&r.Needed, &r.Eager, &r.Gone} {
		c.Bool(flag)
	}
	if c.reading {
		r.Alarm, r.Unread = lbts.Never, stm.Forever
	}
}

// A Departure tells of a gateway that has left, for those who never met it.
type Departure struct {
	Peer  Peer
	Hosts []int
	Last  Report // with all of its counts
}

func (*Departure) kind() kind { return kindDeparture }

func (d *Departure) code(c *Coder, s *schema.Schema) {
	Word(c, &d.Peer)
	List(c, &d.Hosts, func(id *int) { Below(c, id, len(s.Federates)) })
	d.Last.code(c, s)
}
