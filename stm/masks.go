package stm

import "slices"

// Masks is several numbered bit masks over time, all zero to begin with. It holds nothing but the
// toggles, in the order that they came, so a late one costs no more than any other. A [Tally] reads it.
type Masks struct{ toggles []toggle }

type toggle struct {
	at     Time
	bits   uint64
	number int32
}

// Toggle inverts some bits of a mask from a time on.
func (m *Masks) Toggle(number int, at Time, bits uint64) {
	m.toggles = append(m.toggles, toggle{at, bits, int32(number)})
}

// Full reports whether the next Toggle would need more memory, which is the time to Reclaim.
func (m *Masks) Full() bool { return len(m.toggles) == cap(m.toggles) }

// Reclaim forgets the values before floor, by merging each mask's toggles up to then into one. It
// borrows the tally's scratch space, which must have room for all the masks.
func (m *Masks) Reclaim(floor Time, t *Tally) {
	merged, past, kept := t.masks, t.room(len(m.toggles)), 0
	for i, g := range m.toggles {
		if g.at > floor {
			m.toggles[kept] = g
			kept++
		} else {
			merged[g.number] ^= g.bits
			past[i-kept] = g.number
		}
	}
	past, m.toggles = past[:len(m.toggles)-kept], m.toggles[:kept]
	for _, number := range past {
		if bits := merged[number]; bits != 0 {
			m.toggles, merged[number] = append(m.toggles, toggle{floor, bits, number}), 0
		}
	}
	m.toggles = slices.Grow(m.toggles, len(m.toggles)/2) // so that the next time is not soon
}

// Zero reports whether nothing is held.
func (m *Masks) Zero() bool { return len(m.toggles) == 0 }
