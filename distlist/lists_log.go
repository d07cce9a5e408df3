package distlist

import "github.com/sddm/sddm/stm"

// An entry's buffer serves the next entry in its place, unless it is larger than this.
const keptRecordBytes = 1024

// A position numbers an entry for good. No entry has position 0.
type position uint64

// The log is one ring for all lists, in which each list's entries are chained from its newest.
// Updates may come in any order of time, but are trimmed soonest when they come in order.
type log struct {
	ring        []entry // a power of two in length
	first, next position
}

type entry struct {
	at       stm.Time
	latest   stm.Time // the greatest stamp in the chain from here back
	previous position
	topic    stm.Set
	holders  stm.Set // the federates that have a copy which was not retracted
	record   []byte
}

func (l *log) slot(p position) *entry { return &l.ring[p&position(len(l.ring)-1)] }

// entry returns nil for a position that was trimmed.
func (l *log) entry(p position) *entry {
	if p < l.first {
		return nil
	}
	return l.slot(p)
}

func (l *log) append(previous position, at stm.Time, topic, holders stm.Set, record []byte) position {
	if int(l.next-l.first) == len(l.ring) {
		l.grow()
	}
	e := l.slot(l.next)
	e.at, e.latest, e.previous, e.topic, e.holders = at, at, previous, topic, holders
	e.record = append(e.record[:0], record...)
	if before := l.entry(previous); before != nil {
		e.latest = max(at, before.latest)
	}
	l.next++
	return l.next - 1
}

func (l *log) grow() {
	old := *l
	l.ring = make([]entry, max(16, 2*len(old.ring)))
	for p := l.first; p < l.next; p++ {
		*l.slot(p) = *old.slot(p)
	}
}

func (l *log) trim(floor stm.Time) {
	for ; l.first < l.next && l.slot(l.first).at < floor; l.first++ {
		if e := l.slot(l.first); cap(e.record) > keptRecordBytes {
			e.record = nil
		}
	}
}
