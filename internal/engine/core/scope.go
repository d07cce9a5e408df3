package core

import (
	"cmp"
	"slices"

	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/stm"
)

// A scope is the receiver's half of scope events. It has the states of the objects near the federate's
// regions, and matches one exactly whenever its state changes, or a region moves onto or off it.
type scope struct {
	known  map[objectKey]*remote
	seats  []*remote // by their numbers in index
	vacant []int
	index  areaIndex           // of the objects' current faces
	due    stm.Agenda[*remote] // when states change
	unsure []*remote           // those to be matched again at the current time
}

type objectKey struct {
	from   int
	object uint64
}

// A remote is an object that is, or will be, near one of the federate's subscription regions.
type remote struct {
	objectKey
	states  stm.History[*exchange.State] // nil while it is far away, or does not exist
	last    *exchange.State              // the latest to have been in force; a leave needs its name
	seat    int
	waiting int // its entries in scope.due
	unsure  bool

	inScope, entered stm.Set
}

func newScope(dims int) *scope {
	return &scope{known: map[objectKey]*remote{}, index: newAreaIndex(dims)}
}

// take takes in a sighting. A late joiner, or a late subscription, gets states that began before next, the
// first time that the federate has not passed. None of its regions was near them until now, so they count from there.
func (s *scope) take(sighting *exchange.Sighting, next stm.Time) {
	key, until := objectKey{sighting.From, sighting.Object}, sighting.Until
	o := s.known[key]
	if sighting.State == nil {
		if o != nil {
			s.schedule(o, max(until, next), nil)
		}
		return
	}
	if until <= next {
		return
	}
	if o == nil {
		o = s.add(key)
	}
	s.schedule(o, max(sighting.State.Since, next), sighting.State)
	// A resent state may come after the one that follows it, which then stands.
	if until != stm.Forever && o.states.At(until).At != until {
		s.schedule(o, until, nil)
	}
}

func (s *scope) schedule(o *remote, at stm.Time, state *exchange.State) {
	o.states.Set(at, state)
	o.waiting++
	s.due.Push(at, 0, o)
}

func (s *scope) add(key objectKey) *remote {
	o := &remote{objectKey: key}
	if last := len(s.vacant) - 1; last >= 0 {
		o.seat, s.vacant = s.vacant[last], s.vacant[:last]
	} else {
		o.seat, s.seats = len(s.seats), append(s.seats, nil)
	}
	s.known[key], s.seats[o.seat] = o, o
	return o
}

func (s *scope) doubt(o *remote) {
	if !o.unsure {
		o.unsure, s.unsure = true, append(s.unsure, o)
	}
}

func (s *scope) doubtAllIn(a exchange.Area) {
	if len(s.unsure) < len(s.known) {
		s.index.each(a, func(seat int) { s.doubt(s.seats[seat]) })
	}
}

// follow brings the index of faces to a time.
func (s *scope) follow(to stm.Time) {
	for s.due.Next() <= to {
		o := s.due.Pop()
		o.waiting--
		o.states.Reclaim(to)
		var all exchange.Area
		if state := o.states.At(to).Value; state != nil {
			o.last, all = state, outline(state.Faces)
		}
		s.index.set(o.seat, all)
		s.doubt(o)
	}
}

// outline returns the area of all the faces together.
func outline(faces []exchange.Face) (all exchange.Area) {
	if len(faces) == 1 {
		return faces[0].Area
	}
	for _, face := range faces {
		all.Dims = max(all.Dims, face.Area.Dims)
	}
	for _, face := range faces {
		all.Shape = append(all.Shape, face.Area.In(all.Dims)...)
	}
	return all
}

// deliverScope gives the leave and enter events of a time that the subscriber has followed, and counts them.
func (in *inbox) deliverScope(at stm.Time) (events int) {
	s, ranks := in.scope, in.schema.Ranks
	s.follow(at)
	slices.SortFunc(s.unsure, func(a, b *remote) int {
		return cmp.Or(cmp.Compare(ranks[a.from], ranks[b.from]), cmp.Compare(a.object, b.object))
	})
	for _, o := range s.unsure {
		inScope := in.attributesInScope(o.states.At(at).Value)
		events += in.emitScope(Leave, at, o, o.inScope.Minus(inScope))
		o.inScope, o.entered = inScope, inScope.Minus(o.inScope)
	}
	for _, o := range s.unsure {
		events += in.emitScope(Enter, at, o, o.entered)
		o.unsure = false
		if o.waiting == 0 && o.states.At(at).Value == nil {
			delete(s.known, o.objectKey)
			s.seats[o.seat], s.vacant = nil, append(s.vacant, o.seat)
		}
	}
	clear(s.unsure)
	s.unsure = s.unsure[:0]
	return events
}

func (in *inbox) attributesInScope(state *exchange.State) (inScope stm.Set) {
	if state == nil {
		return inScope
	}
	for _, class := range state.Class.Lineage {
		for _, l := range in.sub.listeners.byClass[class] {
			for _, face := range state.Faces {
				if wanted := l.Attributes.Intersect(face.Attributes); !inScope.Covers(wanted) && l.exact.meets(face.Area) {
					inScope = inScope.Union(wanted)
				}
			}
		}
	}
	return inScope
}

func (in *inbox) emitScope(kind EventKind, at stm.Time, o *remote, attributes stm.Set) (events int) {
	if attributes.Empty() || at == in.schema.Declared.ResumedAt && at > 0 {
		return 0 // what was in scope at a checkpoint has had its event
	}
	in.sink.Event(kind, at, in.schema.Federates[o.from].Name, o.last.Class.Name, o.last.Name)
	for _, name := range in.schema.Names(attributes) {
		i, retained := slices.BinarySearchFunc(o.last.Retained, in.schema.Member(in.schema.Classes[o.last.Class.Number], name),
			func(v exchange.Retained, member int) int { return v.Member - member })
		if kind == Enter && retained {
			in.sink.Value(name, o.last.Retained[i].Data)
			in.sink.Stamp(o.last.Retained[i].At)
		} else {
			in.sink.Value(name, nil)
		}
	}
	return 1
}
