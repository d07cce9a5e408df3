// Package router is the publishers' side of the thesis, for all the federates of one gateway: it keeps every
// listener's coverage, the distribution lists and the log.
//
// A passel is routed when it is final: its region's list takes the Adds and Deletes that cumulative
// strength calls for at its stamp, those on the list get a copy, and it is logged by tile (route.go). A flip
// that comes late has the log of its tile reviewed, which resends and retracts the difference (review.go).
//
// Federates of one process share one router, so a flip is taken in once however many of them publish.
package router

import (
	"github.com/sddm/sddm/distlist"
	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/groups"
	"github.com/sddm/sddm/internal/engine/multicast"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/stm"
)

// An Outlet carries out what a router decides. It must not call the router, and keeps no slice that it is
// given but the picks of parcels.
type Outlet interface {
	// Deliver sends parcels of one batch.
	Deliver([]exchange.Delivery)
	// Sight tells federates of an object's state.
	Sight(to []int, s exchange.Sighting)
	// Defer tells a listener's federate of patches whose review has stopped, and from when it must go on.
	Defer(listener Address, rest []interest.Flip)
	// Invite and Dismiss ask a federate to join and to leave a shared group.
	Invite(federate int, key groups.Key)
	Dismiss(federate int, key groups.Key)
}

// A Router is not safe for concurrent use. Nothing may be published before its floor. Flips may lie there, and
// count from the floor on: a peer's first coverage starts at time 0, and an observer that is so late is dropped.
type Router struct {
	schema *schema.Schema
	out    Outlet
	floor  stm.Time

	listeners listenerTable
	filters   filters
	spaces    []*interest.Tiles[tile] // by the number of a root class, as only its hierarchy can meet there
	used      []*interest.Tiles[tile] // those that are not nil
	levels    interest.Levels         // on which some listener has had a region
	cells     *multicast.CellWatch    // nil unless some scheme works by cells
	listening stm.Set                 // the federates that have joined and not resigned

	log           log
	states        []*loggedState     // those that may not have ended before the floor, and some that have
	statesAtSweep int                // how many were left when those were last taken out
	expiring      stm.Agenda[expiry] // lists, by the stamp that they await
	closing       stm.Agenda[expiry] // released sources, by the stamp of their release

	// Copies counts first copies, and LateCopies resends and retractions, of all publishers.
	Copies, LateCopies int64

	scratch struct {
		patches, amending []interest.Patch
		located           []interest.Patch
		spots             []spot
		read              int // a sum that is of no use, but has memory read ahead
		found             []int
		listed            distlist.RollBuilder
		picked            []*listener // those with picks of the batch being routed
		surplus           []exchange.Delivery
		deliveries        []exchange.Delivery
		dirty, rest       []interest.Flip
		watchers          []int
		picks             []int32
	}
}

// A tile is all that is known of 64 cells for one hierarchy of classes.
type tile struct {
	covers interest.Covers
	log    distlist.Log[logged]
	states []placedState
}

// New returns a router with no listeners. With a nil compiler it cannot run where expressions.
func New(s *schema.Schema, out Outlet, compile Compiler) *Router {
	return &Router{schema: s, out: out, listeners: newListenerTable(), filters: filters{compile: compile}, log: log{latest: -1}}
}

// Learn takes in a schema that has admitted more federates.
func (r *Router) Learn(s *schema.Schema) {
	r.schema = s
	r.completeStates()
}

// space returns the tiles of a class's hierarchy, which it makes if need be.
func (r *Router) space(class *schema.Class) *interest.Tiles[tile] {
	root := class.Root()
	for root >= len(r.spaces) {
		r.spaces = append(r.spaces, nil)
	}
	if r.spaces[root] == nil {
		r.spaces[root] = new(interest.Tiles[tile])
		r.used = append(r.used, r.spaces[root])
	}
	return r.spaces[root]
}

// patchesOf returns the cells in which something published in an area meets listeners on some levels.
func (r *Router) patchesOf(buffer []interest.Patch, a exchange.Area, levels interest.Levels) []interest.Patch {
	return r.schema.Grid.Sight(buffer, a.In(r.schema.Grid.Dimensions()), levels)
}

// Floor returns the time before which nothing is kept.
func (r *Router) Floor() stm.Time { return r.floor }

// Reclaim forgets the past before floor, and lets listeners leave the groups that they no longer need.
func (r *Router) Reclaim(floor stm.Time) {
	if floor <= r.floor {
		return
	}
	r.floor = floor
	r.log.trim(floor)
	r.expireLists()
	if r.cells != nil {
		r.cells.Reclaim(floor)
	}
}

// tidy drops, now and then, what a space no longer needs.
func (r *Router) tidy(space *interest.Tiles[tile]) { space.Tidy(r.reclaimTile) }

// reclaimTile reclaims what it can of a tile, and reports whether anything is left.
func (r *Router) reclaimTile(t *tile) bool {
	t.dropEndedStates(r.floor)
	covered := t.covers.Reclaim(r.floor, r.listeners.isRetired)
	return covered || !t.log.Empty() || len(t.states) > 0
}
