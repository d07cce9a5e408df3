package rti

import (
	"bytes"
	"slices"

	"github.com/sddm/sddm/hla/internal/wire"
)

// The reasons why a point is not registered.
const (
	labelNotUnique  = 0
	memberNotJoined = 1
)

// A syncPoint is a synchronization point that some joined federate has yet to achieve.
type syncPoint struct {
	label   string
	tag     []byte
	forAll  bool // those who join later are in its set too
	members []*federate
	awaited []*federate
	failed  []wire.Handle
}

func (x *federation) point(label string) *syncPoint {
	if i := slices.IndexFunc(x.points, func(p *syncPoint) bool { return p.label == label }); i >= 0 {
		return x.points[i]
	}
	return nil
}

func (f *federate) registerPoint(c *call) error {
	members := f.federates
	if len(c.Set) > 0 {
		members = nil
	}
	for _, h := range c.Set {
		member, err := f.federateWith(h)
		if err != nil {
			return err
		}
		members = append(members, member)
	}
	switch {
	case f.point(c.Name) != nil:
		f.tell(wire.SynchronizationPointRegistrationFailed, &wire.Args{Name: c.Name, Number: labelNotUnique})
	case slices.Contains(members, nil):
		f.tell(wire.SynchronizationPointRegistrationFailed, &wire.Args{Name: c.Name, Number: memberNotJoined})
	default:
		p := &syncPoint{label: c.Name, tag: bytes.Clone(c.Tag), forAll: len(c.Set) == 0}
		f.points = append(f.points, p)
		f.tell(wire.SynchronizationPointRegistrationSucceeded, &wire.Args{Name: c.Name})
		for _, member := range members {
			p.announce(member)
		}
	}
	return nil
}

func (p *syncPoint) announce(f *federate) {
	p.members, p.awaited = append(p.members, f), append(p.awaited, f)
	f.tell(wire.AnnounceSynchronizationPoint, &wire.Args{Name: p.label, Tag: p.tag})
}

func (f *federate) achievePoint(c *call) error {
	p := f.point(c.Name)
	if p == nil || !slices.Contains(p.awaited, f) {
		return wire.SynchronizationPointLabelNotAnnounced.Because("no point %q awaits this federate", c.Name)
	}
	if !c.Flag {
		p.failed = append(p.failed, f.handle)
	}
	p.stopAwaiting(f)
	return nil
}

func (p *syncPoint) excuse(f *federate) {
	p.members = without(p.members, f)
	p.stopAwaiting(f)
}

func (p *syncPoint) stopAwaiting(f *federate) {
	p.awaited = without(p.awaited, f)
	if len(p.awaited) > 0 {
		return
	}
	f.points = without(f.points, p)
	for _, member := range p.members {
		member.tell(wire.FederationSynchronized, &wire.Args{Name: p.label, Set: p.failed})
	}
}

// without removes an item, in place.
func without[T comparable](list []T, item T) []T {
	return slices.DeleteFunc(list, func(other T) bool { return other == item })
}
