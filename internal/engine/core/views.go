package core

import (
	"slices"

	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/stm"
)

// views is the publisher's half of scope events. A federate that asks for them is told, for each
// object and over time, the shapes of those of its regions on whose lists that federate stands.
// It works out the events itself (scope.go).
type views struct {
	objects  [][]*Object // by region, those ever associated with it; nil unless somebody asks
	outdated []*Object
}

// watch notes that an object changes at a time and, unless it is nowhere, whenever a region does.
func (f *Federate) watch(o *Object, region int, at stm.Time) {
	if f.views.objects == nil {
		return
	}
	if region != nowhere {
		objects := f.views.objects[region]
		if len(objects) == cap(objects) {
			objects = slices.DeleteFunc(objects, func(o *Object) bool { return o.dies < f.pub.floor })
			objects = slices.Grow(objects, len(objects))
		}
		f.views.objects[region] = append(objects, o)
	}
	f.views.outdate([]*Object{o}, at)
}

func (v *views) outdateRegion(region int, since stm.Time) {
	if v.objects != nil {
		v.outdate(v.objects[region], since)
	}
}

func (v *views) outdate(objects []*Object, since stm.Time) {
	for _, o := range objects {
		if o.outdatedSince == stm.Forever {
			v.outdated = append(v.outdated, o)
		}
		o.outdatedSince = min(o.outdatedSince, since)
	}
}

func (v *views) pending() bool { return len(v.outdated) > 0 }

// A sighting is a face of an object, and the federates that may see it.
type sighting struct {
	wire.Face
	by stm.Set
}

// sendViews restates the outdated views. The lists must be settled.
func (f *Federate) sendViews() {
	watching := f.peers.watching.Intersect(f.peers.listening)
	var history []stm.Version[[]sighting]
	for _, o := range f.views.outdated {
		history = history[:0]
		to := o.viewers.Intersect(watching) // even a blank view is news to them: it cancels later ones
		o.viewers = f.viewersBefore(o)
		for at := max(o.outdatedSince, f.pub.floor); at != stm.Forever; at = f.nextChange(o, at) {
			history = append(history, stm.Version[[]sighting]{At: at, Value: f.sightings(o, at)})
			for _, s := range history[len(history)-1].Value {
				to, o.viewers = to.Union(s.by.Intersect(watching)), o.viewers.Union(s.by)
			}
		}
		for viewer := range to.All() {
			f.sendHistory(o, history, viewer)
		}
		f.ledger.SentEvents(to)
		o.outdatedSince = stm.Forever
	}
	f.views.outdated = f.views.outdated[:0]
}

// viewersBefore returns the federates that may still hold a view from before the outdated ones.
func (f *Federate) viewersBefore(o *Object) (viewers stm.Set) {
	for at := f.pub.floor; at < o.outdatedSince && viewers != o.viewers; at = f.nextChange(o, at) {
		for _, s := range f.sightings(o, at) {
			viewers = viewers.Union(s.by.Intersect(o.viewers))
		}
	}
	return viewers
}

func (f *Federate) sightings(o *Object, at stm.Time) (sightings []sighting) {
	for region, slots := range f.placements(o, at, o.class.Slots) {
		listeners, _ := f.pub.lists.Listeners(region, at)
		if by := (outlet{f}).Receivers(listeners, slots); !by.Empty() {
			sightings = append(sightings, sighting{wire.Face{Slots: slots, Shape: f.pub.matcher.Shapes(region).At(at)}, by})
		}
	}
	return sightings
}

// sendHistory sends one record, so that the viewer never acts on half of a restatement.
func (f *Federate) sendHistory(o *Object, history []stm.Version[[]sighting], viewer int) {
	record := wire.Views{Class: o.class.Number, Object: o.number, Name: o.name}
	for _, version := range history {
		view := wire.View{At: version.At}
		for _, s := range version.Value {
			if s.by.Has(viewer) {
				view.Faces = append(view.Faces, s.Face)
			}
		}
		if n := len(record.Views); n == 0 || len(view.Faces) > 0 || len(record.Views[n-1].Faces) > 0 {
			record.Views = append(record.Views, view)
		}
	}
	f.scratch = wire.AppendViews(f.scratch[:0], &record)
	f.out.Add(stm.SetOf(viewer), wire.KindViews, f.scratch)
}

// nextChange returns the first time after at when an object's views may differ, or stm.Forever.
func (f *Federate) nextChange(o *Object, at stm.Time) stm.Time {
	switch {
	case at >= o.dies:
		return stm.Forever
	case at < o.born:
		return o.born
	}
	_, next := f.pub.lists.Listeners(everywhere, at)
	for i := range o.associations {
		a := &o.associations[i]
		slots, until := a.slots.At(at)
		if next = min(next, until); !slots.Empty() {
			_, listed := f.pub.lists.Listeners(a.region, at)
			next = min(next, listed, f.pub.matcher.Shapes(a.region).Next(at))
		}
	}
	return min(next, o.dies)
}
