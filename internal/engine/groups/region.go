package groups

// Region returns the default scheme: a group for each update region, joined by its audience.
func Region() Scheme { return new(perRegion) }

type perRegion struct{ groups []Group }

func (s *perRegion) Regroup(net Network, region int, joined, left Set) {
	g := slot(&s.groups, region)
	if *g == 0 {
		*g = net.Open()
	}
	net.Join(*g, joined)
	net.Leave(*g, left)
}

// Route leaves a message to direct copies while the group has members that are on the list only at
// other times. With a long lookahead they would get more copies to drop than to keep.
func (s *perRegion) Route(net Network, m *Message) {
	if g := s.group(m.Region); g != 0 && net.Members(g) == m.Receivers {
		net.Publish(g)
	}
}

func (s *perRegion) group(region int) Group {
	if region < len(s.groups) {
		return s.groups[region]
	}
	return 0
}
