package core

import (
	"cmp"
	"slices"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/stm"
)

// scope is the receiver's half of scope events. It matches an object exactly whenever its view
// changes, or a subscription region moves onto or off it.
type scope struct {
	known    map[objectKey]*remote
	byNumber []*remote
	free     []int
	index    *interest.Index     // of the objects' current views
	due      stm.Agenda[*remote] // when views change
	regions  []interest.Shape    // the subscription regions as last seen
	unsure   []*remote
}

type objectKey struct{ from, object int }

// A remote is another federate's object that is, or will be, near a subscription region.
type remote struct {
	objectKey
	name    string
	class   *schema.Class
	number  int // in scope.index
	views   stm.Timeline[[]wire.Face]
	waiting int // its entries in scope.due
	unsure  bool
	hint    int32

	inScope, left, entered stm.Set
}

func newScope(dims int) *scope {
	return &scope{known: map[objectKey]*remote{}, index: interest.NewIndex(dims)}
}

func (f *Federate) takeViews(from int, r *wire.Reader) error {
	record := r.Views(len(f.schema.Classes), len(f.schema.Slots), f.schema.Grid.Dimensions())
	if r.Err() != nil || f.scope == nil {
		return r.Err()
	}
	s, key := f.scope, objectKey{from, record.Object}
	for _, view := range record.Views {
		o := s.known[key]
		if o == nil {
			if len(view.Faces) == 0 {
				continue
			}
			o = &remote{objectKey: key, name: string(record.Name), class: f.schema.Classes[record.Class]}
			s.add(o)
		}
		// A view may restate times that this federate has passed, but never differently.
		at := max(view.At, f.clock.position.Time+1)
		o.views.Cut(at)
		o.views.Set(at, view.Faces)
		s.due.Push(at, 0, o)
		o.waiting++
	}
	return nil
}

func (s *scope) add(o *remote) {
	if last := len(s.free) - 1; last >= 0 {
		o.number, s.free = s.free[last], s.free[:last]
	} else {
		o.number, s.byNumber = len(s.byNumber), append(s.byNumber, nil)
	}
	s.known[o.objectKey], s.byNumber[o.number] = o, o
}

func (s *scope) doubt(o *remote) {
	if !o.unsure {
		o.unsure, s.unsure = true, append(s.unsure, o)
	}
}

func (s *scope) subscriptionMoved(region int, shape interest.Shape) {
	for region >= len(s.regions) {
		s.regions = append(s.regions, nil)
	}
	for _, place := range [...]interest.Shape{s.regions[region], shape} {
		s.index.Search(place, func(number int) bool {
			s.doubt(s.byNumber[number])
			return true
		})
	}
	s.regions[region] = shape
}

func (s *scope) followViews(to stm.Time) {
	for s.due.Next() <= to {
		o := s.due.Pop()
		o.waiting--
		o.views.Reclaim(to)
		var outline interest.Shape
		for _, face := range o.views.At(to) {
			outline = append(outline, face.Shape...)
		}
		s.index.Set(o.number, outline)
		s.doubt(o)
	}
}

// deliverScope gives the leave and enter events of a time that the subscriber's index has reached.
func (f *Federate) deliverScope(at stm.Time) {
	s := f.scope
	s.followViews(at)
	slices.SortFunc(s.unsure, func(a, b *remote) int { return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.object, b.object)) })
	for _, o := range s.unsure {
		var inScope stm.Set
		for _, face := range o.views.At(at) {
			wanted := face.Slots
			if !f.sub.wantsAll(o.hint, wanted, face.Shape) {
				wanted = f.sub.match(wanted, face.Shape, &o.hint)
			}
			inScope = inScope.Union(wanted)
		}
		o.inScope, o.left, o.entered = inScope, o.inScope.Minus(inScope), inScope.Minus(o.inScope)
		f.emitScope(Leave, at, o, o.left)
	}
	for _, o := range s.unsure {
		f.emitScope(Enter, at, o, o.entered)
		if o.unsure = false; o.waiting == 0 && len(o.views.At(at)) == 0 {
			delete(s.known, o.objectKey)
			s.byNumber[o.number], s.free = nil, append(s.free, o.number)
		}
	}
	s.unsure = s.unsure[:0]
}

func (f *Federate) emitScope(kind EventKind, at stm.Time, o *remote, slots stm.Set) {
	if slots.Empty() {
		return
	}
	f.events.open(kind, at, f.schema.Federates[o.from].Name, o.class.Name, o.name)
	for slot := range slots.All() {
		f.events.add(f.schema.Slots[slot], nil)
	}
	f.events.close()
}
