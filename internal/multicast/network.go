package multicast

import (
	"github.com/sddm/sddm/fdk/groups"
	"github.com/sddm/sddm/internal/wire"
	"github.com/sddm/sddm/stm"
)

// Counts says what a publisher's groups have done.
type Counts struct {
	Sends      int64 // copies of messages, through groups or direct
	Multicasts int64 // messages published on a group
	Groups     int64 // distinct groups
	PeakGroups int64 // the most that were open at once
	Joins      int64
	Leaves     int64
}

// A Network holds a publisher's groups, and sends messages as its scheme directs.
type Network struct {
	Counts
	scheme  groups.Scheme
	out     *Outbox
	members []stm.Set // by group
	closed  []groups.Group

	// The message that is being routed.
	passel             []byte
	listening, reached stm.Set
}

// NewNetwork returns a network with no groups.
func NewNetwork(scheme groups.Scheme, out *Outbox) *Network {
	return &Network{scheme: scheme, out: out}
}

// Regroup tells the scheme of a change in a region's audience.
func (n *Network) Regroup(region int, joined, left stm.Set) {
	n.scheme.Regroup(n, region, joined, left)
}

// Send gets a passel to the message's receivers, and perhaps to other federates that are listening.
// It returns all that got a copy.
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

// Open implements groups.Network.
func (n *Network) Open() (g groups.Group) {
	if last := len(n.closed) - 1; last >= 0 {
		g, n.closed = n.closed[last], n.closed[:last]
	} else {
		g, n.members = groups.Group(len(n.members)), append(n.members, stm.Set{})
	}
	n.Groups++
	n.PeakGroups = int64(len(n.members))
	return g
}

// Close implements groups.Network.
func (n *Network) Close(g groups.Group) {
	n.Leave(g, n.members[g])
	n.closed = append(n.closed, g)
}

// Join implements groups.Network.
func (n *Network) Join(g groups.Group, federates stm.Set) {
	n.Joins += int64(federates.Minus(n.members[g]).Len())
	n.members[g] = n.members[g].Union(federates)
}

// Leave implements groups.Network.
func (n *Network) Leave(g groups.Group, federates stm.Set) {
	n.Leaves += int64(federates.Intersect(n.members[g]).Len())
	n.members[g] = n.members[g].Minus(federates)
}

// Members implements groups.Network.
func (n *Network) Members(g groups.Group) stm.Set { return n.members[g] }

// Publish implements groups.Network.
func (n *Network) Publish(g groups.Group) {
	if to := n.members[g].Intersect(n.listening); !to.Empty() {
		n.copyTo(to)
		n.Multicasts++
	}
}
