package multicast

import (
	"github.com/sddm/sddm/internal/engine/groups"
	"github.com/sddm/sddm/stm"
)

// standing is a network in which each federate joins the groups of the cells that it subscribes to.
// Nobody asks it to: publishers know the members from the flips that they get anyway.
// A cell keeps its group for good.
type standing struct {
	*Network
	limit     int                   // of the pool; 0 if there is none
	addresses map[groups.Key]*crowd // with a pool: who holds a cell at each address
}

func newStanding(n *Network, limit int) *standing {
	s := &standing{n, limit, map[groups.Key]*crowd{}}
	if limit > 0 {
		n.cells.follow(everybody, s.followAddresses)
	} else {
		n.cells.follow(n.self, s.followCells)
	}
	return s
}

func (s *standing) followCells(federate int, joined, left keyBlock) {
	if federate == s.self {
		s.keep(joined)
		s.Joins += joined.len()
		s.Leaves += left.len()
	}
}

func (s *standing) followAddresses(federate int, joined, left keyBlock) {
	for cell := range joined.keys() {
		address := addressOf(cell, s.limit)
		c := s.addresses[address]
		if c == nil {
			c = new(crowd)
			s.addresses[address] = c
		}
		if c.add(federate) {
			s.followCells(federate, blockOf(address), keyBlock{})
		}
	}
	for cell := range left.keys() {
		address := addressOf(cell, s.limit)
		c := s.addresses[address]
		if gone := c.remove(federate); gone {
			s.followCells(federate, keyBlock{}, blockOf(address))
		}
		if c.members.Empty() {
			delete(s.addresses, address)
		}
	}
}

func (s *standing) keep(b keyBlock) {
	s.use(b)
	s.PeakGroups = s.Groups
}

func (s *standing) Share(key groups.Key) groups.Group {
	s.keep(blockOf(key))
	return s.Network.Share(key)
}

func (s *standing) Publish(handle groups.Group) {
	g := s.groups.at(handle)
	asked := g.members
	if g.shared {
		g.members = asked.Union(s.unasked(g.key))
	}
	s.Network.Publish(handle)
	g.members = asked
}

func (s *standing) unasked(key groups.Key) stm.Set {
	if s.limit == 0 {
		return s.cells.subscribers(key)
	}
	if c := s.addresses[key]; c != nil {
		return c.members
	}
	return stm.Set{}
}
