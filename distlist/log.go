package distlist

import "github.com/sddm/sddm/stm"

// reviewAhead is how many stamps a review covers beyond those that it must. Without a limit, a listener
// that comes and goes each tick would have all of a long log resent and retracted each time.
const reviewAhead = 8

// A Log holds, by stamp, the updates of type U that were published in one tile. The zero Log is empty.
type Log[U any] struct {
	stamps stm.History[*Entry[U]] // each has a chain of entries
	floor  stm.Time               // of the last Reclaim
}

// An Entry is an update's place in one log. Its owner must not reuse it until its stamp is reclaimed.
type Entry[U any] struct {
	Cells  uint64 // those of the tile that the update lies in
	Update *U
	next   *Entry[U]
}

// Append logs an entry, and reports whether it is the first at its stamp.
func (l *Log[U]) Append(at stm.Time, e *Entry[U]) (first bool) {
	e.next = nil
	if chain := l.stamps.At(at); chain.At == at {
		e.next = chain.Value
	}
	l.stamps.Set(at, e)
	return e.next == nil
}

// Review visits the updates that lie in some cells, in order of stamp, from since through a time and a
// little further. It returns the stamp at which it stopped, or stm.Forever if none is left.
func (l *Log[U]) Review(cells uint64, since, through stm.Time, visit func(stm.Time, *Entry[U])) stm.Time {
	ahead := 0
	for chain := range l.stamps.From(since) {
		if chain.At < since {
			continue
		}
		if ahead == reviewAhead {
			return chain.At
		}
		if chain.At > through {
			ahead++
		}
		for e := chain.Value; e != nil; e = e.next {
			if e.Cells&cells != 0 {
				visit(chain.At, e)
			}
		}
	}
	return stm.Forever
}

// Reclaim forgets the entries before floor. None may be appended there afterwards.
func (l *Log[U]) Reclaim(floor stm.Time) {
	if floor <= l.floor {
		return
	}
	l.floor = floor
	l.stamps.Reclaim(floor)
	if oldest := l.stamps.At(floor); oldest.At < floor {
		l.stamps.Set(oldest.At, nil)
	}
}

// Empty reports whether the log has no entry.
func (l *Log[U]) Empty() bool { return l.stamps.Last().Value == nil }

// Reaches reports whether the log has an entry at or after a time.
func (l *Log[U]) Reaches(t stm.Time) bool { return !l.Empty() && l.stamps.Last().At >= t }
