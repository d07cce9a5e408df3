package core

import (
	"cmp"
	"slices"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/stm"
)

const flipsPerRecord = 1024

// The subscriber keeps a federate's subscriptions twice: by cell over all time, for the publishers,
// and exactly as of the clock's position, for the final match.
type subscriber struct {
	whole SubscriptionRegion

	listeners  []*ownListener
	bySlots    map[stm.Set]*ownListener
	latest     *ownListener // the last one looked up
	introduced int          // how many listeners the others know
	moves      []move       // those yet to be applied
	moved      bool
	flips      []interest.Flip

	index   *interest.Index
	indexed []int32                         // by region: its listener as of the index's time
	changes stm.Agenda[*SubscriptionRegion] // those that the index has yet to follow
}

type move struct {
	region *SubscriptionRegion
	at     stm.Time
	shape  interest.Shape
}

// An ownListener stands for all the regions that are subscribed to just the same slots.
type ownListener struct {
	place    int32 // in subscriber.listeners
	slots    stm.Set
	wants    stm.Set // the slots, with subclasses
	coverage *interest.Coverage
}

// A SubscriptionRegion says where a federate wants what it subscribes to.
type SubscriptionRegion struct {
	owner  *Federate
	number int
	shapes stm.Timeline[interest.Shape]
	slots  stm.Switches
}

func (f *Federate) initSubscriber() {
	f.sub = subscriber{bySlots: map[stm.Set]*ownListener{}, index: interest.NewIndex(f.schema.Grid.Dimensions())}
	f.AddSubscriptionRegion(&f.sub.whole)
	f.sub.whole.shapes.Set(0, f.wholeSpace())
}

// AddSubscriptionRegion makes r a new region of this federate, empty until it is moved.
func (f *Federate) AddSubscriptionRegion(r *SubscriptionRegion) {
	*r = SubscriptionRegion{owner: f, number: len(f.sub.indexed)}
	f.sub.indexed = append(f.sub.indexed, 0)
}

// MoveSubscriptionRegion gives a region a shape from a time until its next move.
func (f *Federate) MoveSubscriptionRegion(r *SubscriptionRegion, at stm.Time, shape interest.Shape) error {
	if err := f.checkStamp(at, f.clock.firstSubscription()); err != nil {
		return err
	}
	f.clock.accept(at)
	f.sub.moves = append(f.sub.moves, move{})
	last := &f.sub.moves[len(f.sub.moves)-1]
	if last.region, last.at, last.shape = r, at, shape; len(f.sub.moves) == batch {
		f.applyMoves()
	}
	return nil
}

func (f *Federate) applyMoves() {
	f.preloadMoves()
	for _, m := range f.sub.moves {
		f.applyMove(m.region, m.at, m.shape)
	}
	f.sub.moves = f.sub.moves[:0]
}

func (f *Federate) applyMove(r *SubscriptionRegion, at stm.Time, shape interest.Shape) {
	from := f.beginChange(r, at)
	versions := r.shapes.Edit(from)
	before, end := versions[0].Value, stm.Forever
	if versions[0].Value = shape; len(versions) > 1 {
		end = versions[1].At
	}
	for from < end {
		slots, until := r.slots.At(from)
		f.moveCoverage(slots, from, min(until, end), before, shape)
		from = until
	}
}

// Subscribe starts or ends a subscription in a region, or with none in the whole space. An
// interaction class takes no attributes.
func (f *Federate) Subscribe(r *SubscriptionRegion, at stm.Time, className string, interaction bool, attributes []string, on bool) error {
	if r == nil {
		r = &f.sub.whole
	}
	if r.owner != f {
		return f.invalid("a subscription region that this federate has not made")
	}
	class, err := f.class(className, interaction)
	if err != nil {
		return err
	}
	slots := class.Slots
	if !interaction {
		if slots, err = f.slots(class, attributes); err != nil {
			return err
		}
	}
	if err := f.checkStamp(at, f.clock.firstSubscription()); err != nil {
		return err
	}
	f.clock.accept(at)
	f.applyMoves()
	from := f.beginChange(r, at)
	f.cover(r, from, false)
	r.slots.Turn(from, slots, on)
	f.cover(r, from, true)
	return nil
}

// beginChange returns the time from which a change stamped at holds.
func (f *Federate) beginChange(r *SubscriptionRegion, at stm.Time) stm.Time {
	past := f.effective(f.clock.firstSubscription())
	r.shapes.Reclaim(past)
	r.slots.Reclaim(past)
	f.sub.changes.Push(f.effective(at), 0, r)
	return f.effective(at)
}

