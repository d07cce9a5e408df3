package core

import (
	"github.com/sddm/sddm/distlist"
	"github.com/sddm/sddm/fdk/groups"
	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/multicast"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/stm"
)

// The publisher matches a federate's update regions against the others' listeners.
type publisher struct {
	matcher *interest.Matcher
	lists   *distlist.Lists
	network *multicast.Network
	floor   stm.Time // nothing before this can be sent, resent or retracted

	spanned bool // the region that is the whole space has its shape
	objects []*Object
	names   map[string]struct{}

	// The k-th listener of federate i has the number i + k*federates.
	listeners []listener
	met       []int // by federate: how many listeners it has introduced

	passels   uint64   // how many have been numbered
	owesUntil stm.Time // once all others are here, none can be owed anything

	// Scratch.
	message  groups.Message
	flips    []interest.Flip
	upcoming []int
}

type listener struct {
	known    bool
	federate int
	wants    stm.Set
}

// An UpdateRegion says where attributes and interactions are published.
type UpdateRegion struct {
	owner  *Federate
	number int
}

// The numbers that stand for the whole space, which is the first region, and for no region.
const everywhere, nowhere = 0, -1

func (f *Federate) initPublisher(scheme groups.Scheme) {
	f.pub = publisher{
		matcher: interest.NewMatcher(f.schema.Grid), lists: distlist.New(outlet{f}),
		network: multicast.NewNetwork(scheme, f.out),
		names:   map[string]struct{}{}, met: make([]int, len(f.schema.Federates)), owesUntil: -1,
	}
	f.AddUpdateRegion(new(UpdateRegion))
}

// wholeRegion returns the whole space. It gets its list and its group only when first used, which
// must be while the lists are settled.
func (f *Federate) wholeRegion() int {
	if !f.pub.spanned {
		f.pub.spanned = true
		f.pub.matcher.Move(everywhere, 0, f.wholeSpace())
		f.pub.matcher.Settle(f.pub.lists.Restate)
	}
	return everywhere
}

// AddUpdateRegion makes r a new region of this federate, empty until it is moved.
func (f *Federate) AddUpdateRegion(r *UpdateRegion) {
	r.owner, r.number = f, f.pub.matcher.Add()
	if !f.peers.watching.Empty() { // views tell of all times to come
		f.views.objects = append(f.views.objects, nil)
		f.pub.matcher.Need(r.number, 0, stm.MaxTime, f.pub.lists.Restate)
	}
}

// MoveUpdateRegion gives a region a shape from a time on.
func (f *Federate) MoveUpdateRegion(r *UpdateRegion, at stm.Time, shape interest.Shape) error {
	if err := f.checkStamp(at, f.clock.firstChange()); err != nil {
		return err
	}
	f.clock.accept(at)
	f.pub.matcher.Move(r.number, f.effective(at), shape)
	f.views.outdateRegion(r.number, at)
	return nil
}

func (f *Federate) checkUpdateRegion(r *UpdateRegion) error {
	if r == nil || r.owner != f {
		return f.invalid("an update region that this federate has not made")
	}
	return nil
}

func (f *Federate) meetListener(from int, r *wire.Reader) error {
	number := from + f.pub.met[from]*len(f.schema.Federates)
	for number >= len(f.pub.listeners) {
		f.pub.listeners = append(f.pub.listeners, listener{})
	}
	f.pub.listeners[number] = listener{true, from, r.Listener(len(f.schema.Slots))}
	f.pub.met[from]++
	return r.Err()
}

func (f *Federate) takeFlips(from int, r *wire.Reader) error {
	flips := f.pub.flips[:0]
	for listeners := f.pub.listeners; r.More(); {
		flips = append(flips, interest.Flip{})
		flip := &flips[len(flips)-1]
		r.Flip(flip)
		if r.Err() != nil || flip.Listener >= len(listeners) || !listeners[flip.Listener].known || listeners[flip.Listener].federate != from {
			return wire.ErrMalformed
		}
	}
	f.pub.flips = flips
	f.pub.matcher.Flip(flips)
	f.pub.network.NoteFlips(from, flips)
	return nil
}

// settle brings the lists up to date, which resends and retracts what late changes call for.
func (f *Federate) settle() {
	f.pub.matcher.Settle(func(region int, since stm.Time, operations []stm.Crossing) {
		f.pub.lists.Restate(region, since, operations)
		f.views.outdateRegion(region, since)
	})
	f.sendViews()
	f.ledger.Absorb()
}

// sendPassel logs a passel and sends it to its region's list. The lists must be settled.
func (f *Federate) sendPassel(d *draft, region int, topic stm.Set, p *wire.Passel) {
	at := d.at.Time
	f.pub.matcher.Need(region, f.effective(at), f.effective(at), f.pub.lists.Restate)
	p.Shape = f.pub.matcher.ShapeAt(region, f.effective(at))
	f.scratch = wire.AppendPassel(f.scratch[:0], wire.Header{At: d.at, Number: f.pub.passels}, p)
	f.pub.passels++
	p.Part++

	m := &f.pub.message
	m.Region, m.At = region, at
	if f.schema.Unsynchronized {
		listeners, _ := f.pub.lists.Listeners(region, at)
		m.Receivers = outlet{f}.Receivers(listeners, topic)
	} else {
		m.Receivers = f.pub.lists.Update(region, at, topic, f.scratch)
	}
	f.ledger.SentEvents(f.pub.network.Send(m, f.scratch, f.peers.listening))
}

func (p *publisher) reclaim(floor stm.Time) {
	p.floor = max(p.floor, floor)
	p.matcher.Reclaim(p.floor)
	p.lists.Reclaim(p.floor)
}

// outlet carries out what the lists decide.
type outlet struct{ *Federate }

func (o outlet) Receivers(listeners, topic stm.Set) (federates stm.Set) {
	for number := range listeners.All() {
		if l := &o.pub.listeners[number]; l.wants.Meets(topic) {
			federates = federates.With(l.federate)
		}
	}
	return federates.Intersect(o.peers.listening)
}

func (o outlet) Federates(listeners stm.Set) (federates stm.Set) {
	for number := range listeners.All() {
		federates = federates.With(o.pub.listeners[number].federate)
	}
	return federates
}

func (o outlet) Resend(record []byte, to stm.Set) {
	o.out.Add(to, wire.KindPassel, record)
	o.ledger.SentEvents(to)
	o.stats.Resends += int64(to.Len())
}

func (o outlet) Retract(record []byte, from stm.Set) {
	from = from.Intersect(o.peers.listening)
	o.out.Add(from, wire.KindRetraction, wire.Retraction(record))
	o.stats.Retractions += int64(from.Len())
}

func (o outlet) Regroup(region int, joined, left stm.Set) {
	o.pub.network.Regroup(region, joined, left)
}
