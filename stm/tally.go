package stm

import (
	"cmp"
	"math/bits"
	"slices"
)

// A Crossing says that from At on a counter is positive, or is zero again.
type Crossing struct {
	At       Time
	Counter  int
	Positive bool
}

// A Tally sums additions to numbered counters up to some time, and finds where each sum crosses zero.
//
// Deprecated: the engine sums strength at the stamp of each update, in interest.Covers.
type Tally struct {
	through Time
	next    Time // the first change after through
	deltas  []delta
}

type delta struct {
	at         Time
	counter, n int
}

// Widen does nothing: a tally has room for any counter.
func (t *Tally) Widen(int) {}

// Reset makes every counter zero. What is then added is summed up to and at through.
func (t *Tally) Reset(through Time) { t.deltas, t.through, t.next = t.deltas[:0], through, Forever }

// Next returns the first time after those summed at which a counter may change, or Forever.
func (t *Tally) Next() Time { return t.next }

// Add adds to each counter, over [from, until), how many of the chosen bits are set in the mask with
// its number. from must be among the times summed.
func (t *Tally) Add(m *Masks, chosen uint64, from, until Time) {
	for i := range m.masks {
		mask, at := &m.masks[i], from
		for at < until && at <= t.through {
			n, end := bits.OnesCount64(mask.bits.At(at)&chosen), min(mask.bits.Next(at), until)
			t.deltas = append(t.deltas, delta{at, mask.number, n})
			if end <= t.through {
				t.deltas = append(t.deltas, delta{end, mask.number, -n})
			}
			at = end
		}
		if at > t.through {
			t.next = min(t.next, at)
		}
	}
}

// At returns a counter's value at one of the times summed.
func (t *Tally) At(counter int, at Time) (n int) {
	for _, d := range t.deltas {
		if d.counter == counter && d.at <= at {
			n += d.n
		}
	}
	return n
}

// Crossings appends the crossings of all counters, in time order.
func (t *Tally) Crossings(into []Crossing) []Crossing {
	slices.SortFunc(t.deltas, func(a, b delta) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.counter, b.counter)) })
	sums := map[int]int{}
	for rest := t.deltas; len(rest) > 0; {
		at, counter := rest[0].at, rest[0].counter
		wasPositive := sums[counter] > 0
		for ; len(rest) > 0 && rest[0].at == at && rest[0].counter == counter; rest = rest[1:] {
			sums[counter] += rest[0].n
		}
		if positive := sums[counter] > 0; positive != wasPositive {
			into = append(into, Crossing{at, counter, positive})
		}
	}
	return into
}
