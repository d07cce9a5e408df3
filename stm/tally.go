package stm

import (
	"cmp"
	"slices"
)

// A Crossing says that from At on a counter is positive, or is zero again.
type Crossing struct {
	At       Time
	Counter  int
	Positive bool
}

// A Tally sums range additions to numbered counters, and finds where each sum crosses zero.
type Tally struct {
	deltas []delta
	sums   []sum
}

type delta struct {
	at         Time
	counter, n int32
}

type sum struct {
	n        int32
	positive bool // as last reported
}

// Add adds n to a counter over [from, until).
func (t *Tally) Add(counter int, from, until Time, n int) {
	for counter >= len(t.sums) {
		t.sums = append(t.sums, sum{})
	}
	t.deltas = append(t.deltas, delta{from, int32(counter), int32(n)})
	if until != Forever {
		t.deltas = append(t.deltas, delta{until, int32(counter), int32(-n)})
	}
}

// At returns a counter's value at a time.
func (t *Tally) At(counter int, at Time) int {
	n := 0
	for _, d := range t.deltas {
		if int(d.counter) == counter && d.at <= at {
			n += int(d.n)
		}
	}
	return n
}

// Crossings appends the crossings of all counters, in time order.
func (t *Tally) Crossings(into []Crossing) []Crossing {
	t.sort()
	for rest := t.deltas; len(rest) > 0; {
		together := 0
		for ; together < len(rest) && rest[together].at == rest[0].at; together++ {
			t.sums[rest[together].counter].n += rest[together].n
		}
		for _, d := range rest[:together] {
			if s := &t.sums[d.counter]; s.positive != (s.n > 0) {
				s.positive = !s.positive
				into = append(into, Crossing{d.at, int(d.counter), s.positive})
			}
		}
		rest = rest[together:]
	}
	for _, d := range t.deltas {
		t.sums[d.counter] = sum{}
	}
	return into
}

// sort inserts, as deltas come nearly in order, until that proves too slow.
func (t *Tally) sort() {
	deltas, budget := t.deltas, 32*len(t.deltas)
	for i, d := range deltas {
		for ; i > 0 && deltas[i-1].at > d.at; i-- {
			deltas[i] = deltas[i-1]
			budget--
		}
		if deltas[i] = d; budget < 0 {
			slices.SortFunc(deltas, func(a, b delta) int { return cmp.Compare(a.at, b.at) })
			return
		}
	}
}

// Reset makes every counter zero at all times.
func (t *Tally) Reset() { t.deltas = t.deltas[:0] }
