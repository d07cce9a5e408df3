package groups

import "github.com/hashicorp/golang-lru/v2/simplelru"

const (
	// A cached set gives way only once it has sat out this many messages for each place in the cache.
	// Otherwise a crowd of sets would evict each other in turn, with joins for every message.
	idlePerPlace = 16
)

// Destination returns the scheme with a group for each set of receivers. A publisher caches that
// many sets, at least one. Messages for other sets go on its catch-all group, which everybody joins.
func Destination(cache int) Scheme {
	s := &destination{places: max(cache, 1)}
	s.cache, _ = simplelru.NewLRU[Set, *cached](s.places, nil) // it refuses only a size below 1
	return s
}

type destination struct {
	places   int
	cache    *simplelru.LRU[Set, *cached]
	catchAll Group
	messages int64
}

type cached struct {
	group   Group
	lastUse int64 // in messages
}

func (s *destination) Route(net Network, m *Message) {
	if m.Receivers.Empty() {
		return
	}
	s.messages++
	if c, hit := s.cache.Get(m.Receivers); hit {
		c.lastUse = s.messages
		net.Publish(c.group)
	} else if s.makeRoom(net) {
		g := net.Open()
		s.cache.Add(m.Receivers, &cached{g, s.messages})
		net.Join(g, m.Receivers)
		net.Publish(g)
	} else {
		if s.catchAll == 0 {
			s.catchAll = net.Open()
		}
		net.Join(s.catchAll, net.Others())
		net.Publish(s.catchAll)
	}
}

// makeRoom reports whether the cache can take another set.
func (s *destination) makeRoom(net Network) bool {
	if s.cache.Len() < s.places {
		return true
	}
	_, oldest, _ := s.cache.GetOldest()
	if s.messages-oldest.lastUse <= idlePerPlace*int64(s.places) {
		return false
	}
	s.cache.RemoveOldest()
	net.Close(oldest.group)
	return true
}
