package lbts

import (
	"iter"

	"github.com/sddm/sddm/stm"
)

// A Standing is how far a federate holds the others back. That of several federates has the least of
// each field.
type Standing struct {
	Forecast  Moment   // it will originate nothing before this, unless an event wakes it
	Lookahead stm.Time // if an event can wake it, and otherwise stm.Forever
	Request   stm.Time // the latest time that it has asked for, or -1

	// Floor is the earliest stamp at which it may still need something from a log. That of an observer
	// is apart, as nobody waits for it.
	Floor, ObserverFloor stm.Time

	// These two concern only its own gateway.
	Alarm  Moment   // it has work to do once the bound is past this
	Unread stm.Time // the earliest stamp of a copy that it has yet to read
}

// Unbounded is the standing of a federate that holds nobody back.
var Unbounded = Standing{
	Forecast: Never, Lookahead: stm.Forever, Request: stm.Forever,
	Floor: stm.Forever, ObserverFloor: stm.Forever, Alarm: Never, Unread: stm.Forever,
}

// Include makes s the standing of its own federates and those of t together.
func (s *Standing) Include(t *Standing) {
	s.Forecast, s.Alarm = Earlier(s.Forecast, t.Forecast), Earlier(s.Alarm, t.Alarm)
	s.Lookahead, s.Request, s.Unread = min(s.Lookahead, t.Lookahead), min(s.Request, t.Request), min(s.Unread, t.Unread)
	s.Floor, s.ObserverFloor = min(s.Floor, t.Floor), min(s.ObserverFloor, t.ObserverFloor)
}

// A Tournament keeps the least of some numbered standings, all Unbounded to begin with.
type Tournament struct {
	// A binary tree: node i has the least of nodes 2i and 2i+1, and the upper half are the leaves.
	nodes []Standing
}

// Set changes one standing.
func (t *Tournament) Set(number int, s Standing) {
	for number >= len(t.nodes)/2 {
		t.grow()
	}
	for i := len(t.nodes)/2 + number; i > 0 && t.nodes[i] != s; i /= 2 {
		t.nodes[i] = s
		if i > 1 {
			s.Include(&t.nodes[i^1])
		}
	}
}

func (t *Tournament) grow() {
	leaves := t.nodes[len(t.nodes)/2:]
	t.nodes = make([]Standing, max(2, 4*len(leaves)))
	for i := range t.nodes {
		t.nodes[i] = Unbounded
	}
	for number, s := range leaves {
		t.Set(number, s)
	}
}

// Of returns a standing that has been set.
func (t *Tournament) Of(number int) Standing { return t.nodes[len(t.nodes)/2+number] }

// Least returns the standing of all together.
func (t *Tournament) Least() Standing {
	if len(t.nodes) == 0 {
		return Unbounded
	}
	return t.nodes[1]
}

// LeastBut returns the standing of all but one, which must have been set.
func (t *Tournament) LeastBut(number int) Standing {
	s := Unbounded
	for i := len(t.nodes)/2 + number; i > 1; i /= 2 {
		s.Include(&t.nodes[i^1])
	}
	return s
}

// Find returns the first number with a standing that is behind, or -1. behind must hold for the least of
// several standings just if it holds for one of them.
func (t *Tournament) Find(behind func(*Standing) bool) int {
	if len(t.nodes) == 0 || !behind(&t.nodes[1]) {
		return -1
	}
	i := 1
	for i < len(t.nodes)/2 {
		i *= 2
		if !behind(&t.nodes[i]) {
			i++
		}
	}
	return i - len(t.nodes)/2
}

// All yields every number with its standing.
func (t *Tournament) All() iter.Seq2[int, Standing] {
	return func(yield func(int, Standing) bool) {
		for number, s := range t.nodes[len(t.nodes)/2:] {
			if !yield(number, s) {
				return
			}
		}
	}
}
