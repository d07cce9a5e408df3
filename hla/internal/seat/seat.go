package seat

import (
	"cmp"
	"context"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/hla/internal/space"
	"github.com/sddm/sddm/hla/internal/wire"
)

// A Seat is one engine federate. But for Interrupt, its methods are for one goroutine. The server has
// checked each call, so an error is the engine's failure: the first is kept for [Seat.Err]. No HLA time
// has the greatest tick, so there is always a stamp after now.
type Seat struct {
	ctx      context.Context
	federate *fdk.Federate
	role     Role
	err      error

	now       fdk.Time
	earliest  fdk.Time // the stamp of a change to what it publishes
	last      fdk.Time // the greatest stamp of its messages
	lookahead fdk.Time

	objects       map[wire.Handle]*object
	regions       map[wire.Handle]*region
	subscribed    map[Topic]int // subscriptions, by class alone
	registrations int

	extent fdk.Extent
	values []fdk.Value
	serial [8]byte
}

// A region has an engine region for each use to which it has been put.
type region struct {
	box          space.Box
	update       *fdk.UpdateRegion
	since        fdk.Time // from when update has extents
	subscription *fdk.SubscriptionRegion
}

func (s *Seat) check(err error) { s.err = cmp.Or(s.err, err) }

// Err returns the first error.
func (s *Seat) Err() error { return s.err }

// Now returns the tick last granted, or the start.
func (s *Seat) Now() fdk.Time { return s.now }

// Promise says that nothing will be stamped before floor.
func (s *Seat) Promise(floor fdk.Time) { s.setLookahead(max(floor-s.now, 0)) }

func (s *Seat) setLookahead(lookahead fdk.Time) {
	if s.role == Regulator && lookahead != s.lookahead {
		s.check(s.federate.SetLookahead(lookahead))
		s.lookahead, s.earliest = lookahead, s.federate.Earliest()
	}
}

// A Request asks for time.
type Request struct {
	Limit           fdk.Time
	Next, Available bool
	Lookahead       fdk.Time // it must hold at every tick that can be granted, and at the present one
}

// Ask waits for a grant. The events last until the next one.
func (s *Seat) Ask(r Request) []fdk.Event {
	ask := s.federate.Advance
	switch {
	case r.Next && r.Available:
		ask = s.federate.NextAvailable
	case r.Next:
		ask = s.federate.Next
	case r.Available:
		ask = s.federate.AdvanceAvailable
	}
	s.setLookahead(r.Lookahead)
	events, err := ask(s.ctx, r.Limit)
	s.check(err)
	s.now, s.earliest = s.federate.Now(), s.federate.Earliest()
	return events
}

// Interrupt resigns the seat, even while it waits.
func (s *Seat) Interrupt() { s.federate.Interrupt() }

// Leave resigns the seat, and waits until the others have had what it sent.
func (s *Seat) Leave() {
	_ = s.federate.Close(s.ctx) // it fails only with the hall, and then every seat hears of that itself
}

// extentOf returns an extent that lasts until the next call.
func (s *Seat) extentOf(b space.Box) fdk.Extent {
	s.extent = s.extent[:0]
	for _, r := range b {
		for len(s.extent) < int(r.Dimension)-1 {
			s.extent = append(s.extent, fdk.Whole())
		}
		s.extent = append(s.extent, fdk.Range{Lo: float64(r.Lower), Hi: float64(r.Upper)})
	}
	return s.extent
}

// Place makes or moves a region: for subscriptions just after now, and for updates as early as the
// lookahead allows.
func (s *Seat) Place(h wire.Handle, box space.Box) {
	r := s.regions[h]
	if r == nil {
		r = new(region)
		s.regions[h] = r
	}
	r.box = box
	if r.subscription != nil {
		s.check(r.subscription.Set(s.now+1, s.extentOf(box)))
	}
	switch {
	case r.update != nil:
		s.check(r.update.Set(s.earliest, s.extentOf(box)))
	case s.role == Regulator && s.lookahead == 0:
		s.updateRegion(h) // its first use may be an interaction at the current time, too late to make it
	}
}

// Forget lets go of a region, once the messages that were sent with it have passed.
func (s *Seat) Forget(h wire.Handle) {
	r := s.regions[h]
	delete(s.regions, h)
	if r.subscription != nil {
		s.check(r.subscription.Release(s.now + 1))
	}
	if r.update != nil {
		s.check(r.update.Release(max(s.earliest, s.last+1)))
	}
}
