// Package groups is the multicast group schemes, and what they see of the engine. Models use it through
// fdk/groups.
package groups

import "github.com/sddm/sddm/stm"

// A Set is a set of federates, by id.
type Set = stm.Set

// A Group is an open multicast group. Zero is no group.
type Group int32

// A Key names a group that belongs to the whole federation. Each cell of the grid has one.
type Key uint64

// A Scheme manages the groups of one publisher, which calls one method at a time.
// It may also be a [Regrouper] or a [GridScheme].
type Scheme interface {
	// Route publishes a message on any number of groups. The message is valid during the call.
	Route(net Network, m *Message)
}

// A Regrouper is a scheme that follows each update region's audience: the federates that are on the
// region's distribution list at some time that has not been reclaimed.
type Regrouper interface {
	Scheme
	Regroup(net Network, region int, joined, left Set)
}

// A GridScheme works by cells. Following them has a cost, so no other scheme is given
// [Message.Cells] and [Network.Subscribers].
type GridScheme interface {
	Scheme
	// Standing reports whether a federate joins, unasked, the shared group of every cell that it
	// subscribes to.
	Standing() bool
}

// A Message is an update or interaction on its way out, with one of its update regions.
type Message struct {
	Region    int // a publisher's regions are numbered from 1, and a released one's number is used again; 0 is the whole space
	At        stm.Time
	Receivers Set // the federates on the region's distribution list that want it

	Class  string
	Object string // empty for an interaction
	// Cells are those that the region lies in, coarser ones for a large region. There are none if a
	// copy for each would add up to more than a mebibyte.
	Cells []Key
}

// A Network is a publisher's view of the groups, to be used only within a call of its scheme.
// The engine implements it, and later versions may add methods.
type Network interface {
	// Open returns a group of the publisher's own, with no members.
	Open() Group
	// Share opens the federation's group with that key, or returns it if it is open. Its members are
	// asked to join by message, and stay for as long as any publisher wants them.
	Share(Key) Group
	// Close makes all members leave a group, which must not be used again.
	Close(Group)

	Join(Group, Set)
	Leave(Group, Set)
	// Members returns the federates that this scheme has put in a group.
	Members(Group) Set
	// Publish sends the message that is being routed to a group.
	Publish(Group)

	// Others returns the other federates that can be sent to now.
	Others() Set
	// Subscribers returns those of the others that subscribe to a cell at some time from Horizon on.
	Subscribers(cell Key) Set
	// Horizon returns a time before which every federate has received all that it will.
	Horizon() stm.Time
}

// setMembers makes a group's members just these.
func setMembers(net Network, g Group, members Set) {
	if old := net.Members(g); old != members {
		net.Leave(g, old.Minus(members))
		net.Join(g, members.Minus(old))
	}
}

// slot returns the element for a region, growing the slice to hold it.
func slot[T any](byRegion *[]T, region int) *T {
	if missing := region + 1 - len(*byRegion); missing > 0 {
		*byRegion = append(*byRegion, make([]T, missing)...)
	}
	return &(*byRegion)[region]
}
