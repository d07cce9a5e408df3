package groups

import "slices"

// FixedGrid returns the scheme with a group for each cell that is published or subscribed to.
// Subscribers join their cells' groups unasked, and a message goes on that of each cell it lies in.
func FixedGrid() Scheme { return fixedGrid{} }

type fixedGrid struct{}

func (fixedGrid) Standing() bool { return true }

func (fixedGrid) Route(net Network, m *Message) {
	for _, cell := range m.Cells {
		g := net.Share(cell)
		net.Publish(g)
		net.Close(g)
	}
}

// DynamicGrid returns the scheme in which a cell has a group only while a publisher and another
// federate's subscription meet there. The publisher asks the subscribers to join and to leave.
func DynamicGrid() Scheme { return &dynamicGrid{meetings: map[Key]meeting{}} }

type dynamicGrid struct {
	meetings map[Key]meeting
	regions  []presence
	spare    []Key
}

// A meeting lasts while some region's presence lists its cell.
type meeting struct {
	group   Group
	regions int
}

// A presence is where a region met subscribers with its latest message.
type presence struct {
	cells    []Key
	audience Set
}

func (*dynamicGrid) Standing() bool { return false }

func (s *dynamicGrid) Route(net Network, m *Message) {
	met := s.spare[:0]
	for _, cell := range m.Cells {
		if subscribers := net.Subscribers(cell); !subscribers.Empty() {
			g := s.enter(net, cell)
			setMembers(net, g, subscribers)
			net.Publish(g)
			met = append(met, cell)
		}
	}
	p := slot(&s.regions, m.Region)
	for _, cell := range p.cells { // only now, so that a meeting that goes on is never broken
		s.exit(net, cell)
	}
	p.cells, s.spare = met, p.cells
}

// Regroup ends the meetings of a region that has fallen silent.
func (s *dynamicGrid) Regroup(net Network, region int, joined, left Set) {
	p := slot(&s.regions, region)
	if p.audience = p.audience.Union(joined).Minus(left); left.Empty() {
		return
	}
	p.cells = slices.DeleteFunc(p.cells, func(cell Key) bool {
		g, subscribers := s.meetings[cell].group, net.Subscribers(cell)
		net.Leave(g, net.Members(g).Minus(subscribers))
		over := !subscribers.Meets(p.audience)
		if over {
			s.exit(net, cell)
		}
		return over
	})
}

func (s *dynamicGrid) enter(net Network, cell Key) Group {
	m := s.meetings[cell]
	if m.regions++; m.regions == 1 {
		m.group = net.Share(cell)
	}
	s.meetings[cell] = m
	return m.group
}

func (s *dynamicGrid) exit(net Network, cell Key) {
	m := s.meetings[cell]
	if m.regions--; m.regions > 0 {
		s.meetings[cell] = m
		return
	}
	net.Close(m.group)
	delete(s.meetings, cell)
}
