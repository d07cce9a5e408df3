// Package multicast runs a publisher's group scheme: it keeps the groups and their members, checks what the
// scheme does, and shares out a limited pool. The default scheme needs none of it, as a distribution
// list's audience is its group.
package multicast

import (
	"github.com/sddm/sddm/internal/engine/groups"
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

// A Host is what a network needs of its gateway.
type Host interface {
	// Federates returns how many the federation has had.
	Federates() int
	// Others returns the other federates that can be sent to now.
	Others() stm.Set
	// Horizon returns a time before which every federate has received all that it will.
	Horizon() stm.Time
	// Cells returns the gateway's one watch on cells.
	Cells() *CellWatch

	// Surplus sends copies of the message being routed that their receivers will drop.
	Surplus(to stm.Set)
	// Invite and Dismiss ask federates to join and to leave a shared group.
	Invite(federates stm.Set, key groups.Key)
	Dismiss(federates stm.Set, key groups.Key)
}

// A Network holds a federate's groups, and sends messages as its scheme directs.
type Network struct {
	*Counts
	Host
	self       int
	supervisor *supervisor
	groups     table[group]
	shared     sharing
	cells      *CellWatch // nil unless the scheme works by cells
	fault      error

	unreached stm.Set // the receivers of the message being routed that no group has reached
}

type group struct {
	members stm.Set
	key     groups.Key
	shared  bool
}

// Config describes one federate's network.
type Config struct {
	Self   int
	Scheme groups.Scheme
	Limit  int // of groups in the whole federation; 0: none
	Counts *Counts
}

// NewNetwork returns a network with no groups.
func NewNetwork(h Host, c Config) *Network {
	n := &Network{Counts: c.Counts, Host: h, self: c.Self, shared: newSharing()}
	n.supervisor = supervise(n, c.Scheme, c.Limit)
	return n
}

// Regroup tells the scheme of a change in a region's audience.
func (n *Network) Regroup(region int, joined, left stm.Set) {
	n.supervisor.regroup(region, joined, left)
}

// Send has the scheme route a message. Its receivers each get one copy whatever the scheme does, which
// is the caller's to send; any more go through Host.Surplus.
func (n *Network) Send(m *Message) {
	n.unreached = m.Receivers
	n.supervisor.route(m)
	n.Sends += int64(n.unreached.Len())
}

// Fault returns why the scheme was set aside, or nil.
func (n *Network) Fault() error { return n.fault }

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
		joined = joined.Intersect(n.Others())
		n.Invite(joined, g.key)
	} else {
		n.Joins += int64(joined.Len())
	}
	g.members = g.members.Union(joined)
}

// Leave implements groups.Network.
func (n *Network) Leave(handle groups.Group, federates stm.Set) {
	g := n.groups.at(handle)
	if left := federates.Intersect(g.members); g.shared {
		n.Dismiss(left.Intersect(n.Others()), g.key)
	} else {
		n.Leaves += int64(left.Len())
	}
	g.members = g.members.Minus(federates)
}

// Members implements groups.Network.
func (n *Network) Members(g groups.Group) stm.Set { return n.groups.at(g).members }

// Publish implements groups.Network.
func (n *Network) Publish(g groups.Group) {
	if to := n.groups.at(g).members.Intersect(n.Others()); !to.Empty() {
		n.Surplus(to.Minus(n.unreached))
		n.unreached = n.unreached.Minus(to)
		n.Sends += int64(to.Len())
		n.Multicasts++
	}
}
