package router

import (
	"iter"
	"reflect"

	"github.com/sddm/sddm/distlist"
	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/groups"
	"github.com/sddm/sddm/internal/engine/multicast"
)

const noFederate = -2

// A Publisher is one of the gateway's federates, as the router knows it.
type Publisher struct {
	Counts
	// These are for its next answer.
	Spare []*exchange.Batch
	Freed []int

	id      int
	unheard int32                   // its own id, unless it hears itself
	states  map[uint64]*loggedState // the current one of each object
	scheme  *schemeHost             // nil for the default, in which a list's audience is its group
	grouped int64                   // how many of its sources have a group now, by default
}

// Counts is what has been sent for a publisher.
type Counts struct {
	multicast.Counts
	Resends, Retractions int64
	Bytes                int64 // of passels, once for each copy
	FilterFailures       int64
	Logged               int64 // passels in the log now
}

// NewPublisher returns the publisher for a federate, with its group scheme, which may be nil, and the
// federation's limit of groups, which may be 0.
func (r *Router) NewPublisher(id int, scheme groups.Scheme, limit int) *Publisher {
	pub := &Publisher{id: id, unheard: int32(id)}
	if r.schema.Federates[id].Self {
		pub.unheard = noFederate
	}
	if scheme == nil {
		scheme = groups.Region()
	}
	// The default scheme's groups are just the lists' audiences, so it needs only counting, which is far cheaper.
	if limit > 0 || reflect.TypeOf(scheme) != reflect.TypeOf(groups.Region()) {
		pub.scheme = &schemeHost{Router: r, publisher: pub}
		pub.scheme.network = multicast.NewNetwork(pub.scheme, multicast.Config{Self: id, Scheme: scheme, Limit: limit, Counts: &pub.Counts.Counts})
	}
	return pub
}

// SharedGroups yields, in order, the keys of the groups counted so far that others may count too.
func (pub *Publisher) SharedGroups() iter.Seq[groups.Key] {
	if pub.scheme == nil {
		return func(func(groups.Key) bool) {}
	}
	return pub.scheme.network.SharedGroups()
}

// SchemeFault returns why the group scheme was set aside, or nil.
func (pub *Publisher) SchemeFault() error {
	if pub.scheme == nil {
		return nil
	}
	return pub.scheme.network.Fault()
}

// size is about what a passel takes on the wire.
func size(p *exchange.Passel) int {
	const headerBytes, rangeBytes = 12, 16
	return headerBytes + len(p.Object) + rangeBytes*len(p.Shape) + len(p.Values)
}

// account counts the first copies of a passel, and lets a scheme add its own.
func (r *Router) account(pub *Publisher, entry *logged, p *exchange.Passel) {
	const loggedBytes = 200 // beside its size
	sends, bytes := pub.Sends, size(p)
	if pub.scheme != nil {
		pub.scheme.route(entry, p)
	} else {
		pub.Sends += int64(entry.holders.Len())
		// While the audience has listeners that are on the list only at other times, copies go direct.
		if !entry.holders.Empty() && entry.holders == p.Source.List.Audience() {
			pub.Multicasts++
		}
	}
	pub.Bytes += (pub.Sends - sends) * int64(bytes)
	entry.batch.bytes += loggedBytes + bytes
}

// An expiry is a source whose list waits for the floor.
type expiry struct {
	publisher *Publisher
	source    *exchange.Source
}

// changeList follows an Add or Delete: some may have joined the audience, and others begun to linger.
func (r *Router) changeList(pub *Publisher, s *exchange.Source, joined distlist.Roll) {
	switch {
	case joined.Empty():
	case pub.scheme != nil:
		pub.scheme.regroup(s)
	default:
		pub.Joins += int64(joined.Len())
		if !s.Grouped {
			s.Grouped, pub.Groups, pub.grouped = true, pub.Groups+1, pub.grouped+1
			pub.PeakGroups = max(pub.PeakGroups, pub.grouped)
		}
	}
	if !s.Expiring && s.List.Lingering() {
		s.Expiring = true
		r.expiring.Push(s.List.Await(), 0, expiry{pub, s})
	}
}

// Release notes that nothing is published in a source from a time on.
func (r *Router) Release(pub *Publisher, release exchange.Release) {
	r.closing.Push(release.At, 0, expiry{pub, release.Source})
}

func (r *Router) expireLists() {
	for r.expiring.Next() < r.floor {
		e := r.expiring.Pop()
		e.source.Expiring = false
		r.expire(e)
		r.changeList(e.publisher, e.source, distlist.Roll{})
	}
	for r.closing.Next() < r.floor {
		e := r.closing.Pop()
		e.source.List.Advance(r.floor, distlist.Roll{})
		e.source.List.Await()
		r.expire(e)
		if e.source.Grouped {
			e.publisher.grouped--
		}
		e.publisher.Freed = append(e.publisher.Freed, int(e.source.Number))
	}
}

func (r *Router) expire(e expiry) {
	switch left := e.source.List.Expire(); {
	case left.Empty():
	case e.publisher.scheme != nil:
		e.publisher.scheme.regroup(e.source)
	default:
		e.publisher.Leaves += int64(left.Len())
	}
}

// watchCells returns the gateway's watch on cells, which it starts from the coverage so far.
func (r *Router) watchCells() *multicast.CellWatch {
	if r.cells == nil {
		r.cells = multicast.NewCellWatch(r.schema.Grid)
		r.cells.Reclaim(r.floor)
		r.Snapshot(func(int) bool { return true }, func(federate int, l exchange.Listener, flips []interest.Flip) {
			for i := range flips {
				r.cells.Flip(federate, l.Number, &flips[i])
			}
		})
	}
	return r.cells
}
