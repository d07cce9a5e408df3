package interest

import (
	"slices"

	"github.com/sddm/sddm/stm"
)

// A flipQueue holds back the flips beyond a horizon, which is the latest time that any list is needed
// for. Tiles are then read at their end, where that is quickest, however long the lookahead. To apply a
// flip early is never wrong, so those that come out of order do not wait.
type flipQueue struct {
	horizon stm.Time
	lanes   []lane          // by listener
	due     stm.Agenda[int] // the lanes that are not empty, by their first flips
}

type lane struct {
	flips []Flip // flips[head:] wait, in order of time
	head  int
}

// put queues flips, or passes them to apply.
func (q *flipQueue) put(flips []Flip, apply func([]Flip)) {
	for len(flips) > 0 {
		listener := flips[0].Listener
		if listener >= len(q.lanes) {
			q.lanes = append(q.lanes, make([]lane, listener+1-len(q.lanes))...)
		}
		l, earliest, n := &q.lanes[listener], q.horizon+1, 0
		if len(l.flips) > 0 {
			earliest = l.flips[len(l.flips)-1].At
		}
		for n < len(flips) && flips[n].Listener == listener && flips[n].At < earliest {
			n++
		}
		apply(flips[:n])
		for flips, n = flips[n:], 0; n < len(flips) && flips[n].Listener == listener && flips[n].At >= earliest; n++ {
			earliest = flips[n].At
		}
		if n > 0 && len(l.flips) == 0 {
			q.due.Push(flips[0].At, 0, listener)
		}
		if len(l.flips)+n > cap(l.flips) {
			l.flips = slices.Grow(l.flips, len(l.flips)+n) // append would copy a long lane many times over
		}
		l.flips, flips = append(l.flips, flips[:n]...), flips[n:]
	}
}

// advance raises the horizon, and passes the flips up to it to apply.
func (q *flipQueue) advance(horizon stm.Time, apply func([]Flip)) {
	for q.horizon = horizon; q.due.Next() <= horizon; {
		listener := q.due.Pop()
		l := &q.lanes[listener]
		first := l.head
		for l.head < len(l.flips) && l.flips[l.head].At <= horizon {
			l.head++
		}
		if apply(l.flips[first:l.head]); l.head < len(l.flips) {
			q.due.Push(l.flips[l.head].At, 0, listener)
		}
		if 2*l.head >= len(l.flips) {
			l.flips, l.head = l.flips[:copy(l.flips, l.flips[l.head:])], 0
		}
	}
}
