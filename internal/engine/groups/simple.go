package groups

// Unicast returns the scheme with no groups: each receiver gets a direct copy.
func Unicast() Scheme { return unicast{} }

type unicast struct{}

func (unicast) Route(Network, *Message) {}

// Broadcast returns the scheme with one group for the whole federation, which carries everything.
func Broadcast() Scheme { return new(broadcast) }

type broadcast struct{ group Group }

func (s *broadcast) Route(net Network, _ *Message) {
	if s.group == 0 {
		s.group = net.Share(0)
	}
	net.Join(s.group, net.Others())
	net.Publish(s.group)
}

// Source returns the scheme with a group for each publishing federate. It carries all that the
// federate sends, to those in the audience of any of its regions.
func Source() Scheme { return &source{audiences: map[int]int{}} }

type source struct {
	group     Group
	audiences map[int]int // by federate: how many it is in
}

func (s *source) Regroup(net Network, _ int, joined, left Set) {
	for federate := range joined.All() {
		s.audiences[federate]++
	}
	for federate := range left.All() {
		if s.audiences[federate]--; s.audiences[federate] > 0 {
			left = left.Without(federate)
		}
	}
	net.Join(s.open(net), joined)
	net.Leave(s.open(net), left)
}

func (s *source) Route(net Network, _ *Message) { net.Publish(s.open(net)) }

func (s *source) open(net Network) Group {
	if s.group == 0 {
		s.group = net.Open()
	}
	return s.group
}
