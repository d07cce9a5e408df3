package groups

import (
	"slices"

	"github.com/sddm/sddm/stm"
)

// Timeline returns [Region] with up to k groups along each region's timeline. One is the whole
// audience's. Each of the others serves a stretch of time in which fewer want the region's messages,
// and is free again once every federate has passed that stretch. With k below 2 it is just Region.
func Timeline(k int) Scheme {
	if k < 2 {
		return Region()
	}
	return &timeline{most: k - 1}
}

type timeline struct {
	whole     perRegion
	most      int
	stretches [][]stretch // by region
}

type stretch struct {
	group Group
	last  stm.Time // the stamp of its latest message
}

func (s *timeline) Regroup(net Network, region int, joined, left Set) {
	s.whole.Regroup(net, region, joined, left)
	for _, st := range *slot(&s.stretches, region) {
		net.Leave(st.group, left)
	}
}

func (s *timeline) Route(net Network, m *Message) {
	if m.Receivers.Empty() {
		return
	}
	if g := s.whole.group(m.Region); g != 0 && net.Members(g) == m.Receivers {
		net.Publish(g)
	} else if st := s.stretchFor(net, m); st != nil {
		setMembers(net, st.group, m.Receivers)
		net.Publish(st.group)
		st.last = m.At
	}
}

// stretchFor returns nil if all the region's groups are taken by other receivers.
func (s *timeline) stretchFor(net Network, m *Message) *stretch {
	stretches := slot(&s.stretches, m.Region)
	i := slices.IndexFunc(*stretches, func(st stretch) bool { return net.Members(st.group) == m.Receivers })
	if i < 0 {
		i = slices.IndexFunc(*stretches, func(st stretch) bool { return st.last < net.Horizon() })
	}
	if i < 0 {
		if i = len(*stretches); i == s.most {
			return nil
		}
		*stretches = append(*stretches, stretch{group: net.Open()})
	}
	return &(*stretches)[i]
}
