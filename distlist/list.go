// Package distlist keeps a distribution list over logical time for each update region, and a log of
// the updates sent to those lists.
//
// A region's [List] takes its Adds and Deletes at the stamp of each update. When coverage changes at a
// time for which updates have already gone out, the [Log] finds them, and the net difference is made
// good: a resend for a late Add, a retraction for a late Delete.
package distlist

import (
	"github.com/sddm/sddm/internal/base/invariant"
	"github.com/sddm/sddm/stm"
)

// A List is the distribution list of one update region, and the audience of its multicast group.
//
// The audience holds every listener that is on the list at a stamp which has not been reclaimed, so a
// Delete becomes a leave only once the floor has passed it. The zero List is empty.
type List struct {
	stamp    stm.Time // of the region's latest update
	current  Roll     // who is on the list then
	audience Roll
	leaving  Roll // those of the audience that have been off the list since the awaited stamp
}

// Current returns who is on the list at the stamp of the latest update.
func (l *List) Current() Roll { return l.current }

// Audience returns the members of the region's group.
func (l *List) Audience() Roll { return l.audience }

// Advance moves the list on to the stamp of an update, where it holds just those listeners. It returns
// the ones that join the audience.
func (l *List) Advance(at stm.Time, listeners Roll) (joined Roll) {
	l.stamp = at
	if listeners == l.current {
		return Roll{}
	}
	l.current = listeners
	return l.admit(listeners)
}

// Add puts a listener on the list at the stamp of an update that has gone out. It returns the listener
// if it joins the audience.
func (l *List) Add(at stm.Time, listener int) (joined Roll) {
	if at == l.stamp {
		l.current = l.current.With(listener)
	}
	return l.admit(Roll{}.With(listener))
}

// Delete takes a listener off the list at the stamp of an update that has gone out.
func (l *List) Delete(at stm.Time, listener int) {
	if at == l.stamp {
		l.current = l.current.Without(listener)
	}
}

func (l *List) admit(listeners Roll) (joined Roll) {
	joined = listeners.Minus(l.audience)
	l.audience, l.leaving = l.audience.Union(joined), l.leaving.Minus(listeners)
	return joined
}

// Lingering reports whether some of the audience are no longer on the list.
func (l *List) Lingering() bool { return l.audience != l.current }

// Await marks the lingering listeners as leaving, and returns the stamp that the floor must pass before
// the caller calls Expire.
func (l *List) Await() stm.Time {
	l.leaving = l.audience.Minus(l.current)
	return l.stamp
}

// Expire returns those who leave the audience: the ones that have not been on the list since Await.
func (l *List) Expire() (left Roll) {
	left, l.audience, l.leaving = l.leaving, l.audience.Minus(l.leaving), Roll{}
	if invariant.Enabled {
		invariant.Check(l.current.Minus(l.audience).Empty(), "the audience holds all who are on the list")
	}
	return left
}
