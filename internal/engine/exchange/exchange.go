// Package exchange is what a federate and its gateway hand each other in memory: a [Submission] goes
// in, and an [Answer] comes back. These are the words that they use:
//
//   - A listener is all the subscription regions of one federate that want the same things.
//   - A tile is 64 cells of the grid, and a patch some cells of one tile. The grid has several levels, each with
//     wider cells, so that no region covers many tiles.
//   - A flip says that a listener's strength in a patch crosses zero at a time, one way or the other. Two cancel.
//   - A draft is a message that its federate still holds, as a call could yet come before it.
//   - A passel is, as in the thesis, the part of a message that travels with one update region; a face is the
//     same part of an object's state. A source is that region, and a topic the attributes.
//   - A batch is passels of one federate and moment. A parcel gives one listener copies of some of them.
//   - The floor is the earliest stamp that somebody may still need from a log.
package exchange

import (
	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// A Submission is all that a federate has to say since its last one. The gateway keeps the batches,
// states and sources, and none of the slices.
type Submission struct {
	Stance Stance

	Listeners []Listener      // new ones, before their first flips
	Flips     []interest.Flip // those of one listener and tile are together
	Retired   []int           // listeners that cover nothing any more

	Batches  []*Batch
	States   []*State
	Released []Release
}

// Reset empties a submission, and keeps its storage.
func (s *Submission) Reset() {
	clear(s.Listeners)
	clear(s.Batches)
	clear(s.States)
	clear(s.Released)
	s.Listeners, s.Flips, s.Retired = s.Listeners[:0], s.Flips[:0], s.Retired[:0]
	s.Batches, s.States, s.Released = s.Batches[:0], s.States[:0], s.Released[:0]
}

// An Answer is all that has come for a federate since its last one, and how far it may go.
type Answer struct {
	Schema    *schema.Schema
	Parcels   []Parcel
	Sightings []Sighting

	// The federate now has every copy that lies before Bound and is stamped before Unanswered.
	Bound      lbts.Moment
	Unanswered stm.Time // the earliest stamp at which a publisher may yet answer one of its flips
	// Ready says that the federate has work to do. If not, its gateway will wake it when it has.
	Ready bool

	Spare []*Batch // its own, which nobody reads any more
	Freed []int    // the numbers of its released sources, which nobody uses any more
}

// A Listener stands for those subscription regions of one federate that want the same things.
type Listener struct {
	Number int // from 1, and never used again by its federate
	Interest
}

// An Interest is what a listener wants of a class and its subclasses.
type Interest struct {
	Class      int
	Attributes stm.Set
	Filter     Filter
}

// A Filter takes only some messages. The zero Filter takes all.
type Filter struct {
	Every int64  // if above 1, only an attribute's updates whose ordinals it divides
	Where string // if not empty, only messages for which this expression is true
}

// Skips reports whether the update of an attribute with that ordinal is left out.
func (f *Filter) Skips(ordinal uint64) bool { return f.Every > 1 && ordinal%uint64(f.Every) != 0 }

// A Release says that nothing is published in a source from a time on.
type Release struct {
	At     stm.Time
	Source *Source
}
