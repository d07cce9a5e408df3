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
type Tally struct {
	through Time
	next    Time // the first change after that
	deltas  []delta

	// Scratch, by counter, and zero between calls.
	sums  []sum
	masks []uint64
}

type delta struct {
	at         Time
	counter, n int32
}

type sum struct {
	n        int32
	positive bool // as last reported
}

// Widen makes room for the counters below n.
func (t *Tally) Widen(n int) {
	for len(t.sums) < n {
		t.sums, t.masks = append(t.sums, sum{}), append(t.masks, 0)
	}
}

// Reset makes every counter zero. What is then added is summed up to and at through.
func (t *Tally) Reset(through Time) { t.deltas, t.through, t.next = t.deltas[:0], through, Forever }

// Next returns the first time after those summed at which a counter may change, or Forever.
func (t *Tally) Next() Time { return t.next }

// Add adds to each counter, over [from, until), how many of the chosen bits are set in the mask with
// its number. from must be among the times summed.
func (t *Tally) Add(m *Masks, chosen uint64, from, until Time) {
	if m.merge(t.masks); until > t.through {
		t.next = min(t.next, until)
	}
	if m.latest > from || until <= t.through {
		t.follow(m, chosen, from, until)
		return
	}
	n := len(t.deltas)
	deltas := slices.Grow(t.deltas, len(m.final))[:n+len(m.final)]
	for _, f := range m.final {
		d, set := &deltas[n], bits.OnesCount64(f.bits&chosen)
		if d.at, d.counter, d.n = from, f.number, int32(set); set > 0 {
			n++
		}
	}
	t.deltas = deltas[:n]
}

// follow is Add for counts that may change.
func (t *Tally) follow(m *Masks, chosen uint64, from, until Time) {
	sorted := m.sorted(t.masks)
	for i := range sorted {
		h, at, n := &sorted[i], from, 0
		step := func(set uint64) {
			if next := bits.OnesCount64(set & chosen); next != n {
				t.deltas, n = append(t.deltas, delta{at, h.number, int32(next - n)}), next
			}
		}
		for versions := h.from(from); at < until && at <= t.through; versions = versions[1:] {
			if len(versions) == 0 {
				step(h.bits)
				at = until
				break
			}
			step(versions[0].bits)
			at = min(versions[0].until, until)
		}
		if at <= t.through {
			step(0)
		} else {
			t.next = min(t.next, at)
		}
	}
}

// At returns a counter's value at one of the times summed.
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
	for i := 1; i < len(deltas); i++ {
		if deltas[i-1].at <= deltas[i].at {
			continue
		}
		d, place := deltas[i], i
		for ; place > 0 && deltas[place-1].at > d.at; place-- {
			deltas[place] = deltas[place-1]
		}
		if deltas[place], budget = d, budget-(i-place); budget < 0 {
			slices.SortFunc(deltas, func(a, b delta) int { return cmp.Compare(a.at, b.at) })
			return
		}
	}
}
