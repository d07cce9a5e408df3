// Package groups decides which multicast group carries a message, and who joins it.
//
// A scheme changes what a run costs and never what is delivered: a receiver that its groups miss
// gets a direct copy, and a copy that reaches somebody else is dropped there.
package groups

import "github.com/sddm/sddm/stm"

// A Set is a set of federates, numbered in name order.
type Set = stm.Set

// A Group is a multicast group.
type Group int32

// A Network is a publisher's multicast groups.
type Network interface {
	// Open returns a group with no members.
	Open() Group
	// Close makes all members leave a group, which must not be used again.
	Close(Group)
	Join(Group, Set)
	Leave(Group, Set)
	Members(Group) Set
	// Publish sends the message that is being routed to a group's members.
	Publish(Group)
}

// A Message is an update or interaction on its way out, with one of its update regions.
type Message struct {
	Region    int // a publisher's regions are numbered in the order made; 0 is the whole space
	At        stm.Time
	Receivers Set // the federates on the region's distribution list that want it
}

// A Scheme manages the groups of one publisher, which calls one method at a time.
type Scheme interface {
	// Regroup says how a region's audience has changed: the federates that are on its list at some
	// time that has not been reclaimed.
	Regroup(net Network, region int, joined, left Set)
	// Route publishes a message on any number of groups.
	Route(net Network, m *Message)
}
