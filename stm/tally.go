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

	// Scratch. The first two are by counter, and zero between calls.
	sums    []sum
	masks   []uint64
	indices []int32
	toggles []toggle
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

func (t *Tally) room(n int) []int32 {
	if n > len(t.indices) {
		t.indices = make([]int32, 2*n)
	}
	return t.indices[:n]
}

// Add adds to each counter, over [from, until), how many of the chosen bits are set in the mask with
// its number. from must be among the times summed.
func (t *Tally) Add(m *Masks, chosen uint64, from, until Time) {
	toggles, masks := m.toggles, t.masks
	// Which toggles count is hard to foretell, so these two loops are written to compile without branches.
	hits, n := t.room(len(toggles)), 0
	for i := range toggles {
		if hits[n] = int32(i); toggles[i].bits&chosen != 0 {
			n++
		}
	}
	hits = hits[:n]
	next := until
	for _, i := range hits {
		g := &toggles[i]
		at, past := g.at, g.bits&chosen
		if g.at > from {
			past = 0
		}
		if g.at <= from {
			at = Forever
		}
		masks[g.number] ^= past
		next = min(next, at)
	}

	first := len(t.deltas)
	for _, i := range hits {
		if number := toggles[i].number; masks[number] != 0 {
			t.deltas = append(t.deltas, delta{from, number, int32(bits.OnesCount64(masks[number]))})
			t.toggles = append(t.toggles, toggle{from, masks[number], number})
			masks[number] = 0
		}
	}
	if next > t.through {
		t.next = min(t.next, next)
	} else {
		t.deltas = t.deltas[:first]
		t.follow(toggles, hits, chosen, from, until)
	}
	t.toggles = t.toggles[:0]
}

// follow adds the steps of masks that change within the times summed. t.toggles has their values at from.
func (t *Tally) follow(toggles []toggle, hits []int32, chosen uint64, from, until Time) {
	for _, i := range hits {
		switch g := toggles[i]; {
		case g.at <= from || g.at >= until:
		case g.at > t.through:
			t.next = min(t.next, g.at)
		default:
			t.toggles = append(t.toggles, toggle{g.at, g.bits & chosen, g.number})
		}
	}
	slices.SortFunc(t.toggles, func(a, b toggle) int { return cmp.Compare(a.at, b.at) })
	for _, g := range t.toggles {
		t.step(g)
	}
	if until > t.through {
		t.next = min(t.next, until)
	}
	for _, g := range t.toggles {
		if mask := t.masks[g.number]; mask != 0 && until <= t.through {
			t.step(toggle{until, mask, g.number})
		}
		t.masks[g.number] = 0
	}
}

func (t *Tally) step(g toggle) {
	before := t.masks[g.number]
	t.masks[g.number] ^= g.bits
	t.deltas = append(t.deltas, delta{g.at, g.number, int32(bits.OnesCount64(before^g.bits) - bits.OnesCount64(before))})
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
	for i := 1; i < len(t.deltas); i++ {
		if t.deltas[i].at < t.deltas[i-1].at {
			slices.SortFunc(t.deltas, func(a, b delta) int { return cmp.Compare(a.at, b.at) })
			break
		}
	}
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
