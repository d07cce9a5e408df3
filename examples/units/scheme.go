package main

import (
	"strings"

	"github.com/sddm/sddm/fdk/groups"
)

// perUnit is a group scheme with a group for each military unit. A unit's vehicles keep together,
// so whoever sees one is likely to want the rest soon.
type perUnit struct{ units map[string]*unit }

type unit struct {
	group    groups.Group
	watchers map[string]groups.Set // by vehicle: who wanted its latest update
}

func newPerUnit() groups.Scheme { return &perUnit{units: map[string]*unit{}} }

// Route keeps in a unit's group the federates that want any of its vehicles.
func (s *perUnit) Route(net groups.Network, m *groups.Message) {
	name, _, inUnit := strings.Cut(m.Object, "/")
	if !inUnit {
		return // the engine sends direct copies to any receiver that no group has reached
	}
	u := s.units[name]
	if u == nil {
		u = &unit{net.Open(), map[string]groups.Set{}}
		s.units[name] = u
	}
	u.watchers[m.Object] = m.Receivers
	var members groups.Set
	for _, watchers := range u.watchers {
		members = members.Union(watchers)
	}
	net.Leave(u.group, net.Members(u.group).Minus(members))
	net.Join(u.group, members)
	net.Publish(u.group)
}
