package groups

// Region returns the default scheme: a group for each update region, joined by its audience.
func Region() Scheme { return new(perRegion) }

type perRegion struct{ groups []optionalGroup }

type optionalGroup struct {
	Group
	open bool
}

func (s *perRegion) Regroup(net Network, region int, joined, left Set) {
	for region >= len(s.groups) {
		s.groups = append(s.groups, optionalGroup{})
	}
	g := &s.groups[region]
	if !g.open {
		*g = optionalGroup{net.Open(), true}
	}
	net.Join(g.Group, joined)
	net.Leave(g.Group, left)
}

// Route leaves a message to direct copies while the group has members that are on the list only at
// other times. With a long lookahead they would get more copies to drop than to keep.
func (s *perRegion) Route(net Network, m *Message) {
	if m.Region < len(s.groups) {
		if g := s.groups[m.Region]; g.open && net.Members(g.Group) == m.Receivers {
			net.Publish(g.Group)
		}
	}
}
