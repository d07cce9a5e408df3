package multicast

import (
	"github.com/sddm/sddm/fdk/groups"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/stm"
)

// Counts says what a federate's groups have done.
type Counts struct {
	Sends      int64 // copies of messages, through groups or direct
	Multicasts int64 // messages published on a group
	Groups     int64 // distinct groups
	PeakGroups int64 // the most that were open at once
	Joins      int64 // of its own groups by others, and of shared groups by itself
	Leaves     int64
}

// A Network holds a federate's groups, and sends messages as its scheme directs. It trusts the
// scheme, until [Network.Supervise] puts checks between the two.
type Network struct {
	Counts
	scheme groups.Scheme
	out    *Outbox
	groups table[group]

	// The message that is being routed.
	passel             []byte
	listening, reached stm.Set

	others  func() stm.Set
	horizon stm.Time
	shared  sharing
	cells   *cellWatch // nil unless the scheme works by cells
	fault   error
}

type group struct {
	members stm.Set
	key     groups.Key
	shared  bool
}

// NewNetwork returns a network with no groups.
func NewNetwork(scheme groups.Scheme, out *Outbox) *Network {
	return &Network{scheme: scheme, out: out, shared: newSharing()}
}

// Regroup tells the scheme of a change in a region's audience.
func (n *Network) Regroup(region int, joined, left stm.Set) {
	if scheme, follows := n.scheme.(groups.Regrouper); follows {
		scheme.Regroup(n, region, joined, left)
	}
}

// Send gets a passel to the message's receivers, and perhaps to other federates that are listening.
// It returns all that got a copy. No federate may have been granted the passel's time.
func (n *Network) Send(m *groups.Message, passel []byte, listening stm.Set) stm.Set {
	receivers := m.Receivers
	n.passel, n.listening, n.reached = passel, listening, stm.Set{}
	n.scheme.Route(n, m)
	n.copyTo(receivers.Minus(n.reached))
	n.passel, n.listening = nil, stm.Set{}
	return n.reached
}

func (n *Network) copyTo(to stm.Set) {
	if !to.Empty() {
		n.out.Add(to, wire.KindPassel, n.passel)
		n.reached = n.reached.Union(to)
		n.Sends += int64(to.Len())
	}
}

// Reclaim takes in a new horizon, which must not fall.
func (n *Network) Reclaim(horizon stm.Time) {
	if n.horizon = horizon; n.cells != nil {
		n.cells.reclaim(horizon)
	}
}

// Open implements groups.Network.
func (n *Network) Open() groups.Group {
	n.Groups++
	return n.add(group{})
}

func (n *Network) add(g group) groups.Group {
	handle := n.groups.add(g)
	n.PeakGroups = max(n.PeakGroups, min(int64(n.groups.len()), n.Groups))
	return handle
}

// Close implements groups.Network.
func (n *Network) Close(g groups.Group) {
	n.Leave(g, n.Members(g))
	if closed := n.groups.remove(g); closed.shared {
		delete(n.shared.open, closed.key)
	}
}

// Join implements groups.Network.
func (n *Network) Join(handle groups.Group, federates stm.Set) {
	g := n.groups.at(handle)
	joined := federates.Minus(g.members)
	if g.shared {
		joined = n.ask(joined, g.key, true)
	} else {
		n.Joins += int64(joined.Len())
	}
	g.members = g.members.Union(joined)
}

// Leave implements groups.Network.
func (n *Network) Leave(handle groups.Group, federates stm.Set) {
	g := n.groups.at(handle)
	if left := federates.Intersect(g.members); g.shared {
		n.ask(left, g.key, false)
	} else {
		n.Leaves += int64(left.Len())
	}
	g.members = g.members.Minus(federates)
}

// Members implements groups.Network.
func (n *Network) Members(g groups.Group) stm.Set { return n.groups.at(g).members }

// Publish implements groups.Network.
func (n *Network) Publish(g groups.Group) {
	if to := n.groups.at(g).members.Intersect(n.listening); !to.Empty() {
		n.copyTo(to)
		n.Multicasts++
	}
}

// Others implements groups.Network.
func (n *Network) Others() stm.Set { return n.others() }

// Horizon implements groups.Network.
func (n *Network) Horizon() stm.Time { return n.horizon }
