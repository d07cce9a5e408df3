package seat

import (
	"encoding/binary"
	"slices"
	"strconv"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/hla/internal/wire"
)

// An object publishes the attributes that a federate owns of an HLA object. Each owner has its own.
type object struct {
	*fdk.Object
	since, last fdk.Time // its registration, and the greatest stamp of its updates
	regions     map[wire.Handle][]*fdk.UpdateRegion
}

func (s *Seat) updateRegion(h wire.Handle) *fdk.UpdateRegion {
	r := s.regions[h]
	if r.update == nil {
		r.update, r.since = s.federate.NewUpdateRegion(), s.earliest
		s.check(r.update.Set(s.earliest, s.extentOf(r.box)))
	}
	return r.update
}

func (s *Seat) updateRegions(handles []wire.Handle) (regions []*fdk.UpdateRegion) {
	for _, h := range handles {
		regions = append(regions, s.updateRegion(h))
	}
	return regions
}

// Register starts to publish an object.
func (s *Seat) Register(h, class wire.Handle) {
	s.registrations++ // an object that comes back may overlap with its former self, so it needs a new name
	registered, err := s.federate.Register(s.earliest, nameOf(class), strconv.Itoa(s.registrations))
	s.check(err)
	s.objects[h] = &object{Object: registered, since: s.earliest}
}

// Release lets go of an object, once its updates have passed.
func (s *Seat) Release(h wire.Handle) {
	s.check(s.objects[h].Release(max(s.earliest, s.objects[h].last+1)))
	delete(s.objects, h)
}

// Associate publishes an attribute in just these regions, or with none in the whole space.
func (s *Seat) Associate(h, attribute wire.Handle, regions []wire.Handle) {
	o, after := s.objects[h], s.updateRegions(regions)
	before := o.regions[attribute]
	for _, r := range before {
		if !slices.Contains(after, r) {
			s.check(o.Unassociate(s.earliest, r, nameOf(attribute)))
		}
	}
	for _, r := range after {
		if !slices.Contains(before, r) {
			s.check(o.Associate(s.earliest, r, nameOf(attribute)))
		}
	}
	if o.regions == nil {
		o.regions = map[wire.Handle][]*fdk.UpdateRegion{}
	}
	o.regions[attribute] = after
}

// stamp notes a message's stamp, and returns its data until the next call.
func (s *Seat) stamp(at fdk.Time, serial uint64) []byte {
	s.last = max(s.last, at)
	return binary.BigEndian.AppendUint64(s.serial[:0], serial)
}

// Update sends an update of some attributes.
func (s *Seat) Update(at fdk.Time, serial uint64, h wire.Handle, attributes []wire.Value) {
	o := s.objects[h]
	if at < o.since { // with no lookahead, an object that is registered now exists only from the next tick
		s.Notify(at, serial)
		return
	}
	data := s.stamp(at, serial)
	o.last, s.values = max(o.last, at), s.values[:0]
	for _, v := range attributes {
		s.values = append(s.values, fdk.Value{Name: nameOf(v.Member), Data: data})
	}
	_, err := o.Update(at, s.values...)
	s.check(err)
}

// Send sends an interaction.
func (s *Seat) Send(at fdk.Time, serial uint64, class wire.Handle, regions []wire.Handle) {
	where := s.updateRegions(regions)
	if slices.ContainsFunc(regions, func(h wire.Handle) bool { return at < s.regions[h].since }) { // as for an object
		s.Notify(at, serial)
		return
	}
	_, err := s.federate.Send(at, nameOf(class), where, fdk.Value{Name: serialParameter, Data: s.stamp(at, serial)})
	s.check(err)
}

// Notify sends a message in its place in time to all who hear notices. The server picks among them.
func (s *Seat) Notify(at fdk.Time, serial uint64) {
	_, err := s.federate.Send(at, noticeClass, nil, fdk.Value{Name: serialParameter, Data: s.stamp(at, serial)})
	s.check(err)
}
