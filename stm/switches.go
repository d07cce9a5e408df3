package stm

import "slices"

// Switches is a Set over time whose members are turned on and off independently: at any time each
// follows the latest change that named it, and of two changes at one time the one made later.
type Switches struct {
	base    Set
	changes []switching // by time, then in the order made
}

type switching struct {
	at      Time
	members Set
	on      bool
}

func (c *switching) applyTo(s Set) Set {
	if c.on {
		return s.Union(c.members)
	}
	return s.Minus(c.members)
}

// Turn switches members on or off from t until their next change.
func (s *Switches) Turn(t Time, members Set, on bool) {
	i := len(s.changes)
	for i > 0 && s.changes[i-1].at > t {
		i--
	}
	s.changes = slices.Insert(s.changes, i, switching{t, members, on})
}

// At returns the members that are on at t, and the time of the next change or Forever.
func (s *Switches) At(t Time) (on Set, until Time) {
	on = s.base
	for i := range s.changes {
		if s.changes[i].at > t {
			return on, s.changes[i].at
		}
		on = s.changes[i].applyTo(on)
	}
	return on, Forever
}

// Reclaim forgets the changes before floor.
func (s *Switches) Reclaim(floor Time) {
	for len(s.changes) > 0 && s.changes[0].at < floor {
		s.base = s.changes[0].applyTo(s.base)
		s.changes = s.changes[1:]
		if len(s.changes) == 0 {
			s.changes = nil
		}
	}
}
