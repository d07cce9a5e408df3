// Package groups decides which multicast group carries a message, and who joins it.
//
// A scheme changes what a run costs and never what is delivered: a receiver that its groups miss
// gets a direct copy, and a copy that reaches somebody else is dropped there. A scheme that panics
// or misuses its [Network] is set aside. Its federate goes on with direct copies, and reports the
// fault when it is closed.
//
// Give fdk.WithGroups one of the schemes here, or write your own: it takes one method.
package groups

import "github.com/sddm/sddm/internal/engine/groups"

type (
	// A Set is a set of federates. The declared ones are numbered in name order, and those admitted to
	// an open federation follow in the order of their coming.
	Set = groups.Set

	// A Group is an open multicast group. Zero is no group.
	Group = groups.Group

	// A Key names a group that belongs to the whole federation. Each cell of the grid has one.
	Key = groups.Key

	// A Scheme manages the groups of one publisher. Its one method, Route(Network, *Message), publishes
	// a message on any number of groups. The engine calls one method at a time, and the federates of
	// its process wait meanwhile, so a scheme must not block or call a federate.
	Scheme = groups.Scheme

	// A Regrouper is a Scheme that follows each update region's audience: the federates that are on
	// the region's distribution list at some time that has not been reclaimed. It has the method
	// Regroup(net Network, region int, joined, left Set).
	Regrouper = groups.Regrouper

	// A GridScheme is a Scheme that works by cells, and alone is given a message's Cells and the
	// network's Subscribers. Its method Standing() bool reports whether a federate joins, unasked, the
	// shared group of every cell that it subscribes to.
	GridScheme = groups.GridScheme

	// A Message is an update or interaction on its way out, with one of its update regions. Its fields
	// are Region, At, Receivers, Class, Object and Cells; docs/groups.md describes them.
	Message = groups.Message

	// A Network is a publisher's view of the groups, to be used only within a call of its scheme. Its
	// methods are Open, Share, Close, Join, Leave, Members, Publish, Others, Subscribers and Horizon;
	// docs/groups.md describes them.
	Network = groups.Network
)

// Region returns the default scheme: a group for each update region, joined by its audience.
func Region() Scheme { return groups.Region() }

// Unicast returns the scheme with no groups: each receiver gets a direct copy.
func Unicast() Scheme { return groups.Unicast() }

// Broadcast returns the scheme with one group for the whole federation, which carries everything.
func Broadcast() Scheme { return groups.Broadcast() }

// Source returns the scheme with a group for each publishing federate. It carries all that the
// federate sends, to those in the audience of any of its regions.
func Source() Scheme { return groups.Source() }

// FixedGrid returns the scheme with a group for each cell that is published or subscribed to.
// Subscribers join their cells' groups unasked, and a message goes on that of each cell it lies in.
func FixedGrid() Scheme { return groups.FixedGrid() }

// DynamicGrid returns the scheme in which a cell has a group only while a publisher and another
// federate's subscription meet there. The publisher asks the subscribers to join and to leave.
func DynamicGrid() Scheme { return groups.DynamicGrid() }

// Destination returns the scheme with a group for each set of receivers. A publisher caches that
// many sets, at least one. Messages for other sets go on its catch-all group, which everybody joins.
func Destination(cache int) Scheme { return groups.Destination(cache) }

// Timeline returns [Region] with up to k groups along each region's timeline. One is the whole
// audience's. Each of the others serves a stretch of time in which fewer want the region's messages,
// and is free again once every federate has passed that stretch. With k below 2 it is just Region.
func Timeline(k int) Scheme { return groups.Timeline(k) }
