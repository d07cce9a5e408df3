package core

import (
	"fmt"

	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// Config is what a federate chooses for itself.
type Config struct {
	ID   int
	Sink Sink
	// Dimensions names those that its extents start with, in order. The federation's others follow.
	Dimensions []string
}

// A Federate is the state of one federate. It is not safe for concurrent use.
//
// Its driver makes calls on it, and then takes turns with the gateway: [Federate.Submit], the gateway's
// exchange, and [Federate.Take], until the wait is over.
type Federate struct {
	self  schema.Federate
	names catalog
	time  timekeeper
	pub   *publisher
	sub   *subscriber
	inbox *inbox

	out exchange.Submission

	asked       Request  // the latest
	interrupted *Request // after a restore: the one to be repeated
}

// New returns a federate at its start.
func New(s *schema.Schema, c Config) *Federate {
	f := &Federate{self: s.Federates[c.ID], names: newCatalog(s, c.Dimensions), time: newTimekeeper(s.Federates[c.ID])}
	if f.self.Observer && s.Resumes(c.ID) { // it took no part in the checkpoint, and starts there
		f.self.Start = s.Declared.ResumedAt
		f.time = newTimekeeper(f.self)
	}
	f.pub, f.sub = newPublisher(s, c.ID, &f.out), newSubscriber(s, &f.out)
	f.inbox = newInbox(s, f.self, f.sub, c.Sink)
	if s.Declared.Cuts.Every > 0 && !f.self.Observer {
		f.time.cut = s.Declared.Cuts.After(max(f.self.Start, s.Declared.ResumedAt))
		f.pub.regions, f.sub.regions = map[uint64]*UpdateRegion{}, map[uint64]*SubscriptionRegion{}
	}
	return f
}

// Schema returns the schema as the federate knows it.
func (f *Federate) Schema() *schema.Schema { return f.names.Schema }

// Learn takes in a schema that has admitted more federates.
func (f *Federate) Learn(s *schema.Schema) {
	if len(s.Federates) > len(f.names.Federates) {
		f.names.learn(s)
		f.pub.schema, f.inbox.schema = s, s
	}
}

// Now returns the time of the last grant, or -1 before a founder's first.
func (f *Federate) Now() stm.Time { return f.time.Now }

// Lookahead returns the current lookahead.
func (f *Federate) Lookahead() stm.Time { return f.time.Lookahead }

// Earliest returns the earliest stamp that is legal for every call.
func (f *Federate) Earliest() stm.Time { return f.time.firstChange() }

// Waiting reports whether a request has yet to be granted.
func (f *Federate) Waiting() bool { return f.time.Waiting() }

// Resigned reports whether the federate has resigned.
func (f *Federate) Resigned() bool { return f.time.Phase == exchange.Resigned }

// SetLookahead changes the lookahead. Earliest never falls.
func (f *Federate) SetLookahead(lookahead stm.Time) error {
	if lookahead < 0 {
		return f.invalid("a lookahead of %d", lookahead)
	}
	f.time.setLookahead(lookahead)
	return nil
}

// Request starts a wait, which some later Take or MoveOn ends. No other call may be made until then.
func (f *Federate) Request(r Request) error {
	if f.interrupted != nil && r == *f.interrupted {
		f.interrupted = nil
	}
	if err := f.checkStamp(r.To, max(f.time.Now, 0)); err != nil {
		return err
	}
	f.asked = r
	f.time.ask(r)
	return nil
}

// Resign removes the federate's objects and makes all that it has sent final. One more submission is due.
func (f *Federate) Resign() {
	if end := f.time.resign(); end <= stm.MaxTime {
		f.pub.removeAll(end)
	}
	f.inbox.close()
}

// Submit does what the calls and answers so far allow, and returns what the gateway must be given next.
func (f *Federate) Submit() *exchange.Submission {
	// Each step rests on the one before. Fresh flips count as unanswered at once, as a resend for them could
	// wake the federate, so no more may become final than that allows.
	if f.time.Phase != exchange.Resigned {
		earliestFlip := f.sub.announce(f.time.horizon())
		f.time.unanswered = min(f.time.unanswered, earliestFlip)
	}
	f.survey()
	f.time.raiseFinal()
	f.pub.carryOutBefore(f.time.publishable())
	f.time.FirstDraft = f.pub.first()
	f.out.Stance = f.time.Stance
	return &f.out
}

// survey tells the timekeeper what the subscriber and the inbox have waiting.
func (f *Federate) survey() {
	f.time.FirstChange, f.time.FirstEvent = f.sub.pending.Next(), f.inbox.first(f.time.Position)
}

// Take takes the gateway's answer to the last submission, and moves on as far as it allows. After an
// error the federate is unusable.
func (f *Federate) Take(a *exchange.Answer) error {
	f.out.Reset()
	f.Learn(a.Schema)
	f.pub.takeBack(a.Spare, a.Freed)
	f.time.bound, f.time.unanswered = a.Bound, a.Unanswered
	if err := f.inbox.take(a, f.time.Position); err != nil {
		return fmt.Errorf("federate %q: %w", f.self.Name, err)
	}
	f.MoveOn()
	return nil
}

// MoveOn delivers what is known to be safe, and grants the request if it can. It needs no gateway: what
// the federate last submitted stays true, if cautious.
func (f *Federate) MoveOn() {
	for f.time.Waiting() && !f.time.atCut() {
		f.survey()
		if !f.time.CanStop(f.time.bound, f.time.unanswered) {
			return
		}
		stop := f.time.Stop()
		f.time.arrive(stop, f.inbox.deliverThrough(f.time.Position, stop))
	}
}

// HasFinalDrafts reports whether something has become final that the others may be waiting for.
func (f *Federate) HasFinalDrafts() bool { return f.pub.first().Before(f.time.publishable()) }

// StopsEarly reports whether the request can be granted before its limit without the gateway.
func (f *Federate) StopsEarly() bool {
	s := f.time.Stance
	s.FirstChange, s.FirstEvent = f.sub.pending.Next(), f.inbox.first(s.Position)
	return s.Stop().Before(s.Limit) && s.CanStop(f.time.bound, f.time.unanswered)
}

// Stats is what a federate has done itself. Its gateway counts the rest.
type Stats struct {
	Messages   int64 // updates and interactions made
	Deliveries int64 // reflect and receive events
	Extra      int64 // copies dropped by the exact match
	Duplicates int64 // copies dropped because another gave all that they had
}

// Stats returns the counts so far.
func (f *Federate) Stats() Stats {
	stats := f.inbox.stats
	stats.Messages = int64(f.pub.messages)
	return stats
}

// afterCall ends a publisher's call that has passed its checks. Without synchronization the regions as
// they are now are all that will ever be known, so nothing waits to be final.
func (f *Federate) afterCall(at stm.Time) {
	f.time.accept(at)
	if f.names.Declared.Unsynchronized {
		f.pub.carryOutBefore(lbts.Never)
	}
}
