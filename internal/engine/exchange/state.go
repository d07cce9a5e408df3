package exchange

import (
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/stm"
)

// A State is what scope events need to know of an object, from a time until its next state. It never
// changes. With no faces, nothing of the object can be in scope.
type State struct {
	Object   uint64 // its place among its federate's registrations
	Since    stm.Time
	Name     string
	Class    *schema.Class
	Faces    []Face
	Retained []Retained // by member
}

// A Face is some attributes of an object, and a region that they are published in.
type Face struct {
	Attributes stm.Set
	Area       Area
}

// Retained is the last value of a retained attribute.
type Retained struct {
	Member int
	At     stm.Time
	Data   []byte
}

// A Sighting tells a federate that asks for scope events of an object's state, or only that a state
// which it has been told of ends.
type Sighting struct {
	From   int
	Object uint64
	State  *State   // nil if it only tells of the end
	Until  stm.Time // stm.Forever if the end is not yet known
}

// First returns the earliest time at which the sighting may change a scope.
func (s *Sighting) First() stm.Time {
	if s.State == nil {
		return s.Until
	}
	return s.State.Since
}