// cover adds a region to its listeners' coverage from a time on, or takes it out.
func (f *Federate) cover(r *SubscriptionRegion, from stm.Time, add bool) {
	for from != stm.Forever {
		slots, until := r.slots.At(from)
		until = min(until, r.shapes.Next(from))
		if shape := r.shapes.At(from); add {
			f.moveCoverage(slots, from, until, nil, shape)
		} else {
			f.moveCoverage(slots, from, until, shape, nil)
		}
		from = until
	}
}

func (f *Federate) moveCoverage(slots stm.Set, from, until stm.Time, before, after interest.Shape) {
	if l := f.listenerFor(slots); l != nil {
		l.coverage.Move(from, until, before, after)
		f.sub.moved = true
	}
}

// listenerFor returns nil for no slots.
func (f *Federate) listenerFor(slots stm.Set) *ownListener {
	s := &f.sub
	if slots.Empty() {
		return nil
	}
	if s.latest != nil && s.latest.slots == slots {
		return s.latest
	}
	l := s.bySlots[slots]
	if l == nil {
		number := f.self + len(s.listeners)*len(f.schema.Federates)
		l = &ownListener{int32(len(s.listeners)), slots, f.schema.Inherit(slots), interest.NewCoverage(f.schema.Grid, number)}
		s.listeners, s.bySlots[slots] = append(s.listeners, l), l
	}
	s.latest = l
	return l
}

// sendFlips tells every publisher where cell strength has crossed zero.
func (f *Federate) sendFlips() {
	s := &f.sub
	if f.applyMoves(); !s.moved {
		return
	}
	s.moved, s.flips = false, s.flips[:0]
	for _, l := range s.listeners {
		s.flips = l.coverage.Settle(s.flips)
	}
	if len(s.flips) == 0 {
		return
	}
	f.tell(f.peers.present(), s.listeners[s.introduced:], s.flips)
	s.introduced = len(s.listeners)
	f.pub.network.NoteFlips(f.self, s.flips)
	if !f.schema.Unsynchronized {
		f.ledger.SentChanges(slices.MinFunc(s.flips, func(a, b interest.Flip) int { return cmp.Compare(a.At, b.At) }).At)
	}
}

func (f *Federate) sendSnapshot(to stm.Set) {
	var flips []interest.Flip
	introduced := f.sub.listeners[:f.sub.introduced]
	for _, l := range introduced {
		flips = l.coverage.Snapshot(flips)
	}
	f.tell(to, introduced, flips)
}

func (f *Federate) tell(to stm.Set, listeners []*ownListener, flips []interest.Flip) {
	for _, l := range listeners {
		f.out.Add(to, wire.KindListener, wire.AppendListener(f.scratch[:0], l.wants))
	}
	for chunk := range slices.Chunk(flips, flipsPerRecord) {
		f.scratch = f.scratch[:0]
		for i := range chunk {
			f.scratch = wire.AppendFlip(f.scratch, &chunk[i])
		}
		f.out.Add(to, wire.KindFlips, f.scratch)
	}
	f.stats.RegionChanges += int64(len(flips) * to.Len())
}

func (s *subscriber) reclaim(floor stm.Time) {
	for _, l := range s.listeners {
		l.coverage.Reclaim(floor)
	}
}

// followChanges brings the exact index to a time.
func (f *Federate) followChanges(to stm.Time) {
	s := &f.sub
	for preloaded := 0; s.changes.Next() <= to; preloaded-- {
		if preloaded == 0 {
			preloaded = f.preloadChanges(to)
		}
		r := s.changes.Pop()
		slots, _ := r.slots.At(to)
		var shape interest.Shape
		if l := f.listenerFor(slots); l != nil {
			s.indexed[r.number], shape = l.place, r.shapes.At(to)
		}
		s.index.Set(r.number, shape)
		if f.scope != nil {
			f.scope.subscriptionMoved(r.number, shape)
		}
	}
}

// wantsOf returns the slots that a region in the index wants.
func (s *subscriber) wantsOf(region int32) *stm.Set {
	if len(s.listeners) == 1 { // spares a trip to memory
		return &s.listeners[0].wants
	}
	return &s.listeners[s.indexed[region]].wants
}

// wantsAll reports whether one region wants all of the slots, somewhere in the shape.
func (s *subscriber) wantsAll(region int32, slots stm.Set, shape interest.Shape) bool {
	return s.index.Overlaps(int(region), shape) && s.wantsOf(region).Covers(slots)
}

// match returns those of the slots that are wanted somewhere in the shape. It leaves in hint a region
// that matched, to be tried first next time.
func (s *subscriber) match(slots stm.Set, shape interest.Shape, hint *int32) stm.Set {
	missing := slots
	s.index.Search(shape, func(region int) bool {
		if wants := *s.wantsOf(int32(region)); wants.Meets(missing) {
			missing, *hint = missing.Minus(wants), int32(region)
		}
		return !missing.Empty()
	})
	return slots.Minus(missing)
}
